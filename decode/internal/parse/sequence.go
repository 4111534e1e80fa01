package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
)

// A sequence symbol stands for adjacent gaps, as DT+NN does for a DT and then an
// NN. It has one binary rule, which costs nothing (DeNero et al. 2009, §3.1).
//
// A grammar has thousands, and a span needs few. So where the paper builds them all
// in the binary phase, here each is computed when a rule asks for it.

// sequence is a sequence symbol of one table, since span limits differ by table.
type sequence struct {
	left, right symbol
	table       rules.TableID
	width       int32 // the number of labels in it
	// In the row that starts at row, the split points up to done have been applied.
	row, done int16
}

// sequences numbers the sequence symbols after the labels, as they are met.
type sequences[S Semiring] struct {
	list   []sequence
	byID   arena.Table // by table and the trie's id
	byNode []symbol    // by trie node; noSymbol until it is needed

	scratch []S
}

func (s *sequences[S]) reset(n int) {
	s.list = s.list[:0]
	s.byID.Reset()
	s.byNode = s.byNode[:0]
	// buildSequence indexes by end, so it needs this much before its first column.
	s.scratch = arena.Resize(s.scratch, n+1)
}

func (c *chart[S]) sequence(s symbol) *sequence { return &c.sequences.list[int(s)-c.labels] }

// width returns the fewest words that a symbol can cover.
func (c *chart[S]) width(s symbol) int {
	if c.isLabel(s) {
		return 1
	}
	return int(c.sequence(s).width)
}

// symbolAt returns the symbol of the gap or lead that leads to a trie node.
func (c *chart[S]) symbolAt(node rules.NodeID) symbol {
	if s := symbol(c.trie.Nodes[node].Symbol.ID()); c.isLabel(s) {
		return s
	}
	return c.sequenceAt(node)
}

func (c *chart[S]) sequenceAt(node rules.NodeID) symbol {
	if int(node) >= len(c.sequences.byNode) {
		c.sequences.byNode = arena.Pad(c.sequences.byNode, len(c.trie.Nodes), noSymbol)
	}
	if c.sequences.byNode[node] == noSymbol {
		n := &c.trie.Nodes[node]
		c.sequences.byNode[node] = c.symbolOf(n.Table(), n.Symbol.ID())
	}
	return c.sequences.byNode[node]
}

func (c *chart[S]) symbolOf(table rules.TableID, id uint32) symbol {
	if int(id) < c.labels {
		return symbol(id)
	}
	if s, ok := c.sequences.byID.Get(arena.Pair(table, id)); ok {
		return symbol(s)
	}
	rule := c.trie.Sequence(table, id)
	left := c.symbolOf(table, rule.Left)
	right := c.symbolOf(table, rule.Right)
	s := int32(c.labels) + arena.Push(&c.sequences.list, sequence{
		left: left, right: right, table: table, width: int32(c.width(left) + c.width(right)), row: -1,
	})
	c.sequences.byID.Intern(arena.Pair(table, id), s)
	c.finished.addSymbol()
	c.row.addSymbol()
	return symbol(s)
}

// buildSequence computes a sequence's column in a finished row: for each end of
// its left half, that half's value times the whole column of the right half.
func (c *chart[S]) buildSequence(s symbol, start int) column {
	rule := *c.sequence(s)
	table := rule.table
	limit := c.limits[table].ruleEnd(start)
	left := c.column(table, rule.left, start)

	// The halves may be built on the way, which can move the scratch area.
	mark := len(c.sequences.scratch)
	c.sequences.scratch = arena.Pad(c.sequences.scratch, mark+limit-start, zero[S]())
	byEnd := func() []S { return c.sequences.scratch[mark-start-1:] }
	lo := limit + 1
	hi := 0
	for i, v := range c.finished.values(left, limit-1) {
		if v == zero[S]() {
			continue
		}
		right := c.column(table, rule.right, int(left.lo)+i)
		values := c.finished.values(right, limit)
		if len(values) == 0 {
			continue
		}
		accumulate(byEnd()[right.lo:], values, v)
		lo = min(lo, int(right.lo))
		hi = max(hi, int(right.lo)+len(values))
		c.meter.Tick(1 + len(values)/4)
	}
	col := c.finished.store(byEnd(), lo, hi)
	c.sequences.scratch = c.sequences.scratch[:mark]
	c.finished.set(s, start, col)
	return col
}

// openValue returns the value of a symbol in a gap of the table, over the open
// row's span with the given end. The labels must be complete up to there.
func (c *chart[S]) openValue(table rules.TableID, s symbol, end int) S {
	start := c.row.start
	if c.isLabel(s) {
		if !c.limits[table].gap.allows(start, end) {
			return zero[S]()
		}
		return c.row.value(s, end)
	}
	rule := c.sequence(s)
	if int(rule.row) != start {
		rule.row = int16(start)
		rule.done = int16(start)
	}
	for int(rule.done) < end-1 {
		rule.done++
		split := int(rule.done)
		if v := c.openValue(table, rule.left, split); v != zero[S]() {
			c.attach(s, v, c.column(table, rule.right, split), table)
		}
	}
	return c.row.value(s, end)
}

// attach applies a binary rule of a table at one split point, for every end: it adds the
// left part's value times the right part's column to a symbol of the open row.
func (c *chart[S]) attach(parent symbol, left S, right column, table rules.TableID) {
	limit := &c.limits[table].rule
	values := c.finished.values(right, int(limit.ends[c.row.start]))
	if len(values) == 0 {
		return
	}
	if limit.hasHoles && c.isLabel(parent) {
		values = c.mask(limit, c.row.start, int(right.lo), values)
	}
	c.row.addAll(parent, int(right.lo), values, left)
	c.meter.Tick(1 + len(values)/4)
}
