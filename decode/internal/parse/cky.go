package parse

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
)

// cky parses rules in lexical normal form, anchored or not, in cubic time. It has
// the three phases of DeNero et al. (2009, §4), but each works on whole columns:
//
//	lexical  once a row: match the rules whose first word starts the row
//	unary    once a span: apply the rules with a single gap
//	binary   once a span: put the span in the leading gap of what follows it
//
// Rows are filled from right to left. So when a rule's first word is matched, the row in which its
// leading gap starts is not filled yet. The match waits for that row in an anchor; see anchor.go.
type cky[S Semiring] struct {
	chart[S]

	// open collects the open row's matches, and rows keeps each finished row's matches. They have
	// slices of their own, since growing one slice for a whole long sentence would double
	// its memory for a moment.
	open openAnchors[S]
	rows []anchors[S]

	// The rules being matched:
	table rules.TableID
	limit int    // the furthest end that they may reach
	lead  symbol // their leading gap, if the trie has it before their words

	// survivors, if not nil, is what a coarse pass left.
	survivors *survivors

	rowLabels []symbol // scratch
}

func (p *cky[S]) parse(in *Input) {
	p.reset(in)
	p.rows = arena.Resize(p.rows, p.n)
	for start := p.n - 1; start >= 0; start-- {
		p.row.begin(start)
		p.open.reset(start)
		p.lexicalPhase()
		// A sequence may end beyond what the row has reached so far.
		for end := start + 1; end <= p.n && (end <= p.row.last || len(p.sequences.list) > 0); end++ {
			p.prune(end)
			p.unaryPhase(end)
			p.binaryPhase(end)
		}
		p.endRow()
		p.anchorBinaryRules()
		p.endAnchors()
	}
}

func (p *cky[S]) aim(table rules.TableID) {
	p.table = table
	p.limit = p.limits[table].ruleEnd(p.row.start)
	p.lead = noSymbol
}

// lexicalPhase is §4.2: a depth-first search of the trie, from the row's start.
func (p *cky[S]) lexicalPhase() {
	for table := range p.trie.TableCount() {
		p.aim(table)
		root := p.trie.Tables[table].Root
		p.matchWords(emptyPrefix, root, noSymbol)
		if p.trie.Meta.Form != index.LNF || p.row.start == 0 {
			continue
		}
		// Unanchored rules are anchored here, by starting after their first gap.
		leads := p.trie.Gaps(root)
		p.meter.Tick(leads.Len())
		for node := leads.From; node < leads.To; node++ {
			if !p.trie.Keyed(node).Empty() {
				p.lead = p.symbolAt(node)
				p.matchWords(emptyPrefix, node, noSymbol)
			}
		}
	}
}

// matchWords extends a prefix by the gap, if there is one, and then by each word
// that the trie has at node.
func (p *cky[S]) matchWords(shorter prefixID, node rules.NodeID, gap symbol) {
	words := p.trie.Keyed(node)
	for child := words.From; child < words.To; child++ {
		longer, ok := p.extendByWord(&p.open.prefixes, p.table, shorter, gap, p.trie.Nodes[child].Symbol, p.limit)
		if !ok {
			continue
		}
		matches := len(p.open.matches)
		p.matchAfterWord(longer, child)
		if len(p.open.matches) == matches {
			p.open.prefixes.drop(longer) // no rule needs it
		}
	}
}

// matchAfterWord handles a prefix that ends with a word and has reached a trie node. A
// rule may end here, go on with a word, end with a gap, or go on with a gap and a
// word. The normal form rules out two gaps in a row.
func (p *cky[S]) matchAfterWord(id prefixID, node rules.NodeID) {
	ends := p.open.prefixes.list[id].ends
	for end := ends.From; end < ends.To; end++ {
		p.addMatches(node, body{last: end, trail: noSymbol})
	}
	if int(p.open.prefixes.ends[ends.To-1].at) == p.limit {
		ends.To-- // nothing can follow that end
	}
	if ends.Empty() {
		return
	}
	p.matchWords(id, node, noSymbol)
	gaps := p.trie.Gaps(node)
	p.meter.Tick(1 + gaps.Len())
	for child := gaps.From; child < gaps.To; child++ {
		gap := p.symbolAt(child)
		fits := false
		for end := ends.From; end < ends.To; end++ {
			col := p.column(p.table, gap, int(p.open.prefixes.ends[end].at))
			if !col.empty() && int(col.lo) <= p.limit {
				fits = true
				p.addMatches(child, body{last: end, trail: gap, ends: col})
			}
		}
		if fits {
			p.matchWords(id, child, gap)
		}
	}
}

// binaryPhase is §4.1 for one split point. What ends there in the open row is the
// left child, and each anchor that starts there is the right child.
func (p *cky[S]) binaryPhase(split int) {
	if split == p.n {
		return
	}
	start := p.row.start
	anchors := p.rows[split].list
	p.meter.Tick(1 + len(anchors)/4)
	for len(anchors) > 0 {
		same := anchors[:anchors[0].alike]
		anchors = anchors[len(same):]
		table := same[0].table
		limit := p.limits[table].ruleEnd(start)
		if same[0].lead == noSymbol || split >= limit || !p.limits[table].startsAt(start) {
			continue
		}
		left := p.openValue(table, same[0].lead, split)
		if left == zero[S]() {
			continue
		}
		for i := range same {
			p.attach(same[i].lhs, left, same[i].column, table)
		}
	}
}

// anchorBinaryRules anchors the non-lexical rules whose right child starts the row
// that was just finished. The trie has that child first, and the left child as a lead.
func (p *cky[S]) anchorBinaryRules() {
	if p.row.start == 0 {
		return
	}
	// The work follows the row's labels and not the trie's, which may be far more.
	p.rowLabels = append(p.rowLabels[:0], p.row.touched...)
	p.rowLabels = slices.DeleteFunc(p.rowLabels, func(s symbol) bool { return !p.isLabel(s) })
	slices.Sort(p.rowLabels)
	for table := range p.trie.TableCount() {
		p.aim(table)
		root := p.trie.Tables[table].Root
		for _, label := range p.rowLabels {
			if node := p.trie.Child(root, grammar.Gap.Of(uint32(label))); node != rules.NoNode {
				p.anchorRightChild(node)
			}
		}
		sequences := p.trie.SequenceGaps(root)
		p.meter.Tick(len(p.rowLabels) + sequences.Len())
		for node := sequences.From; node < sequences.To; node++ {
			// A sequence's column is costly, and in LNF it may be only a leading gap.
			if !p.trie.Leads(node).Empty() {
				p.anchorRightChild(node)
			}
		}
	}
}

func (p *cky[S]) anchorRightChild(node rules.NodeID) {
	right := p.symbolAt(node)
	if col := p.column(p.table, right, p.row.start); !col.empty() {
		p.addLeads(node, body{last: emptyEnd, trail: right, ends: col})
	}
}

// prune erases the labels over the open row's span with the given end that did not
// survive the coarse pass.
func (p *cky[S]) prune(end int) {
	if p.survivors == nil {
		return
	}
	cell := p.cell(p.row.start, end)
	for _, s := range p.row.touched {
		if p.isLabel(s) && p.row.value(s, end) != zero[S]() && !p.survivors.has(cell, p.trie.CoarseLabel(uint32(s))) {
			p.row.erase(s, end)
		}
	}
}
