package parse

import "cairn/decode/internal/arena"

// sequence is a symbol such as DT+NN with its binary rule. The parser numbers
// the ones that it meets after the labels, separately for each table because
// span limits differ. Their values are computed only where a rule asks for them.
type sequence struct {
	left, right  int32
	table, width int32
	// done is the last split point applied in the open row, which is row.
	row, done int16
}

// edgeSymbol returns the chart's symbol for the gap that leads to a trie node, or
// -1 if this pass lacks it. Nodes are met once per row, so it is worth remembering.
func (p *CKY[T]) edgeSymbol(table int, node int32) int32 {
	if int(node) >= len(p.edgeSymbols) {
		p.edgeSymbols = append(p.edgeSymbols, make([]int32, len(p.rules.Nodes)-len(p.edgeSymbols))...)
	}
	if p.edgeSymbols[node] == 0 {
		p.edgeSymbols[node] = 2 + p.symbol(table, p.rules.Nodes[node].Symbol.ID())
	}
	return p.edgeSymbols[node] - 2
}

func (p *CKY[T]) symbol(table int, stored uint32) int32 {
	if int(stored) < p.labels {
		return p.label(stored)
	}
	if symbol, ok := p.symbols.Get(arena.Pair(table, stored)); ok {
		return symbol
	}
	rule, symbol := p.rules.Reader.Sequence(stored), int32(-1)
	if p.project == nil || rule.Coarse {
		if left, right := p.symbol(table, rule.Left), p.symbol(table, rule.Right); left >= 0 && right >= 0 {
			symbol = p.intern(sequence{left: left, right: right, table: int32(table), width: int32(p.width(left) + p.width(right)), row: -1})
		}
	}
	p.symbols.Intern(arena.Pair(table, stored), symbol)
	return symbol
}

// intern merges the sequences that a projection makes equal.
func (p *CKY[T]) intern(s sequence) int32 {
	symbol, added := p.pairs.Intern(triple(s.table, s.left, s.right), int32(p.labels+len(p.sequences)))
	if added {
		p.sequences, p.open = append(p.sequences, s), append(p.open, column{})
		for start := range p.columns {
			p.columns[start] = append(p.columns[start], column{})
		}
	}
	return symbol
}

// column returns a symbol's column in a finished row, as far as a gap of the
// table may reach.
func (p *CKY[T]) column(table int, symbol int32, start int) column {
	col := p.finished(symbol, start)
	if int(symbol) < p.labels {
		col.hi = min(col.hi, int16(start+p.reach[table].gap+1))
	} else if col.hi == 0 {
		col = p.buildColumn(symbol, start)
	}
	return col
}

func (p *CKY[T]) buildColumn(symbol int32, start int) column {
	s := p.sequences[int(symbol)-p.labels]
	table, limit := int(s.table), min(p.n, start+p.reach[s.table].span)
	left := p.column(table, s.left, start)
	// Recursion may grow the scratch area, so it is addressed by offset.
	base, lo, hi := len(p.scratch), limit+1, 0
	for range limit - start {
		p.scratch = append(p.scratch, zero[T]())
	}
	for i, v := range p.values(left, limit) {
		if v == zero[T]() {
			continue
		}
		right := p.column(table, s.right, int(left.lo)+i)
		if values := p.values(right, limit+1); len(values) > 0 {
			accumulate(p.scratch[base+int(right.lo)-start-1:], values, v)
			lo, hi = min(lo, int(right.lo)), max(hi, int(right.lo)+len(values))
			p.meter.Tick(1 + len(values)/4)
		}
	}
	col := p.store(p.scratch[base-start-1:], lo, hi)
	p.scratch, p.columns[start][symbol] = p.scratch[:base], col
	return col
}

// leftValue returns a symbol's value over the open row's span with the given
// end, up to which the labels are complete.
func (p *CKY[T]) leftValue(table int, symbol int32, end int) T {
	if int(symbol) < p.labels {
		if end-p.start > p.reach[table].gap {
			return zero[T]()
		}
		return p.openValue(symbol, end)
	}
	s, limit := &p.sequences[int(symbol)-p.labels], min(p.n, p.start+p.reach[table].span)
	if int(s.row) != p.start {
		s.row, s.done = int16(p.start), int16(p.start)
	}
	for int(s.done) < end-1 {
		s.done++
		if v := p.leftValue(table, s.left, int(s.done)); v != zero[T]() {
			right := p.column(table, s.right, int(s.done))
			p.push(symbol, v, right, limit)
		}
	}
	return p.openValue(symbol, end)
}

// push adds v times a finished column, up to the end limit, to a symbol of the open row.
func (p *CKY[T]) push(symbol int32, v T, col column, limit int) {
	if values := p.values(col, limit+1); len(values) > 0 {
		accumulate(p.openColumn(symbol, int(col.lo), int(col.lo)+len(values))[col.lo:], values, v)
		p.meter.Tick(1 + len(values)/4)
	}
}
