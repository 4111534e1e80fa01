package parse

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index"
)

// CKY parses rules in lexical normal form or anchored LNF in cubic time (DeNero
// et al. 2009, §4). Its binary phase runs over whole columns: once a span is
// complete, each of its symbols is combined with every span that follows.
type CKY[T Value] struct {
	chart[T]

	symbols   arena.Table // by table and stored id
	pairs     arena.Table // by table and both halves
	sequences []sequence
	scratch   []T

	edgeSymbols []int32 // by trie node: its symbol plus 2, or 0

	// Rows have slices of their own, since growing one for a whole long sentence
	// would double its memory for a moment.
	rows      []row[T]
	row[T]    // the open one
	anchorIDs arena.Table
	gaps      []gap

	// survivors, if not nil, is what a coarse pass left.
	survivors *Survivors

	flattening
}

// row holds the rules matched from one start.
type row[T Value] struct {
	anchors []anchor // sorted by key once the row is finished
	matches []match[T]
}

// anchor is a symbol such as S\NNP in one row: an S that lacks an NNP on its left.
// It sums over all the rules that need the same, so the cubic work is shared.
// Binary non-lexical rules are anchored in the same way, on their right child.
type anchor struct {
	table, lead, lhs int32 // lead is none for rules that lack nothing
	column
	matches int32 // the last of a list
}

const none = -1

func (a *anchor) key() uint64 { return triple(a.table, a.lead+1, a.lhs) }

func triple(table, a, b int32) uint64 { return uint64(table)<<52 | uint64(a)<<26 | uint64(b) }

// match is a group of rules mapped onto the sentence, except for its outer gaps.
type match[T Value] struct {
	value    T // of the rules and their inner gaps
	group    int32
	gaps     int32 // the last inner gap, or none
	trail    int32 // the symbol that must follow, or none
	previous int32
	end      int16
}

// gap is an inner gap of a match, in a list from right to left.
type gap struct {
	symbol, previous int32
	start, end       int16
}

// NewCKY returns a parser over the rules of set.
func NewCKY[T Value](set *rules.Set, m *meter.Meter, variant Variant) *CKY[T] {
	return &CKY[T]{chart: chart[T]{rules: set, meter: m, unbounded: variant == Unbounded}}
}

// Parse runs the inside pass.
func (p *CKY[T]) Parse(s Sentence) { p.parse(s, nil, nil) }

// ParseCoarse runs the inside pass with the model's coarse grammar.
func (p *CKY[T]) ParseCoarse(s Sentence) { p.parse(s, p.rules.Model.Coarse, nil) }

// ParsePruned runs the inside pass over what survived a coarse pass.
func (p *CKY[T]) ParsePruned(s Sentence, survivors *Survivors) { p.parse(s, nil, survivors) }

func (p *CKY[T]) parse(s Sentence, project []int32, survivors *Survivors) {
	p.reset(s)
	p.project, p.survivors, p.scratch = project, survivors, arena.Fill(p.scratch, p.n+1, 0)
	p.symbols.Reset()
	p.pairs.Reset()
	p.sequences, p.edgeSymbols, p.gaps, p.rows = p.sequences[:0], p.edgeSymbols[:0], p.gaps[:0], arena.Resize(p.rows, p.n)
	for start := p.n - 1; start >= 0; start-- {
		p.beginRow(start)
		p.anchorIDs.Reset()
		p.anchors, p.matches = p.anchors[:0], p.matches[:0]
		p.addCopies()
		for t := range p.reach {
			p.matchWord(t, int32(t), start, one[T](), none)
		}
		// A sequence may end beyond the last label, so every end is tried.
		for end := start + 1; end <= p.n && (end <= p.last || len(p.sequences) > 0); end++ {
			p.prune(end)
			p.closeCell(end)
			if end == p.n {
				break
			}
			p.binaryPhase(end)
			if p.rules.Model.Form == index.LNF {
				p.matchLeadingGaps(end)
			}
		}
		p.endRow()
		p.anchorNonLexical()
		p.endAnchors()
	}
}

// binaryPhase attaches what ends at split to the anchors that start there.
func (p *CKY[T]) binaryPhase(split int) {
	anchors := p.rows[split].anchors
	p.meter.Tick(1 + len(anchors)/4)
	for i := 0; i < len(anchors); {
		table, lead := anchors[i].table, anchors[i].lead
		r, v := p.reach[table], zero[T]()
		if lead != none && split-p.start < r.span && (p.start == 0 || !r.startOnly) {
			v = p.leftValue(int(table), lead, split)
		}
		for ; i < len(anchors) && anchors[i].lead == lead && anchors[i].table == table; i++ {
			if v != zero[T]() {
				p.push(anchors[i].lhs, v, anchors[i].column, p.start+r.span)
			}
		}
	}
}

// matchLeadingGaps starts the lexical rules of unanchored LNF that begin with a gap.
func (p *CKY[T]) matchLeadingGaps(end int) {
	for t, r := range p.reach {
		if end-p.start >= r.span {
			continue
		}
		nodes := p.rules.Gaps(int32(t))
		p.meter.Tick(int(nodes.To - nodes.From))
		for node := nodes.From; node < nodes.To; node++ {
			if p.rules.Child(node, p.Words[end]) < 0 {
				continue
			}
			if symbol := p.edgeSymbol(t, node); symbol >= 0 {
				if v := p.leftValue(t, symbol, end); v != zero[T]() {
					p.matchWord(t, node, end, v, p.addGap(symbol, p.start, end, none))
				}
			}
		}
	}
}

