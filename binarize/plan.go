package binarize

import (
	"context"
	"maps"
	"slices"

	"cairn/index/grammar"
)

// Binary is the rule that builds a sequence symbol from two shorter symbols.
type Binary struct{ Left, Right uint32 }

// Plan is a binarization of a surveyed grammar. It is safe for concurrent use.
type Plan struct {
	// Rules has one rule per symbol introduced. Rule i builds the symbol whose
	// id is the number of labels plus i.
	Rules []Binary
	// Proven reports that the Optimal policy ran to its end.
	Proven bool

	survey *Survey
	labels int
	ids    map[sequence]uint32
	splits map[sequence]int
}

// Plan binarizes the surveyed grammar, whose labels are numbered below labels.
// The result does not depend on the order in which rules were seen. When ctx
// ends, Optimal keeps the best that it has found, which is never worse than Greedy.
func (s *Survey) Plan(ctx context.Context, labels int, policy Policy) *Plan {
	p := &Plan{survey: s, labels: labels, ids: map[sequence]uint32{}}
	solved := newSolution(s)
	solved.splitAll(policy)
	if policy == Optimal {
		p.Proven = solved.optimize(ctx)
	}
	p.splits = solved.splits
	for _, seq := range slices.SortedFunc(maps.Keys(solved.uses), shortestFirst) {
		p.ids[seq] = uint32(labels + len(p.Rules))
		p.Rules = append(p.Rules, p.halves(seq))
	}
	return p
}

func (p *Plan) id(seq sequence) uint32 {
	if seq.len() == 1 {
		return seq.label()
	}
	return p.ids[seq]
}

func (p *Plan) halves(seq sequence) Binary {
	left, right := seq.cut(p.splits[seq])
	return Binary{p.id(left), p.id(right)}
}

// LNF appends a surveyed source side in lexical normal form (§3.1): each run of
// gaps in a lexical rule becomes one symbol, and a non-lexical rule keeps at
// most two. A binary non-lexical rule is written right child first, followed by
// its left child as a Lead.
func (p *Plan) LNF(dst, source []grammar.Symbol) []grammar.Symbol {
	var buf [64]byte
	for piece := range pieces(source) {
		switch len(piece) {
		case 1:
			dst = append(dst, piece[0])
		case len(source):
			rule := p.halves(sequence(appendLabels(buf[:0], piece)))
			dst = append(dst, grammar.Gap.Of(rule.Right), grammar.Lead.Of(rule.Left))
		default:
			dst = append(dst, grammar.Gap.Of(p.ids[sequence(appendLabels(buf[:0], piece))]))
		}
	}
	return dst
}

// ALNF is LNF with a lexical rule's leading gap moved to the end as a Lead, so
// that the rule is found by its first word (§3.3). The binary rules that attach
// the outer gaps, such as S -> NNP S\NNP, follow from the result and the rule's
// left-hand side, so they are not spelled out.
func (p *Plan) ALNF(dst, source []grammar.Symbol) []grammar.Symbol {
	start := len(dst)
	dst = p.LNF(dst, source)
	if path := dst[start:]; len(path) > 1 && path[0].Kind() == grammar.Gap && path[1].Kind() == grammar.Word {
		lead := grammar.Lead.Of(path[0].ID())
		copy(path, path[1:])
		path[len(path)-1] = lead
	}
	return dst
}
