package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// A prefix is the first symbols of some source sides, matched from the start of a
// row. It may fit the input in many ways, but all that matters to the rest of a rule
// is where it ends. So the ways that end at one vertex are summed:
//
//	input      0 , 1 a 2 , 3 a 4 , 5 a 6 , 7
//	, X ,      ends at 3, 5 and 7
//	, X , X ,  ends at 5 in one way, and at 7 in two, with one value for both
//
// Each symbol then costs at most quadratic time in a row, however long the rule and
// however often its words recur.

// These are indexes into a row's prefixes.list and prefixes.ends.
type (
	prefixID    int32
	prefixEndID int32
)

// prefix extends a shorter prefix by a gap, a word, or a gap and then a word.
type prefix struct {
	shorter prefixID
	gap     symbol                 // or noSymbol
	word    grammar.Symbol         // or noWord
	ends    arena.IDs[prefixEndID] // ascending
}

// noWord is not a word, since it is of another kind.
const noWord grammar.Symbol = 0

// prefixEnd is the sum over the ways in which a prefix ends at one vertex.
type prefixEnd[S Semiring] struct {
	value  S
	prefix prefixID
	at     int16
}

// prefixes holds the prefixes of one row.
type prefixes[S Semiring] struct {
	list []prefix
	ends []prefixEnd[S]
}

// Every row has the empty prefix, whose one end is the row's start.
const (
	emptyPrefix prefixID    = 0
	emptyEnd    prefixEndID = 0
)

func (p *prefixes[S]) reset(start int) {
	p.list = append(p.list[:0], prefix{gap: noSymbol, ends: arena.IDs[prefixEndID]{To: 1}})
	p.ends = append(p.ends[:0], prefixEnd[S]{value: one[S](), at: int16(start)})
}

func (p *prefixes[S]) endsOf(id prefixID) []prefixEnd[S] { return arena.Part(p.ends, p.list[id].ends) }

// drop removes a prefix and all that were added after it.
func (p *prefixes[S]) drop(id prefixID) {
	p.ends = p.ends[:p.list[id].ends.From]
	p.list = p.list[:id]
}

// add completes a prefix whose ends have been appended since there were firstEnd.
// It reports false if there are none.
func (p *prefixes[S]) add(longer prefix, firstEnd int) (id prefixID, ok bool) {
	longer.ends = arena.IDsSince[prefixEndID](p.ends, firstEnd)
	if longer.ends.Empty() {
		return 0, false
	}
	return prefixID(arena.Push(&p.list, longer)), true
}

// extendByWord adds the prefix that follows a shorter prefix with a word, after a gap
// unless that is noSymbol. It reports false if that does not fit up to limit.
func (c *chart[S]) extendByWord(p *prefixes[S], table rules.TableID, shorter prefixID, gap symbol, word grammar.Symbol, limit int) (id prefixID, ok bool) {
	before := p.endsOf(shorter)
	firstEnd := len(p.ends)
	for _, arcID := range c.graph.With(word) {
		arc := &c.graph.Arcs[arcID]
		if int(arc.To) > limit {
			break
		}
		if arc.From < before[0].at {
			continue
		}
		v := c.valueAt(before, table, gap, int(arc.From))
		if v == zero[S]() {
			continue
		}
		v = times(v, valueOfArc[S](arc))
		if last := &p.ends[len(p.ends)-1]; len(p.ends) > firstEnd && last.at == arc.To {
			last.value = plus(last.value, v)
		} else {
			p.ends = append(p.ends, prefixEnd[S]{value: v, prefix: prefixID(len(p.list)), at: arc.To})
		}
	}
	return p.add(prefix{shorter: shorter, gap: gap, word: word}, firstEnd)
}

// valueAt returns the sum over the ways in which a prefix with the given ends, and
// then the gap if there is one, reach a vertex.
func (c *chart[S]) valueAt(ends []prefixEnd[S], table rules.TableID, gap symbol, vertex int) S {
	c.meter.Tick(len(ends))
	sum := zero[S]()
	for i := range ends {
		at := int(ends[i].at)
		switch {
		case at == vertex && gap == noSymbol:
			return ends[i].value
		case at >= vertex:
			return sum
		case gap != noSymbol:
			if inside := c.gapValue(table, gap, at, vertex); inside != zero[S]() {
				sum = plus(sum, times(ends[i].value, inside))
			}
		}
	}
	return sum
}

// extendByGap adds the prefix that follows a shorter prefix with a gap. It reports
// false if that does not fit up to limit. byEnd is scratch memory for a whole row.
func (c *chart[S]) extendByGap(p *prefixes[S], table rules.TableID, shorter prefixID, gap symbol, limit int, byEnd []S) (id prefixID, ok bool) {
	before := p.endsOf(shorter)
	lo := int(before[0].at) + 1
	hi := lo
	for _, end := range before {
		col := c.column(table, gap, int(end.at))
		values := c.finished.values(col, limit)
		if len(values) == 0 {
			continue
		}
		for ; hi < int(col.lo)+len(values); hi++ {
			byEnd[hi] = zero[S]()
		}
		accumulate(byEnd[col.lo:], values, end.value)
		c.meter.Tick(1 + len(values)/4)
	}
	firstEnd := len(p.ends)
	for at := lo; at < hi; at++ {
		if byEnd[at] != zero[S]() {
			p.ends = append(p.ends, prefixEnd[S]{value: byEnd[at], prefix: prefixID(len(p.list)), at: int16(at)})
		}
	}
	return p.add(prefix{shorter: shorter, gap: gap, word: noWord}, firstEnd)
}
