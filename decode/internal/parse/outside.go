package parse

import (
	"slices"

	"cairn/decode/internal/forest"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/rules"
)

// The inside pass has kept only sums. The outside pass takes each sum apart again, and follows the parts
// that are good enough. A source side is a lead, a prefix, and a trailing gap or trail. The last two are
// its body. An edge passes through four types. Here is "S -> A V N", stored as "V+N, lead A", over
// 0 heute 1 schläft 2 er 3. Its prefix is empty.
//
//	match         the group, and its body V+N from vertex 1       kept in row 1 by the inside pass
//	packedEdge    that, with its lead A(0,1) and trail V+N(1,3)   ckyOutside.Expand, for the cell (0,3)
//	forest.Offer  the tails A(0,1), V(1,2) and N(2,3)             unpacker.unpack, for each way to split V+N
//	forest.Edge   the same, if the margin and the cap allow       forest.Builder.Offer
//
// The parser of flat rules keeps no matches, so cykPlusOutside makes its packed edges afresh.
//
// This file has the steps that the string parsers and the coarse pass share. They run on the Viterbi
// semiring only, where times is + and a sum is its greatest part. A part's loss is how far it is
// below its sum. The slack of a label is the loss that an edge into it must stay under.

func lossOf(sum, part Viterbi) float32 { return float32(sum - part) }

// gap is a symbol over a span.
type gap struct {
	symbol     symbol // or noSymbol for no gap
	start, end int16
}

func noGap() gap { return gap{symbol: noSymbol} }

// packedEdge is a group of rules that covers a span with a lead, a prefix and a trailing gap. Each of
// the three may be empty. It stands for many edges, since the prefix may fit in several ways, and
// any gap may be a sequence symbol.
type packedEdge struct {
	table       rules.TableID
	group       rules.GroupID
	lead, trail gap
	// row is the vertex at which the prefix starts, and last is where the prefix ends.
	row  int
	last prefixEndID
	// loss is the least loss among its edges.
	loss float32
}

// step is one way in which a prefix reaches one of its ends.
type step struct {
	from prefixEndID // the prefixEnd of the shorter prefix
	gap  gap
	arc  lattice.ArcID // of the word, or noArc
	loss float32
}

const noArc = -1

// eachStep visits the ways that were summed into a prefixEnd.
func eachStep(c *chart[Viterbi], p *prefixes[Viterbi], table rules.TableID, id prefixEndID, visit func(step)) {
	end := p.ends[id]
	longer := &p.list[end.prefix]
	before := p.list[longer.shorter].ends
	// beforeWord visits the ways to the vertex at which the word, if any, starts.
	beforeWord := func(vertex int16, arc lattice.ArcID, arcValue Viterbi) {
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
	table := rule.table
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
