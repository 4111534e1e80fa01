package compile

import (
	"slices"

	"cairn/compile/internal/spool"
	"cairn/index"
	"cairn/index/grammar"
)

// shallow rewrites a grammar so that hierarchical rules nest at most N deep
// (Huck et al. 2013, §3). Each label X gets levels: X^0 is the paper's XP, the
// phrases; X^n is a phrase or a hierarchical rule over level n-1; and level N
// keeps the name X, so glue rules see both kinds. A derivation has one analysis,
// so none is counted twice.
type shallow struct {
	levels [][]uint32 // by label, then level; nil for glue labels
	inner  []bool     // by label: the levels 1 to N-1, whose rules are copies
	table  int        // holds the rules X^n -> X^0
}

func shallowLabels(base []string, depth int) (added []string) {
	for _, label := range base {
		for level := range depth {
			added = append(added, index.ShallowLabel(label, level))
		}
	}
	return added
}

// newShallow adapts m, whose labels must include shallowLabels(base, depth).
func newShallow(m *index.Meta, base []string, depth int) *shallow {
	s := &shallow{levels: make([][]uint32, len(m.Labels)), inner: make([]bool, len(m.Labels)), table: len(m.Spec.Tables)}
	for _, label := range base {
		top, _ := m.Label(label)
		for level := range depth {
			id, _ := m.Label(index.ShallowLabel(label, level))
			s.levels[top] = append(s.levels[top], id)
			s.inner[id] = level > 0
		}
		s.levels[top] = append(s.levels[top], top)
	}
	for i, r := range m.Spec.Fallback.Rules {
		if _, isBase := slices.BinarySearch(base, r.Label); isBase {
			m.Spec.Fallback.Rules[i].Label = index.ShallowLabel(r.Label, 0)
		}
	}
	m.Shallow = depth
	m.Spec.Tables = append(m.Spec.Tables, grammar.Table{Name: "shallow", Glue: true, Structural: true})
	return s
}

// rewrite calls emit for each rule that r becomes, changing r as it goes.
func (s *shallow) rewrite(r *spool.Rule, emit func(*spool.Rule) error) error {
	lhs := s.levels[r.LHS]
	if lhs == nil {
		return emit(r)
	}
	if grammar.Gap.Count(r.Source) == 0 {
		r.LHS = lhs[0]
		return emit(r)
	}
	var buf [16]grammar.Symbol
	source := append(buf[:0], r.Source...)
	for level := 1; level < len(lhs); level++ {
		for i, symbol := range source {
			if symbol.Kind() == grammar.Gap && s.levels[symbol.ID()] != nil {
				r.Source[i] = grammar.Gap.Of(s.levels[symbol.ID()][level-1])
			}
		}
		r.LHS = lhs[level]
		if err := emit(r); err != nil {
			return err
		}
	}
	return nil
}

// lifts returns the rules X^n -> X^0.
func (s *shallow) lifts() (rules []spool.Rule) {
	for _, levels := range s.levels {
		for level := 1; level < len(levels); level++ {
			rules = append(rules, unaryRule(s.table, levels[level], levels[0]))
		}
	}
	return rules
}
