package parse

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// unaryPhase applies unary rules to a span once its other rules are done (DeNero
// et al. 2009, §4.3).
//
// Labels are settled one at a time, and a rule leads only from a settled label to
// a label that is not. So chains are followed and cycles are not. The order is given by
// the compiler's ranks, which put a rule's gap before its left-hand side. The labels
// of a cycle share a rank, and are settled best first: with A -> B and B -> A, and
// A better than B over a span, only B -> A applies there.
type unaryPhase struct {
	// applied lists the rules that were applied, cell by cell, for the outside pass.
	applied []unaryEdge
	byCell  arena.Table // where each cell's run of applied starts

	queue arena.Heap[int32, symbol] // labels, by falling rank
	cycle []symbol                  // the queued labels of the lowest rank
	// By label, the last cell in which it was queued and settled, or noCell.
	queuedIn, settledIn []forest.Cell
}

const noCell = -1

type unaryEdge struct {
	cell  forest.Cell
	child symbol
	group rules.GroupID
}

func (u *unaryPhase) reset(labels int) {
	u.applied = u.applied[:0]
	u.byCell.Reset()
	u.queuedIn = arena.Fill(u.queuedIn, labels, noCell)
	u.settledIn = arena.Fill(u.settledIn, labels, noCell)
}

// appliedIn returns the rules that were applied in a cell, from the bottom of each chain up.
func (u *unaryPhase) appliedIn(cell forest.Cell) []unaryEdge {
	first, ok := u.byCell.Get(uint64(cell))
	if !ok {
		return nil
	}
	end := int(first)
	for end < len(u.applied) && u.applied[end].cell == cell {
		end++
	}
	return u.applied[first:end]
}

// unaryPhase completes the open row's span with the given end.
func (c *chart[S]) unaryPhase(end int) {
	if len(c.trie.UnaryRank) == 0 {
		return // no rule is unary
	}
	u := &c.unary
	cell := c.cell(c.row.start, end)
	u.byCell.Intern(uint64(cell), int32(len(u.applied)))
	u.queue = u.queue[:0]
	u.cycle = u.cycle[:0]
	for _, s := range c.row.touched {
		if c.isLabel(s) && c.row.value(s, end) != zero[S]() {
			c.enqueue(s, cell)
		}
	}
	for len(u.queue) > 0 || len(u.cycle) > 0 {
		child := c.nextToSettle(end)
		u.settledIn[child] = cell
		c.applyUnary(child, end, cell)
	}
}

func (c *chart[S]) enqueue(label symbol, cell forest.Cell) {
	if u := &c.unary; u.queuedIn[label] != cell {
		u.queuedIn[label] = cell
		u.queue.Push(-int32(c.trie.UnaryRank[label]), label)
	}
}

func (c *chart[S]) nextToSettle(end int) symbol {
	u := &c.unary
	ranks := c.trie.UnaryRank
	for len(u.queue) > 0 && (len(u.cycle) == 0 || ranks[u.queue[0].Value] == ranks[u.cycle[0]]) {
		u.cycle = append(u.cycle, u.queue.Pop().Value)
	}
	next := slices.MaxFunc(u.cycle, func(a, b symbol) int {
		if isCounting[S]() { // a count says nothing of which is better
			return cmp.Compare(b, a)
		}
		return cmp.Or(cmp.Compare(c.row.value(a, end), c.row.value(b, end)), cmp.Compare(b, a))
	})
	u.cycle = slices.DeleteFunc(u.cycle, func(label symbol) bool { return label == next })
	return next
}

// allowsUnary reports whether a table's unary rules apply to a span of the open row.
func (c *chart[S]) allowsUnary(table rules.TableID, end int) bool {
	switch c.trie.Tables[table].Unary {
	case grammar.UnaryNever:
		return false
	case grammar.UnaryAnywhere:
		return true
	}
	r := &c.limits[table]
	start := c.row.start
	return r.startsAt(start) && r.rule.allows(start, end) && r.gap.allows(start, end)
}

// holds reports whether a label's guard, if it has one, is met by a span of the open row.
// Only unary rules lead to a guarded gap or from a guarded left-hand side.
func (c *chart[S]) holds(label symbol, end int) bool {
	return c.guards == nil || c.guards.Holds(uint32(label), c.row.start, end)
}

func (c *chart[S]) applyUnary(child symbol, end int, cell forest.Cell) {
	c.meter.Tick(4)
	if !c.holds(child, end) {
		return
	}
	for table := range c.trie.TableCount() {
		if !c.allowsUnary(table, end) {
			continue
		}
		node := c.trie.Child(c.trie.Tables[table].Root, grammar.Gap.Of(uint32(child)))
		if node == rules.NoNode {
			continue
		}
		groups := c.trie.GroupsAt(node)
		for g := groups.From; g < groups.To; g++ {
			group := &c.trie.Groups[g]
			parent := symbol(group.LHS)
			if c.unary.settledIn[parent] == cell || !c.holds(parent, end) {
				continue
			}
			c.row.add(parent, end, times(valueOfGroup[S](group), c.row.value(child, end)))
			c.enqueue(parent, cell)
			c.unary.applied = append(c.unary.applied, unaryEdge{cell, child, g})
		}
	}
}
