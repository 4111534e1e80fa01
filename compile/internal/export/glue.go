package export

import (
	"slices"

	"cairn/index/grammar"
)

// glue rewrites the glue rules between toolkits whose rules translate the
// sentence markers and toolkits whose rules do not.
type glue struct {
	*Writer
	goal  uint32
	unary bool // whether any other unary rule was seen
}

func begin() grammar.Symbol { return grammar.Word.Of(grammar.Begin) }
func end() grammar.Symbol   { return grammar.Word.Of(grammar.End) }

func newGlue(d *Writer) *glue {
	g := &glue{Writer: d}
	g.goal, _ = d.Label(d.Spec.Goal)
	for t := 0; t < len(d.Tables) && d.Spec.Goal == ""; t++ {
		for r := range d.reader.Rules(t, func(word grammar.Symbol) bool { return word == begin() }) {
			if len(r.Source) == 1 && r.Source[0] == begin() {
				g.goal = r.LHS
			}
		}
	}
	return g
}

func (g *glue) editor(t int) editor {
	if !g.Foreign {
		return unchanged
	}
	closed := false
	return func(r *grammar.Rule) []*grammar.Rule {
		unary := len(r.Source) == 1 && r.Source[0].Kind() == grammar.Gap
		r = g.leftBranching(r)
		switch markers := g.Spec.Input.Markers; {
		case unary && g.Spec.Tables[t].Unary == grammar.UnaryNever:
			return nil
		case r.LHS != g.goal || markers == g.can.Markers:
			g.unary = g.unary || unary
			return unchanged(r)
		case markers:
			return g.withoutMarkers(r)
		}
		out := g.withMarkers(r, !closed)
		closed = true
		return out
	}
}

// edited returns r with other sides and without its alignment.
func edited(r *grammar.Rule, source, target []grammar.Symbol) *grammar.Rule {
	return &grammar.Rule{LHS: r.LHS, Source: source, Target: target, Dense: r.Dense, Sparse: r.Sparse}
}

// withoutMarkers drops the markers from a goal rule. The goal over <s> alone is
// then empty, so a rule that starts with the goal also gets a form without it.
func (g *glue) withoutMarkers(r *grammar.Rule) (out []*grammar.Rule) {
	strip := func(side []grammar.Symbol) []grammar.Symbol {
		return slices.DeleteFunc(slices.Clone(side), func(s grammar.Symbol) bool { return s == begin() || s == end() })
	}
	source, target, goal := strip(r.Source), strip(r.Target), grammar.Gap.Of(g.goal)
	if len(source) == 0 || len(source) == 1 && source[0] == goal {
		return nil
	}
	out = append(out, edited(r, source, target))
	if source[0] != goal {
		return out
	}
	var shorter []grammar.Symbol
	for _, s := range target {
		if s.Kind() == grammar.Word {
			shorter = append(shorter, s)
		} else if s.ID() > 0 {
			shorter = append(shorter, grammar.Gap.Of(s.ID()-1))
		}
	}
	return append(out, edited(r, source[1:], shorter))
}

// leftBranching turns the right-branching S -> X S into S -> S X, since most toolkits
// apply glue only from the first word.
func (g *glue) leftBranching(r *grammar.Rule) *grammar.Rule {
	goal := grammar.Gap.Of(g.goal)
	if r.LHS == g.goal && len(r.Source) == 2 && r.Source[0].Kind() == grammar.Gap && r.Source[1] == goal &&
		slices.Equal(r.Target, []grammar.Symbol{grammar.Gap.Of(0), grammar.Gap.Of(1)}) {
		return edited(r, []grammar.Symbol{goal, r.Source[0]}, r.Target)
	}
	return r
}

// withMarkers makes a goal rule that does not extend the goal start from <s>,
// and with closing adds the rule that takes </s>.
func (g *glue) withMarkers(r *grammar.Rule, closing bool) (out []*grammar.Rule) {
	goal, first := grammar.Gap.Of(g.goal), grammar.Gap.Of(0)
	if r.Source[0] != goal {
		r = edited(r, slices.Concat([]grammar.Symbol{begin()}, r.Source), slices.Concat([]grammar.Symbol{begin()}, r.Target))
	}
	out = append(out, r)
	if closing {
		out = append(out, &grammar.Rule{LHS: g.goal, Source: []grammar.Symbol{goal, end()}, Target: []grammar.Symbol{first, end()}})
	}
	return out
}
