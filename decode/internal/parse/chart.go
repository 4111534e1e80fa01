package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
)

// chart is what the two string parsers share: a value for each symbol over each
// span. A cell is one span, a row is the spans with one start, and a column is one
// symbol's values in a row, indexed by their ends. Sum, add and times are the semiring's (semiring.go):
// for scores, a sum is a maximum and times is +. A table is one rule table of the model, and has
// its own span limit.
//
// Rows are filled from right to left, and each row from its shortest span up. The open row is the
// row being filled. These numbers show the order of filling, and a column runs along a line of them:
//
//	         end 1   2   3
//	start 0      4   5   6
//	      1          2   3
//	      2              1
//
// So whatever could follow a word or a finished span is itself finished.
type chart[S Semiring] struct {
	trie   *rules.Trie
	meter  *meter.Meter
	graph  *lattice.Graph
	guards Guards // or nil

	n      int // the last vertex
	labels int
	limits []tableLimits // by table
	masked maskedColumns[S]

	finished  finishedColumns[S]
	row       openRow[S]
	sequences sequences[S]
	unary     unaryPhase
}

func (c *chart[S]) reset(in *Input) {
	c.graph = &in.Graph
	c.guards = in.Guards
	c.n = c.graph.End()
	c.labels = c.trie.Labels
	c.resetLimits()
	c.finished.reset(c.labels, c.n+1)
	c.row.reset(c.labels, c.n)
	c.sequences.reset(c.n)
	c.unary.reset(c.labels)
}

func (c *chart[S]) isLabel(s symbol) bool { return int(s) < c.labels }

// cell numbers a span, such that the spans inside it come after it.
func (c *chart[S]) cell(start, end int) forest.Cell { return forest.Cell(start*(c.n+1) + c.n - end) }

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
func (c *chart[S]) column(table rules.TableID, s symbol, start int) column {
	col := c.finished.get(s, start)
	if c.isLabel(s) {
		limit := &c.limits[table].gap
		col.hi = min(col.hi, limit.ends[start]+1)
		if limit.hasHoles {
			col = c.maskedColumn(table, s, start, col)
		}
	} else if !col.computed() {
		col = c.buildSequence(s, start)
	}
	return col
}

// gapValue returns the value of a symbol in a gap of the table, in a finished row.
func (c *chart[S]) gapValue(table rules.TableID, s symbol, start, end int) S {
	return c.finished.value(c.column(table, s, start), end)
}

// inside returns the value of a label, or of a sequence that has been computed, in
// a finished row.
func (c *chart[S]) inside(s symbol, start, end int) S {
	return c.finished.value(c.finished.get(s, start), end)
}

// eachRoot visits the labels that may cover the input and do.
func (c *chart[S]) eachRoot(visit func(label symbol, v S)) {
	candidates := arena.IDs[symbol]{To: symbol(c.labels)}
	if goal, ok := c.trie.Meta.Label(c.trie.Meta.Spec.Goal); ok {
		candidates = arena.IDs[symbol]{From: symbol(goal), To: symbol(goal) + 1}
	}
	for label := candidates.From; label < candidates.To; label++ {
		if c.guards != nil && c.guards.IsGuarded(uint32(label)) || c.trie.Meta.IsSoftLabel(uint32(label)) {
			continue
		}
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
