package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/rules"
)

// tableLimits is a table's span limits.
type tableLimits struct {
	rule, gap spanLimit
	// startOnly says that its rules must start at vertex 0.
	startOnly bool
}

func (r *tableLimits) ruleEnd(start int) int   { return int(r.rule.ends[start]) }
func (r *tableLimits) startsAt(start int) bool { return start == 0 || !r.startOnly }

// spanLimit allows the spans whose shortest path has at most so many words. In a sentence
// such spans are all the spans up to some end. In a lattice there may be holes: with the limit 1, this
// has the span from 0 to 3, but not the span from 0 to 2.
//
//	0 -a-> 1 -b-> 2 -c-> 3
//	 \-------d----------/
type spanLimit struct {
	// ends holds the furthest end from each start. It never falls, so it bounds the
	// parts of a rule too.
	ends     []int16
	hasHoles bool
	// The span from start to end is a hole if holes[first[start]+end].
	first []int32
	holes []bool
}

func (l *spanLimit) isHole(start, end int) bool {
	return l.hasHoles && l.holes[int(l.first[start])+end]
}

func (l *spanLimit) allows(start, end int) bool {
	return end <= int(l.ends[start]) && !l.isHole(start, end)
}

// set works out a limit on a graph; 0 words is none.
func (l *spanLimit) set(g *lattice.Graph, words int, tick func(int)) {
	l.ends = arena.Fill(l.ends, g.End()+1, int16(g.End()))
	l.hasHoles = false
	if words == 0 || words >= g.Longest() {
		return
	}
	l.first = l.first[:0]
	l.holes = l.holes[:0]
	furthest := 0
	for start := range l.ends {
		distances := g.Distances(start, words)
		furthest = max(furthest, start+len(distances)-1)
		l.ends[start] = int16(furthest)
		l.first = append(l.first, int32(len(l.holes)-start))
		for i := range furthest - start + 1 {
			isHole := i >= len(distances) || distances[i] > words
			l.holes = append(l.holes, isHole)
			l.hasHoles = l.hasHoles || isHole
		}
		tick(furthest - start)
	}
}

func (c *chart[S]) resetLimits() {
	c.limits = arena.Resize(c.limits, len(c.trie.Tables))
	for t, table := range c.trie.Tables {
		ruleWords := table.MaxSpan
		gapWords := 0
		if table.GapSpan {
			ruleWords = 0
			gapWords = table.MaxSpan
		}
		r := &c.limits[t]
		r.rule.set(c.graph, ruleWords, c.meter.Tick)
		r.gap.set(c.graph, gapWords, c.meter.Tick)
		r.startOnly = table.StartOnly
	}
	c.masked.ids.Reset()
	c.masked.list = c.masked.list[:0]
}

// maskedColumns holds the columns of labels without the holes of a table's limit on gaps.
type maskedColumns[S Semiring] struct {
	ids  arena.Table // by table and the column's place
	list []column

	byEnd []S // scratch
}

// mask returns the values for the ends from lo on, with zero in a limit's holes. The
// result is valid until the next call.
func (c *chart[S]) mask(limit *spanLimit, start, lo int, values []S) []S {
	if !limit.hasHoles {
		return values
	}
	c.masked.byEnd = arena.Resize(c.masked.byEnd, c.n+1)
	masked := c.masked.byEnd[lo:][:len(values)]
	for i, v := range values {
		masked[i] = v
		if limit.isHole(start, lo+i) {
			masked[i] = zero[S]()
		}
	}
	return masked
}

func (c *chart[S]) maskedColumn(table rules.TableID, label symbol, start int, col column) column {
	if col.empty() {
		return col
	}
	m := &c.masked
	id, added := m.ids.Intern(arena.Pair(table, c.finished.place(label, start)), int32(len(m.list)))
	if added {
		c.mask(&c.limits[table].gap, start, int(col.lo), c.finished.values(col, c.n))
		m.list = append(m.list, c.finished.store(m.byEnd, int(col.lo), int(col.hi)))
	}
	return m.list[id]
}
