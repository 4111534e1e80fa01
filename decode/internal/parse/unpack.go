package parse

import (
	"slices"

	"cairn/decode/internal/forest"
	"cairn/decode/internal/lattice"
)

// unpacker turns a packed edge into offers: one for each way in which
// its prefix fits the input and its sequence symbols can be split (DeNero et al.
// 2009, §6.1), as long as the losses on the way stay within the slack.
type unpacker struct {
	chart   *chart[Viterbi]
	builder *forest.Builder
	roots   []forest.Item

	// The edge being unpacked, and the prefixes of its row:
	edge     packedEdge
	prefixes *prefixes[Viterbi]

	offer forest.Offer
	// The gaps that are not yet among the offer's tails, and the arcs of its words.
	// Both are found from right to left.
	todo []gap
	arcs []lattice.ArcID
}

// Labels implements forest.Chart.
func (u *unpacker) Labels() int { return u.chart.labels }

// Roots implements forest.Chart.
func (u *unpacker) Roots() []forest.Item {
	u.roots = u.roots[:0]
	u.chart.eachRoot(func(label symbol, _ Viterbi) { u.roots = append(u.roots, u.item(gap{label, 0, int16(u.chart.n)})) })
	return u.roots
}

func (u *unpacker) item(g gap) forest.Item {
	start := int(g.start)
	end := int(g.end)
	return forest.Item{Cell: u.chart.cell(start, end), Label: uint32(g.symbol), Start: g.start, End: g.end, Inside: float32(u.chart.inside(g.symbol, start, end))}
}

func (u *unpacker) offerUnary(start, end int) {
	eachUnary(u.chart, &u.builder.Wants, start, end, func(e unaryEdge, loss float32) {
		u.unpack(packedEdge{group: e.group, lead: noGap(), last: emptyEnd, trail: gap{e.child, int16(start), int16(end)}, loss: loss}, nil)
	})
}

// unpack offers the edges of a packed edge. row has the prefixes of its row, if it has a prefix.
func (u *unpacker) unpack(edge packedEdge, row *prefixes[Viterbi]) {
	u.edge = edge
	u.prefixes = row
	u.offer.Group = edge.group
	u.offer.Label = u.chart.trie.Groups[edge.group].LHS
	u.offer.Tails = u.offer.Tails[:0]
	u.todo = u.todo[:0]
	u.arcs = u.arcs[:0]
	u.push(edge.trail)
	u.unpackPrefix(edge.last, edge.loss)
}

func (u *unpacker) push(g gap) {
	if g.symbol != noSymbol {
		u.todo = append(u.todo, g)
	}
}

func (u *unpacker) wanted(loss float32) bool { return loss < u.builder.Slack(u.offer.Label) }

// unpackPrefix walks back from a prefixEnd to the start of its row, in each way that is
// within the slack. There it has all the gaps, and flattens them.
func (u *unpacker) unpackPrefix(end prefixEndID, loss float32) {
	gaps := len(u.todo)
	arcs := len(u.arcs)
	if end == emptyEnd {
		u.push(u.edge.lead)
		u.setArcs()
		u.flatten(loss)
		u.todo = u.todo[:gaps]
		return
	}
	eachStep(u.chart, u.prefixes, u.edge.table, end, func(s step) {
		if !u.wanted(loss + s.loss) {
			return
		}
		u.push(s.gap)
		if s.arc != noArc {
			u.arcs = append(u.arcs, s.arc)
		}
		u.unpackPrefix(s.from, loss+s.loss)
		u.todo = u.todo[:gaps]
		u.arcs = u.arcs[:arcs]
	})
}

func (u *unpacker) setArcs() {
	u.offer.Arcs = u.offer.Arcs[:0]
	u.offer.Score = 0
	for _, arc := range slices.Backward(u.arcs) {
		u.offer.Arcs = append(u.offer.Arcs, arc)
		u.offer.Score += u.chart.graph.Arcs[arc].Score
	}
}

// flatten moves the gaps of todo to the offer's tails from left to right, splitting
// sequences until only labels are left. It leaves both as it found them.
func (u *unpacker) flatten(loss float32) {
	if len(u.todo) == 0 {
		u.offer.Loss = loss
		u.builder.Offer(&u.offer)
		return
	}
	rest := len(u.todo) - 1
	leftmost := u.todo[rest]
	if u.chart.isLabel(leftmost.symbol) {
		u.todo = u.todo[:rest]
		u.offer.Tails = append(u.offer.Tails, u.item(leftmost))
		u.flatten(loss)
		u.offer.Tails = u.offer.Tails[:len(u.offer.Tails)-1]
	} else {
		eachSplit(u.chart, leftmost, func(left, right gap, more float32) {
			if u.wanted(loss + more) {
				u.todo = append(u.todo[:rest], right, left)
				u.flatten(loss + more)
			}
		})
	}
	u.todo = append(u.todo[:rest], leftmost)
}
