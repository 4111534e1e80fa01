package parse

import "cairn/decode/internal/arena"

// symbol is a label or, from the number of labels up, a sequence symbol.
type symbol int32

const noSymbol symbol = -1

// column holds a symbol's values over the spans with one start: the spans that end
// from lo up to, but without, hi. All others are zero. So lo and hi are the bounds
// minEND and maxEND of DeNero et al. (2009, §4.4).
type column struct {
	at     int32 // where the values are kept
	lo, hi int16
}

// The zero value is a column that nothing has been computed for. No span ends at 0,
// so any other column has hi above 0.
func (c column) computed() bool { return c.hi > 0 }
func (c column) empty() bool    { return c.lo >= c.hi }

func emptyColumn() column { return column{lo: 1, hi: 1} }

// Values are kept in blocks that are never moved, so that a growing chart needs no
// second copy. A block must have room for the longest column.
const (
	blockBits = 15
	blockSize = 1 << blockBits
)

// finishedColumns holds the columns that will not change any more. A symbol takes
// room only once it has a column, so memory follows the symbols in use.
type finishedColumns[S Semiring] struct {
	starts int // the number of vertices
	// The column of a symbol from a start is columns[first[symbol]+start]. Symbols
	// that have none share the zero columns at the front.
	first   []int32
	columns []column

	blocks [][]S
	used   int
}

func (f *finishedColumns[S]) reset(symbols, starts int) {
	f.starts = starts
	f.first = arena.Fill(f.first, symbols, 0)
	f.columns = arena.Fill(f.columns, starts, column{})
	f.used = 0
}

func (f *finishedColumns[S]) addSymbol() { f.first = append(f.first, 0) }

// place numbers the pairs of a symbol and a start that have columns.
func (f *finishedColumns[S]) place(s symbol, start int) int { return int(f.first[s]) + start }

func (f *finishedColumns[S]) get(s symbol, start int) column { return f.columns[f.place(s, start)] }

func (f *finishedColumns[S]) set(s symbol, start int, col column) {
	if f.first[s] == 0 {
		f.first[s] = int32(len(f.columns))
		f.columns = arena.Pad(f.columns, len(f.columns)+f.starts, column{})
	}
	f.columns[f.place(s, start)] = col
}

// values returns a column's values for the ends from its lo up to and including last.
func (f *finishedColumns[S]) values(col column, last int) []S {
	count := min(last+1, int(col.hi)) - int(col.lo)
	if count <= 0 {
		return nil
	}
	return f.blocks[col.at>>blockBits][col.at&(blockSize-1):][:count]
}

func (f *finishedColumns[S]) value(col column, end int) S {
	if end < int(col.lo) || end >= int(col.hi) {
		return zero[S]()
	}
	return f.blocks[col.at>>blockBits][int(col.at&(blockSize-1))+end-int(col.lo)]
}

// store makes a column of byEnd[lo:hi], without the zeros at its two ends.
func (f *finishedColumns[S]) store(byEnd []S, lo, hi int) column {
	for lo < hi && byEnd[lo] == zero[S]() {
		lo++
	}
	for lo < hi && byEnd[hi-1] == zero[S]() {
		hi--
	}
	if lo >= hi {
		return emptyColumn()
	}
	if free := blockSize - f.used&(blockSize-1); free < hi-lo {
		f.used += free
	}
	if f.used>>blockBits == len(f.blocks) {
		f.blocks = append(f.blocks, make([]S, blockSize))
	}
	col := column{int32(f.used), int16(lo), int16(hi)}
	f.used += copy(f.values(col, hi), byEnd[lo:hi])
	return col
}
