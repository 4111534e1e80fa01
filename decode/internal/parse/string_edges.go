package parse

import (
	"slices"

	"cairn/decode/internal/forest"
)

// This file has what the outside passes of the two string parsers share. They run
// on the Viterbi semiring only, where times is + and the sum is the greatest part.
// A part's loss is how far it is below its sum.

func lossOf(sum, part Viterbi) float32 { return float32(sum - part) }

// gap is a symbol over a span.
type gap struct {
	symbol     symbol // or noSymbol for no gap
	start, end int16
}

func noGap() gap { return gap{symbol: noSymbol} }

// step is one way in which a prefix reaches one of its ends.
type step struct {
	from int32 // the prefixEnd of the shorter prefix
	gap  gap
	arc  int32 // of the word, or noArc
	loss float32
}

const noArc = -1

// eachStep visits the ways that were summed into a prefixEnd.
func eachStep(c *chart[Viterbi], p *prefixes[Viterbi], table int, id int32, visit func(step)) {
	end := p.ends[id]
	longer := &p.list[end.prefix]
	before := p.list[longer.shorter].ends
	// beforeWord visits the ways to the vertex at which the word, if any, starts.
	beforeWord := func(vertex int16, arc int32, arcValue Viterbi) {
		for from := before.From; from < before.To && p.ends[from].at <= vertex; from++ {
			s := step{from: from, gap: gap{longer.gap, p.ends[from].at, vertex}, arc: arc}
			v := p.ends[from].value
			if longer.gap != noSymbol {
				v += c.gapValue(table, longer.gap, int(s.gap.start), int(vertex))
			} else if s.gap.start != vertex {
				continue
			}
			if v != zero[Viterbi]() {
				s.loss = lossOf(end.value, v+arcValue)
				visit(s)
			}
		}
	}
	c.meter.Tick(before.Len())
	if longer.word == noWord {
		beforeWord(end.at, noArc, one[Viterbi]())
		return
	}
	for _, id := range c.graph.With(longer.word) {
		if arc := &c.graph.Arcs[id]; arc.To == end.at {
			beforeWord(arc.From, id, valueOfArc[Viterbi](arc))
		}
	}
}

// eachSplit visits the ways to divide a sequence's gap between its two halves.
func eachSplit(c *chart[Viterbi], g gap, visit func(left, right gap, loss float32)) {
	rule := *c.sequence(g.symbol)
	table := int(rule.table)
	whole := c.gapValue(table, g.symbol, int(g.start), int(g.end))
	col := c.column(table, rule.left, int(g.start))
	c.meter.Tick(int(g.end - g.start))
	for i, left := range slices.Backward(c.finished.values(col, int(g.end)-1)) {
		if left == zero[Viterbi]() {
			continue
		}
		split := col.lo + int16(i)
		if right := c.gapValue(table, rule.right, int(split), int(g.end)); right != zero[Viterbi]() {
			visit(gap{rule.left, g.start, split}, gap{rule.right, split, g.end}, lossOf(whole, left+right))
		}
	}
}

// eachUnary visits the unary rules over a span that are within the slack, from the
// top of each chain down.
func eachUnary(c *chart[Viterbi], wants *forest.Wants, start, end int, visit func(e unaryEdge, loss float32)) {
	for _, e := range slices.Backward(c.unary.appliedIn(c.cell(start, end))) {
		group := &c.trie.Groups[e.group]
		slack := wants.Slack(group.LHS)
		if slack <= 0 {
			continue
		}
		loss := lossOf(c.inside(symbol(group.LHS), start, end), valueOfGroup[Viterbi](group)+c.inside(e.child, start, end))
		if loss < slack {
			visit(e, loss)
		}
	}
}

// unpacker turns a matched group of rules back into edges: one for each way in which
// its prefix fits the input and its sequence symbols can be split (DeNero et al.
// 2009, §6.1), as long as the losses on the way stay within the slack.
type unpacker struct {
	chart   *chart[Viterbi]
	builder *forest.Builder
	roots   []forest.Item

	// The rules being unpacked:
	table    int
	prefixes *prefixes[Viterbi]
	lead     gap
	offer    forest.Offer
	// The gaps that are not yet among the offer's tails, and the arcs of its words.
	// Both are found from right to left.
	todo []gap
	arcs []int32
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
		u.unpack(e.group, noGap(), emptyEnd, gap{e.child, int16(start), int16(end)}, loss)
	})
}

// unpack offers the edges of a group whose source side is a leading gap, a prefix
// up to one of its ends, and a trailing gap. Each of the three may be empty.
func (u *unpacker) unpack(group int32, lead gap, end int32, trail gap, loss float32) {
	u.offer.Group = group
	u.offer.Label = u.chart.trie.Groups[group].LHS
	u.offer.Tails = u.offer.Tails[:0]
	u.lead = lead
	u.todo = u.todo[:0]
	u.arcs = u.arcs[:0]
	u.push(trail)
	u.unpackPrefix(end, loss)
}

func (u *unpacker) push(g gap) {
	if g.symbol != noSymbol {
		u.todo = append(u.todo, g)
	}
}

func (u *unpacker) wanted(loss float32) bool { return loss < u.builder.Slack(u.offer.Label) }

// unpackPrefix walks back from a prefixEnd to the start of its row.
func (u *unpacker) unpackPrefix(end int32, loss float32) {
	gaps := len(u.todo)
	arcs := len(u.arcs)
	if end == emptyEnd {
		u.push(u.lead)
		u.setArcs()
		u.flatten(loss)
		u.todo = u.todo[:gaps]
		return
	}
	eachStep(u.chart, u.prefixes, u.table, end, func(s step) {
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
