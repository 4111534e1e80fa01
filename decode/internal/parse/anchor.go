package parse

import (
	"slices"

	"cairn/decode/internal/arena"
)

// anchor is a symbol such as S\NNP in one row: an S that still lacks an NNP on its
// left (DeNero et al. 2009, §3.3). Its column sums over all the rules that lack the
// same, so the cubic work of finding the NNP is done once for them all:
//
//	S -> NNP no daba VP      S\NNP -> no daba VP
//	S -> NNP daba NP         S\NNP -> daba NP         S -> NNP S\NNP
//	S -> NNP VP              S\NNP -> VP
//
// The paper anchors lexical rules only; the third line shows that binary rules can
// join in. It also splits off trailing gaps, with symbols such as S/VP. Here a
// trailing gap's column is finished by the time that it is needed, so it is applied
// at once.
type anchor struct {
	table int32
	lead  symbol // noSymbol for the rules that lack nothing; they have no column
	lhs   symbol
	column
	// matches are its own, once the row is finished.
	matches arena.Range
	// alike is how many anchors from this one on have the same table and lead.
	alike int32
}

// anchorKey identifies an anchor in its row, and sorts by table, lead and label.
type anchorKey uint64

func keyOf(table int, lead, lhs symbol) anchorKey {
	const symbolBits = 26
	return anchorKey(table)<<(2*symbolBits) | anchorKey(lead-noSymbol)<<symbolBits | anchorKey(lhs)
}

func (a *anchor) key() anchorKey { return keyOf(int(a.table), a.lead, a.lhs) }

// match is a group of rules mapped onto the input, except for its outer gaps.
// Only the outside pass reads it.
type match[S Semiring] struct {
	value S // of the rules, their words and their inner gaps
	group int32
	end   int32  // the prefixEnd of its last word, or emptyEnd
	trail symbol // the gap that must follow, or noSymbol
	// ends is the trailing gap's column. Without one, its bounds are the end of the last word.
	ends column
}

// openMatch is a match of the open row.
type openMatch[S Semiring] struct {
	match[S]
	// previous is the anchor's match before this one, or noMatch.
	previous int32
}

const noMatch = -1

// anchors holds what was matched from the start of one row.
type anchors[S Semiring] struct {
	list     []anchor // sorted by key
	matches  []match[S]
	prefixes prefixes[S]
}

// openAnchors collects them for the open row.
type openAnchors[S Semiring] struct {
	list     []anchor
	ids      arena.Table // by key
	matches  []openMatch[S]
	latest   []int32 // by anchor: its last match so far
	prefixes prefixes[S]

	keys []anchorKey // scratch
}

func (a *openAnchors[S]) reset(start int) {
	a.list = a.list[:0]
	a.ids.Reset()
	a.matches = a.matches[:0]
	a.latest = a.latest[:0]
	a.prefixes.reset(start)
}

// addMatch gives a match to an anchor, which it makes if it is new, and returns the anchor.
func (a *openAnchors[S]) addMatch(table int, lead, lhs symbol, m match[S]) *anchor {
	id, added := a.ids.Intern(uint64(keyOf(table, lead, lhs)), int32(len(a.list)))
	if added {
		a.list = append(a.list, anchor{table: int32(table), lead: lead, lhs: lhs})
		a.latest = append(a.latest, noMatch)
	}
	a.latest[id] = arena.Push(&a.matches, openMatch[S]{m, a.latest[id]})
	return &a.list[id]
}

// copyTo sorts the anchors into a finished row, and puts each one's matches together.
func (a *openAnchors[S]) copyTo(row *anchors[S]) {
	a.keys = a.keys[:0]
	for i := range a.list {
		a.keys = append(a.keys, a.list[i].key())
	}
	slices.Sort(a.keys)
	row.list = slices.Grow(row.list[:0], len(a.list))
	row.matches = slices.Grow(row.matches[:0], len(a.matches))
	for _, key := range a.keys {
		id, _ := a.ids.Get(uint64(key))
		finished := a.list[id]
		first := len(row.matches)
		for i := a.latest[id]; i != noMatch; i = a.matches[i].previous {
			row.matches = append(row.matches, a.matches[i].match)
		}
		finished.matches = arena.Since(row.matches, first)
		row.list = append(row.list, finished)
	}
	row.prefixes.list = append(row.prefixes.list[:0], a.prefixes.list...)
	row.prefixes.ends = append(row.prefixes.ends[:0], a.prefixes.ends...)
}

// addMatches adds the rules that end at a trie node, with or without a leading gap.
// Their words reach a prefixEnd, which trail follows, if they have one, with the
// column col.
func (p *cky[S]) addMatches(node, end int32, trail symbol, col column) {
	start := p.row.start
	if p.lead != noSymbol {
		p.addGroups(node, p.lead, end, trail, col)
		return
	}
	if p.reach[p.table].startsAt(start) {
		p.addGroups(node, noSymbol, end, trail, col)
	}
	if start > 0 {
		p.addLeads(node, end, trail, col)
	}
}

func (p *cky[S]) addLeads(node, end int32, trail symbol, col column) {
	leads := p.trie.Leads(node)
	for child := leads.From; child < leads.To; child++ {
		if lead := p.symbolAt(child); p.width(lead) <= p.row.start {
			p.addGroups(child, lead, end, trail, col)
		}
	}
}

// addGroups adds the groups of one node. Those that lack nothing go straight into
// the open row, and the others into their anchors' columns.
func (p *cky[S]) addGroups(node int32, lead symbol, end int32, trail symbol, col column) {
	groups := p.trie.GroupsAt(node)
	if groups.Empty() {
		return
	}
	// values holds the trailing gap's value for each end from lo on.
	reached := p.open.prefixes.ends[end]
	lo := int(reached.at)
	values := []S{one[S]()}
	if trail != noSymbol {
		lo = int(col.lo)
		values = p.finished.values(col, p.limit)
	} else {
		col = column{lo: reached.at, hi: reached.at + 1}
	}
	for g := groups.From; g < groups.To && len(values) > 0; g++ {
		group := &p.trie.Groups[g]
		v := times(reached.value, valueOfGroup[S](group))
		a := p.open.addMatch(p.table, lead, symbol(group.LHS), match[S]{value: v, group: g, end: end, trail: trail, ends: col})
		if lead == noSymbol {
			p.row.addAll(a.lhs, lo, p.mask(&p.reach[p.table].rule, p.row.start, lo, values), v)
		} else {
			accumulate(p.row.widen(&a.column, lo, lo+len(values))[lo:], values, v)
		}
	}
	p.meter.Tick(groups.Len() * (4 + len(values)/4))
}

// endAnchors stores the open row's anchors.
func (p *cky[S]) endAnchors() {
	p.open.copyTo(&p.rows[p.row.start])
	list := p.rows[p.row.start].list
	for i := len(list) - 1; i >= 0; i-- {
		a := &list[i]
		if a.lead != noSymbol {
			a.column = p.finished.store(p.row.byEnd(a.column), int(a.lo), int(a.hi))
		}
		a.alike = 1
		if i+1 < len(list) && list[i+1].table == a.table && list[i+1].lead == a.lead {
			a.alike += list[i+1].alike
		}
	}
}
