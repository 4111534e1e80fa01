package parse

import "cairn/decode/internal/arena"

// openRow holds the columns of the row being filled. They can still grow at both
// ends, so each has room for the whole row, and is indexed by end.
type openRow[S Semiring] struct {
	start int
	n     int // the last vertex
	// last is the furthest end that any symbol has reached.
	last int

	columns []column // by symbol
	touched []symbol // the symbols that have a column
	work    []S
}

func (r *openRow[S]) reset(symbols, n int) {
	r.n = n
	r.columns = arena.Fill(r.columns, symbols, column{})
	r.touched = r.touched[:0]
}

func (r *openRow[S]) addSymbol() { r.columns = append(r.columns, column{}) }

func (r *openRow[S]) begin(start int) {
	for _, s := range r.touched {
		r.columns[s] = column{}
	}
	r.start = start
	r.last = start
	r.touched = r.touched[:0]
	r.work = r.work[:0]
}

// byEnd returns a column's values, of which only the values from its lo up to its hi
// are meaningful.
func (r *openRow[S]) byEnd(col column) []S { return r.work[col.at:] }

// widen makes a column cover at least the ends from lo up to hi, and returns byEnd.
func (r *openRow[S]) widen(col *column, lo, hi int) []S {
	if !col.computed() {
		// Ends up to the start are never used, so columns can overlap by that much.
		at := max(len(r.work)-r.start-1, 0)
		r.work = arena.Resize(r.work, at+r.n+1)
		*col = column{int32(at), int16(lo), int16(lo)}
	}
	values := r.byEnd(*col)
	for int(col.lo) > lo {
		col.lo--
		values[col.lo] = zero[S]()
	}
	for int(col.hi) < hi {
		values[col.hi] = zero[S]()
		col.hi++
	}
	return values
}

// covering is widen for a symbol's column.
func (r *openRow[S]) covering(s symbol, lo, hi int) []S {
	col := &r.columns[s]
	if !col.computed() {
		r.touched = append(r.touched, s)
	} else if int(col.lo) <= lo && hi <= int(col.hi) {
		return r.byEnd(*col)
	}
	r.last = max(r.last, hi-1)
	return r.widen(col, lo, hi)
}

func (r *openRow[S]) value(s symbol, end int) S {
	if col := r.columns[s]; int(col.lo) <= end && end < int(col.hi) {
		return r.work[int(col.at)+end]
	}
	return zero[S]()
}

// add adds v to a symbol's value over the span with the given end.
func (r *openRow[S]) add(s symbol, end int, v S) {
	values := r.covering(s, end, end+1)
	values[end] = plus(values[end], v)
}

// addAll adds v times each of the values to a symbol's, for the ends from lo on.
func (r *openRow[S]) addAll(s symbol, lo int, values []S, v S) {
	accumulate(r.covering(s, lo, lo+len(values))[lo:], values, v)
}

// erase takes away a value that is not zero.
func (r *openRow[S]) erase(s symbol, end int) { r.byEnd(r.columns[s])[end] = zero[S]() }
