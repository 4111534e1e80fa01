// Package parse matches a sentence against the rule trie: with recursive CYK+ for
// flat rules, CKY for normal forms, and a tree matcher for tree fragments. Each
// computes inside scores, in the Viterbi or the counting semiring, and then
// serves a forest.Builder.
package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Sentence is the input of a string parser.
type Sentence struct {
	// Words includes the markers, if the model has them.
	Words []grammar.Symbol
	// Copies holds, for each word, the groups of its copy rules.
	Copies []rules.Range
}

// column holds a symbol's values over the spans with one start: those that end
// from lo up to hi, which are the paper's minEND and maxEND (DeNero et al. 2009, §4.4).
type column struct {
	at     int32 // in the chart's blocks or, while its row is open, in the work area
	lo, hi int16
}

const (
	blockBits = 15
	blockSize = 1 << blockBits
)

// reach is a table's span restrictions for this sentence.
type reach struct {
	span, gap int // the widest rule; the widest gap
	startOnly bool
}

// chart is what the string parsers share. Both fill it row by row from the
// right, where a row is the spans with one start, and each row from the left.
type chart[T Value] struct {
	Sentence
	rules  *rules.Set
	meter  *meter.Meter
	n      int
	labels int
	reach  []reach
	// unbounded turns off the bounds on columns, to measure what they save.
	unbounded bool
	// project, if not nil, maps labels to those of the coarse grammar.
	project []int32

	// columns holds the finished rows, by start and then symbol. An entry that
	// has not been computed is zero; an empty one has lo and hi above 0.
	columns [][]column
	blocks  [][]T // never moved, so that growing needs no second copy
	used    int

	// The open row. Its columns are as wide as the row and indexed by end.
	start   int
	open    []column // by symbol
	touched []int32
	work    []T
	last    int // the furthest end that any label has reached

	unary unaryPhase
	roots []forest.Item
	tails []forest.Item
}

func (c *chart[T]) reset(s Sentence) {
	c.Sentence, c.n, c.labels = s, len(s.Words), len(c.rules.Model.Labels)
	c.reach = c.reach[:0]
	for _, t := range c.rules.Tables {
		r := reach{c.n, c.n, t.StartOnly}
		if t.MaxSpan > 0 && t.GapSpan {
			r.gap = min(t.MaxSpan, c.n)
		} else if t.MaxSpan > 0 {
			r.span = min(t.MaxSpan, c.n)
		}
		c.reach = append(c.reach, r)
	}
	c.columns, c.used = arena.Resize(c.columns, c.n+1), 0
	for start := range c.columns {
		c.columns[start] = arena.Fill(c.columns[start], c.labels, column{})
	}
	c.open, c.touched = arena.Fill(c.open, c.labels, column{}), c.touched[:0]
	c.unary.reset(c.labels)
}

func (c *chart[T]) cell(start, end int) int32 { return int32(start*(c.n+1) + c.n - end) }

func (c *chart[T]) item(label int32, start, end int, inside T) forest.Item {
	return forest.Item{Cell: c.cell(start, end), Label: uint32(label), Start: int16(start), End: int16(end), Inside: float32(inside)}
}

// label returns the chart's symbol for a label, or -1 if this pass lacks it.
func (c *chart[T]) label(label uint32) int32 {
	if c.project != nil {
		return c.project[label]
	}
	return int32(label)
}

func (c *chart[T]) finished(symbol int32, start int) column {
	return c.columns[start][symbol]
}

// values returns a finished column's values from its lo up to the given end.
func (c *chart[T]) values(col column, hi int) []T {
	if hi = min(hi, int(col.hi)); hi <= int(col.lo) {
		return nil
	}
	return c.blocks[col.at>>blockBits][col.at&(blockSize-1):][:hi-int(col.lo)]
}

func (c *chart[T]) value(col column, end int) T {
	if end < int(col.lo) || end >= int(col.hi) {
		return zero[T]()
	}
	return c.blocks[col.at>>blockBits][int(col.at&(blockSize-1))+end-int(col.lo)]
}

// store makes a finished column of byEnd[lo:hi], without the zeros at its ends.
func (c *chart[T]) store(byEnd []T, lo, hi int) column {
	for !c.unbounded && lo < hi && byEnd[lo] == zero[T]() {
		lo++
	}
	for !c.unbounded && lo < hi && byEnd[hi-1] == zero[T]() {
		hi--
	}
	if lo >= hi {
		return column{lo: 1, hi: 1}
	}
	if free := blockSize - c.used&(blockSize-1); free < hi-lo {
		c.used += free
	}
	if c.used>>blockBits == len(c.blocks) {
		c.blocks = append(c.blocks, make([]T, blockSize))
	}
	col := column{int32(c.used), int16(lo), int16(hi)}
	c.used += copy(c.values(col, hi), byEnd[lo:hi])
	return col
}

