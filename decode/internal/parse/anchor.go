package parse

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
)

// An anchor is a symbol such as S\A: an S that still lacks an A on its left (DeNero et al. 2009,
// §3.3). The gap that it lacks is its lead. An anchor's column sums over all the rules that lack the
// same lead, so the cubic work of finding the lead is done once for them all:
//
//	as written               anchored
//	S -> A schläft N         S\A -> schläft N
//	S -> A isst N            S\A -> isst N         S -> A S\A
//	S -> A VP                S\A -> VP
//
// The trie has the first rule on the path "schläft, N, lead A". This is how it is found over
// 0 heute 1 schläft 2 er 3, whose rows are filled from right to left:
//
//	row 2                   has N(2,3)
//	row 1   matchWords      follows "schläft" in the trie, to vertex 2
//	        matchAfterWord  follows the gap N, whose column in row 2 is finished
//	        addMatches      follows "lead A"
//	        addGroups       adds the rule's value times N's column to the anchor S\A, which so gets (1,3)
//	row 0   binaryPhase     at the split point 1, adds A(0,1) times the column of S\A to S, which so gets (0,3)
//
// The paper anchors lexical rules only. Here binary rules such as the third join in, by way of
// anchorBinaryRules. The paper also splits off trailing gaps, with symbols such as S/N. Here a
// trailing gap's column is finished by the time that it is needed, so it is applied at once.

// anchor is such a symbol in one row. It collects the row's matches that have one table, lead and left-hand side.
type anchor struct {
	table rules.TableID
	lead  symbol // noSymbol for rules with no leading gap, whose anchor has no column and only keeps their matches
	lhs   symbol
	column
	// matches are the anchor's own, once the row is finished.
	matches arena.IDs[matchID]
	// alike is how many anchors from this one on have the same table and lead.
	alike int32
}

// matchID is an index into a row's matches.
type matchID int32

// anchorKey identifies an anchor in its row, and sorts by table, lead and label.
type anchorKey uint64

func keyOf(table rules.TableID, lead, lhs symbol) anchorKey {
	const symbolBits = 26
	return anchorKey(table)<<(2*symbolBits) | anchorKey(lead-noSymbol)<<symbolBits | anchorKey(lhs)
}

func (a *anchor) key() anchorKey { return keyOf(a.table, a.lead, a.lhs) }

// body is all of a source side but its lead, matched from the start of a row.
type body struct {
	last  prefixEndID // where its last word ends, or emptyEnd if it has no word
	trail symbol      // the gap after that word, or noSymbol
	// ends is the trailing gap's column. Without such a gap, its bounds are the end of the last word.
	ends column
}

// match is a group of rules whose body has been matched. Only the outside pass reads it.
type match[S Semiring] struct {
	value S // of the rules, their words and their inner gaps
	group rules.GroupID
	body
}

// openMatch is a match of the open row.
type openMatch[S Semiring] struct {
	match[S]
	// previous is the anchor's match before this match, or noMatch.
	previous matchID
}

const noMatch = -1

// anchors holds what was matched from the start of one row.
type anchors[S Semiring] struct {
	list     []anchor // sorted by key
	matches  []match[S]
	prefixes prefixes[S]
}

// openAnchors collects the anchors of the open row.
type openAnchors[S Semiring] struct {
	list     []anchor
	ids      arena.Table // by key
	matches  []openMatch[S]
	latest   []matchID // by anchor: its last match so far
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
func (a *openAnchors[S]) addMatch(table rules.TableID, lead, lhs symbol, m match[S]) *anchor {
	id, added := a.ids.Intern(uint64(keyOf(table, lead, lhs)), int32(len(a.list)))
	if added {
		a.list = append(a.list, anchor{table: table, lead: lead, lhs: lhs})
		a.latest = append(a.latest, noMatch)
	}
	a.latest[id] = matchID(arena.Push(&a.matches, openMatch[S]{m, a.latest[id]}))
	return &a.list[id]
}

// copyTo sorts the anchors into a finished row, and puts each anchor's matches together.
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
		finished.matches = arena.IDsSince[matchID](row.matches, first)
		row.list = append(row.list, finished)
	}
	row.prefixes.list = append(row.prefixes.list[:0], a.prefixes.list...)
	row.prefixes.ends = append(row.prefixes.ends[:0], a.prefixes.ends...)
}

// addMatches adds the rules with a given body, which has led to a trie node. The rules at the node
// itself have no lead. The rules with a lead are at its children.
func (p *cky[S]) addMatches(node rules.NodeID, b body) {
	start := p.row.start
	if p.lead != noSymbol { // in LNF, the lead came before the body
		p.addGroups(node, p.lead, b)
		return
	}
	if p.limits[p.table].startsAt(start) {
		p.addGroups(node, noSymbol, b)
	}
	if start > 0 {
		p.addLeads(node, b)
	}
}

// addLeads adds the rules at a node's children whose lead has room on the row's left.
func (p *cky[S]) addLeads(node rules.NodeID, b body) {
	leads := p.trie.Leads(node)
	for child := leads.From; child < leads.To; child++ {
		if lead := p.symbolAt(child); p.width(lead) <= p.row.start {
			p.addGroups(child, lead, b)
		}
	}
}

// addGroups adds the groups of one node. Without a lead they are complete, and go straight into the
// open row. With a lead they go into their anchors' columns.
func (p *cky[S]) addGroups(node rules.NodeID, lead symbol, b body) {
	groups := p.trie.GroupsAt(node)
	if groups.Empty() {
		return
	}
	words := p.open.prefixes.ends[b.last]
	// trailValues holds the trailing gap's value for each end from b.ends.lo on.
	trailValues := []S{one[S]()}
	if b.trail == noSymbol {
		b.ends = column{lo: words.at, hi: words.at + 1}
	} else {
		trailValues = p.finished.values(b.ends, p.limit)
	}
	lo := int(b.ends.lo)
	for g := groups.From; g < groups.To && len(trailValues) > 0; g++ {
		group := &p.trie.Groups[g]
		v := times(words.value, valueOfGroup[S](group))
		a := p.open.addMatch(p.table, lead, symbol(group.LHS), match[S]{value: v, group: g, body: b})
		if lead == noSymbol {
			p.row.addAll(a.lhs, lo, p.mask(&p.limits[p.table].rule, p.row.start, lo, trailValues), v)
		} else {
			accumulate(p.row.widen(&a.column, lo, lo+len(trailValues))[lo:], trailValues, v)
		}
	}
	p.meter.Tick(groups.Len() * (4 + len(trailValues)/4))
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