func (p *CKY[T]) addGap(symbol int32, start, end int, previous int32) int32 {
	p.gaps = append(p.gaps, gap{symbol, previous, int16(start), int16(end)})
	return int32(len(p.gaps) - 1)
}

// matchWord is the lexical phase (§4.2): a depth-first search of the trie from a
// prefix that has reached node and the position at, by way of the word there.
func (p *CKY[T]) matchWord(table int, node int32, at int, v T, gaps int32) {
	limit := min(p.n, p.start+p.reach[table].span)
	if node = p.rules.Child(node, p.Words[at]); node < 0 {
		return
	}
	at++
	p.addMatches(table, node, match[T]{value: v, gaps: gaps, trail: none, end: int16(at)}, column{})
	if at == limit {
		return
	}
	p.matchWord(table, node, at, v, gaps)
	children := p.rules.Gaps(node)
	p.meter.Tick(1 + int(children.To-children.From))
	for child := children.From; child < children.To; child++ {
		symbol := p.edgeSymbol(table, child)
		if symbol < 0 {
			continue
		}
		col := p.column(table, symbol, at)
		if int(col.lo) > limit || col.lo >= col.hi {
			continue
		}
		p.addMatches(table, child, match[T]{value: v, gaps: gaps, trail: symbol, end: int16(at)}, col)
		if words := p.rules.Keyed(child); words.From == words.To {
			continue
		}
		for i, inside := range p.values(col, limit) {
			if end := int(col.lo) + i; inside != zero[T]() && p.rules.Child(child, p.Words[end]) >= 0 {
				p.matchWord(table, child, end, times(v, inside), p.addGap(symbol, at, end, gaps))
			}
		}
	}
}

// anchorNonLexical anchors the binary rules whose right child starts the open row.
func (p *CKY[T]) anchorNonLexical() {
	for t := range p.reach {
		nodes := p.rules.Gaps(int32(t))
		p.meter.Tick(int(nodes.To - nodes.From))
		for node := nodes.From; node < nodes.To && p.start > 0; node++ {
			symbol := p.edgeSymbol(t, node)
			if symbol < 0 {
				continue
			}
			if int(symbol) >= p.labels { // whose column is costly, and in LNF may be only a leading gap
				if leads := p.rules.Leads(node); leads.From == leads.To {
					continue
				}
			}
			if col := p.column(t, symbol, p.start); col.lo < col.hi {
				p.addLeads(t, node, match[T]{value: one[T](), gaps: none, trail: symbol, end: int16(p.start)}, col)
			}
		}
	}
}

// addMatches adds the rules at node, and those that also have a leading gap. If
// m has a trailing gap, trail is its column.
func (p *CKY[T]) addMatches(table int, node int32, m match[T], trail column) {
	if p.start == 0 || !p.reach[table].startOnly {
		p.addGroups(table, node, none, m, trail)
	}
	if p.start > 0 {
		p.addLeads(table, node, m, trail)
	}
}

func (p *CKY[T]) addLeads(table int, node int32, m match[T], trail column) {
	leads := p.rules.Leads(node)
	for child := leads.From; child < leads.To; child++ {
		if lead := p.edgeSymbol(table, child); lead >= 0 && p.width(lead) <= p.start {
			p.addGroups(table, child, lead, m, trail)
		}
	}
}

// width returns the fewest words that a symbol can cover.
func (p *CKY[T]) width(symbol int32) int {
	if int(symbol) < p.labels {
		return 1
	}
	return int(p.sequences[int(symbol)-p.labels].width)
}

func (p *CKY[T]) addGroups(table int, node, lead int32, m match[T], trail column) {
	lo, values := int(m.end), []T{one[T]()}
	if m.trail != none {
		lo, values = int(trail.lo), p.values(trail, p.start+p.reach[table].span+1)
	}
	groups, inner := p.rules.GroupsAt(node), m.value
	for m.group = groups.From; m.group < groups.To && len(values) > 0; m.group++ {
		group := &p.rules.Groups[m.group]
		lhs := p.label(group.LHS)
		if lhs < 0 {
			continue
		}
		id, added := p.anchorIDs.Intern(triple(int32(table), lead+1, lhs), int32(len(p.anchors)))
		if added {
			p.anchors = append(p.anchors, anchor{table: int32(table), lead: lead, lhs: lhs, matches: none})
		}
		a := &p.anchors[id]
		m.value, m.previous, a.matches = times(inner, weight[T](group)), a.matches, int32(len(p.matches))
		p.matches = append(p.matches, m)
		if lead == none {
			accumulate(p.openColumn(lhs, lo, lo+len(values))[lo:], values, m.value)
		} else {
			accumulate(p.widen(&a.column, lo, lo+len(values))[lo:], values, m.value)
		}
		p.meter.Tick(4 + len(values)/4)
	}
}

func (p *CKY[T]) endAnchors() {
	for i := range p.anchors {
		if a := &p.anchors[i]; a.lead != none {
			a.column = p.store(p.work[a.at:], int(a.lo), int(a.hi))
		}
	}
	slices.SortFunc(p.anchors, func(a, b anchor) int { return cmp.Compare(a.key(), b.key()) })
	r := &p.rows[p.start]
	r.anchors, r.matches = append(r.anchors[:0], p.anchors...), append(r.matches[:0], p.matches...)
}