func (c *chart[T]) beginRow(start int) {
	for _, symbol := range c.touched {
		c.open[symbol] = column{}
	}
	c.start, c.last, c.touched, c.work = start, start+1, c.touched[:0], c.work[:0]
}

// widen makes room in an open column for the ends from lo up to hi, and returns
// the column indexed by end. Only its part from col.lo up to col.hi is meaningful.
func (c *chart[T]) widen(col *column, lo, hi int) []T {
	if col.hi == 0 {
		// Ends up to the start are never used, so columns can overlap by that much.
		at := max(len(c.work)-c.start-1, 0)
		c.work = append(c.work, make([]T, at+c.n+1-len(c.work))...)
		if *col = (column{int32(at), int16(lo), int16(lo)}); c.unbounded {
			lo, hi = c.start+1, c.n+1
		}
	}
	byEnd := c.work[col.at:][:c.n+1]
	for int(col.lo) > lo {
		col.lo--
		byEnd[col.lo] = zero[T]()
	}
	for ; int(col.hi) < hi; col.hi++ {
		byEnd[col.hi] = zero[T]()
	}
	return byEnd
}

// openColumn is widen for a symbol of the open row.
func (c *chart[T]) openColumn(symbol int32, lo, hi int) []T {
	col := &c.open[symbol]
	if col.hi == 0 {
		c.touched = append(c.touched, symbol)
	} else if int(col.lo) <= lo && hi <= int(col.hi) {
		return c.work[col.at:]
	}
	byEnd := c.widen(col, lo, hi)
	if int(symbol) < c.labels {
		c.last = max(c.last, int(col.hi)-1)
	}
	return byEnd
}

func (c *chart[T]) openValue(symbol int32, end int) T {
	if col := c.open[symbol]; int(col.lo) <= end && end < int(col.hi) {
		return c.work[int(col.at)+end]
	}
	return zero[T]()
}

// add adds v to a label's value over the open row's span with the given end.
func (c *chart[T]) add(label int32, end int, v T) {
	byEnd := c.openColumn(label, end, end+1)
	byEnd[end] = plus(byEnd[end], v)
}

// addCopies adds the copy rules of the open row's first word.
func (c *chart[T]) addCopies() {
	for g := c.Copies[c.start].From; g < c.Copies[c.start].To; g++ {
		if label := c.label(c.rules.Groups[g].LHS); label >= 0 {
			c.add(label, c.start+1, weight[T](&c.rules.Groups[g]))
		}
	}
}

func (c *chart[T]) endRow() {
	for _, symbol := range c.touched {
		if col := c.open[symbol]; int(symbol) < c.labels {
			c.columns[c.start][symbol] = c.store(c.work[col.at:], int(col.lo), int(col.hi))
		}
	}
}

// eachRoot visits the labels that may cover the sentence and do.
func (c *chart[T]) eachRoot(visit func(label int32, v T)) {
	from, to := int32(0), int32(c.labels)
	if goal, ok := c.rules.Model.Label(c.rules.Model.Spec.Goal); ok {
		from, to = int32(goal), int32(goal)+1
	}
	for label := from; label < to; label++ {
		if v := c.value(c.finished(label, 0), c.n); v != zero[T]() {
			visit(label, v)
		}
	}
}

// Roots implements forest.Chart.
func (c *chart[T]) Roots() []forest.Item {
	c.roots = c.roots[:0]
	c.eachRoot(func(label int32, v T) { c.roots = append(c.roots, c.item(label, 0, c.n, v)) })
	return c.roots
}

// Total returns the semiring's sum over all derivations.
func (c *chart[T]) Total() T {
	total := zero[T]()
	c.eachRoot(func(_ int32, v T) { total = plus(total, v) })
	return total
}

// loss returns how far v is below a label's inside value over a span.
func (c *chart[T]) loss(label int32, start, end int, v T) float32 {
	return float32(c.value(c.finished(label, start), end) - v)
}

// offer offers the edge with c.tails whose inside value is v, if it is wanted.
func (c *chart[T]) offer(b *forest.Builder, group int32, start, end int, v T) {
	if label := c.label(c.rules.Groups[group].LHS); label >= 0 && b.Slack(uint32(label)) > 0 {
		if loss := c.loss(label, start, end, v); loss < b.Slack(uint32(label)) {
			b.Offer(uint32(label), group, loss, c.tails)
		}
	}
}

// expandShared offers the unary and copy rules over a span.
func (c *chart[T]) expandShared(b *forest.Builder, start, end int) {
	c.expandUnary(b, start, end)
	c.tails = c.tails[:0]
	for g := c.Copies[start].From; end == start+1 && g < c.Copies[start].To; g++ {
		c.offer(b, g, start, end, weight[T](&c.rules.Groups[g]))
	}
}
