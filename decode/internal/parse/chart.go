package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
)

// chart is what the two string parsers share: a value for each symbol over each
// span. A cell is one span, a row is the spans with one start, and a column is one
// symbol's values in a row.
//
// Rows are filled from right to left, and each row from its shortest span up:
//
//	         end 1   2   3
//	start 0      4   5   6
//	      1          2   3
//	      2              1
//
// So whatever could follow a word or a finished span is itself finished.
type chart[S Semiring] struct {
	trie  *rules.Trie
	meter *meter.Meter
	graph *lattice.Graph

	n      int // the last vertex
	labels int
	reach  []reach // by table

	finished  finishedColumns[S]
	row       openRow[S]
	sequences sequences[S]
	unary     unaryPhase
}

// reach is a table's span limits, as the furthest end from each start.
type reach struct {
	rule, gap []int16
	// startOnly says that its rules must start at vertex 0.
	startOnly bool
}

func (r *reach) ruleEnd(start int) int   { return int(r.rule[start]) }
func (r *reach) gapEnd(start int) int    { return int(r.gap[start]) }
func (r *reach) startsAt(start int) bool { return start == 0 || !r.startOnly }

func (c *chart[S]) reset(graph *lattice.Graph) {
	c.graph = graph
	c.n = graph.End()
	c.labels = len(c.trie.Meta.Labels)
	c.reach = arena.Resize(c.reach, len(c.trie.Tables))
	for t, table := range c.trie.Tables {
		ruleLimit := table.MaxSpan
		gapLimit := 0
		if table.GapSpan {
			ruleLimit, gapLimit = gapLimit, ruleLimit
		}
		r := &c.reach[t]
		r.rule = c.appendFurthest(r.rule[:0], ruleLimit)
		r.gap = c.appendFurthest(r.gap[:0], gapLimit)
		r.startOnly = table.StartOnly
	}
	c.finished.reset(c.labels, c.n+1)
	c.row.reset(c.labels, c.n)
	c.sequences.reset(c.n)
	c.unary.reset(c.labels)
}

// appendFurthest appends the furthest end from each start; a limit of 0 is none.
func (c *chart[S]) appendFurthest(ends []int16, limit int) []int16 {
	if limit == 0 {
		limit = c.n
	}
	for start := range c.n + 1 {
		ends = append(ends, int16(c.graph.Furthest(start, limit)))
	}
	return ends
}

func (c *chart[S]) isLabel(s symbol) bool { return int(s) < c.labels }

// cell numbers a span, such that the spans inside it come after it.
func (c *chart[S]) cell(start, end int) int32 { return int32(start*(c.n+1) + c.n - end) }

// endRow stores the open row's labels.
func (c *chart[S]) endRow() {
	for _, s := range c.row.touched {
		if col := c.row.columns[s]; c.isLabel(s) {
			c.finished.set(s, c.row.start, c.finished.store(c.row.byEnd(col), int(col.lo), int(col.hi)))
		}
	}
}

// column returns a symbol's column in a finished row, as far as a gap of the
// table may reach.
func (c *chart[S]) column(table int, s symbol, start int) column {
	col := c.finished.get(s, start)
	if c.isLabel(s) {
		col.hi = min(col.hi, c.reach[table].gap[start]+1)
	} else if !col.computed() {
		col = c.buildSequence(s, start)
	}
	return col
}

// gapValue returns the value of a symbol in a gap of the table, in a finished row.
func (c *chart[S]) gapValue(table int, s symbol, start, end int) S {
	return c.finished.value(c.column(table, s, start), end)
}

// inside returns the value of a label, or of a sequence that has been computed, in
// a finished row.
func (c *chart[S]) inside(s symbol, start, end int) S {
	return c.finished.value(c.finished.get(s, start), end)
}

// eachRoot visits the labels that may cover the input and do.
func (c *chart[S]) eachRoot(visit func(label symbol, v S)) {
	candidates := arena.Range{To: int32(c.labels)}
	if goal, ok := c.trie.Meta.Label(c.trie.Meta.Spec.Goal); ok {
		candidates = arena.Range{From: int32(goal), To: int32(goal) + 1}
	}
	for label := symbol(candidates.From); label < symbol(candidates.To); label++ {
		if v := c.inside(label, 0, c.n); v != zero[S]() {
			visit(label, v)
		}
	}
}

func (c *chart[S]) total() S {
	total := zero[S]()
	c.eachRoot(func(_ symbol, v S) { total = plus(total, v) })
	return total
}
