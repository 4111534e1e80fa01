package parse

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/rules"
)

// cykPlusOutside finds the edges of a cell again for cykPlus; see outside.go. That parser keeps nothing of its matches,
// so each row is matched again, this time into prefixes. Cells are expanded row by
// row, so one row is held at a time.
type cykPlusOutside struct {
	unpacker

	// The row that has been matched, up to the end limit, and its whole source sides.
	start, limit int
	table        rules.TableID // being matched
	matched      prefixes[Viterbi]
	complete     []completePrefix

	byEnd []Viterbi // scratch
}

// completePrefix is a prefix that is the whole source side of some rules.
type completePrefix struct {
	prefix prefixID
	node   rules.NodeID
}

// Roots implements forest.Chart. It is how every outside pass starts.
func (e *cykPlusOutside) Roots() []forest.Item {
	e.limit = 0 // no row of this chart has been matched
	return e.unpacker.Roots()
}

// Expand implements forest.Chart.
func (e *cykPlusOutside) Expand(item forest.Item, b *forest.Builder) {
	start := int(item.Start)
	end := int(item.End)
	e.builder = b
	e.offerUnary(start, end)
	if start != e.start || end > e.limit {
		e.matchRow(start, end)
	}
	e.chart.meter.Tick(len(e.complete))
	for _, whole := range e.complete {
		e.offerGroups(whole, start, end)
	}
}

func (e *cykPlusOutside) offerGroups(whole completePrefix, start, end int) {
	c := e.chart
	i, ok := slices.BinarySearchFunc(e.matched.endsOf(whole.prefix), int16(end), func(e prefixEnd[Viterbi], at int16) int { return cmp.Compare(e.at, at) })
	if !ok {
		return
	}
	id := e.matched.list[whole.prefix].ends.From + prefixEndID(i)
	table := c.trie.Nodes[whole.node].Table()
	if c.limits[table].rule.isHole(start, end) {
		return
	}
	groups := c.trie.GroupsAt(whole.node)
	for g := groups.From; g < groups.To; g++ {
		group := &c.trie.Groups[g]
		slack := e.builder.Slack(group.LHS)
		if slack <= 0 {
			continue
		}
		loss := lossOf(c.inside(symbol(group.LHS), start, end), e.matched.ends[id].value+valueOfGroup[Viterbi](group))
		if loss < slack {
			e.unpack(packedEdge{table: table, group: g, lead: noGap(), trail: noGap(), row: start, last: id, loss: loss}, &e.matched)
		}
	}
}

func (e *cykPlusOutside) matchRow(start, limit int) {
	e.start = start
	e.limit = limit
	e.matched.reset(start)
	e.complete = e.complete[:0]
	e.byEnd = arena.Resize(e.byEnd, e.chart.n+1)
	for table := range e.chart.trie.TableCount() {
		if r := &e.chart.limits[table]; r.startsAt(start) {
			e.table = table
			e.extend(emptyPrefix, e.chart.trie.Tables[table].Root, min(limit, r.ruleEnd(start)))
		}
	}
}

// extend follows every edge of the trie from a prefix that has reached node.
func (e *cykPlusOutside) extend(shorter prefixID, node rules.NodeID, limit int) {
	c := e.chart
	if int(e.matched.endsOf(shorter)[0].at) >= limit {
		return
	}
	words := c.trie.Keyed(node)
	for child := words.From; child < words.To; child++ {
		if longer, ok := c.extendByWord(&e.matched, e.table, shorter, noSymbol, c.trie.Nodes[child].Symbol, limit); ok {
			e.reached(longer, child, limit, false)
		}
	}
	gaps := c.trie.Gaps(node)
	c.meter.Tick(gaps.Len())
	for child := gaps.From; child < gaps.To; child++ {
		if longer, ok := c.extendByGap(&e.matched, e.table, shorter, c.symbolAt(child), limit, e.byEnd); ok {
			e.reached(longer, child, limit, shorter == emptyPrefix)
		}
	}
}

// reached notes the rules that end with a prefix, unless they are unary, and goes on.
func (e *cykPlusOutside) reached(id prefixID, node rules.NodeID, limit int, unary bool) {
	known := len(e.complete)
	if !unary && !e.chart.trie.GroupsAt(node).Empty() {
		e.complete = append(e.complete, completePrefix{id, node})
	}
	e.extend(id, node, limit)
	if len(e.complete) == known {
		e.matched.drop(id) // no rule needs it
	}
}
