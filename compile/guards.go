package compile

import (
	"slices"

	"cairn/compile/internal/spool"
	"cairn/index"
	"cairn/index/grammar"
)

// Rules that ask for source labels have labels of their own; see index.Guard. This file
// joins such labels to the plain labels.

// guardedLabels returns the plain label of each label that has a source label.
func guardedLabels(labels []string) (plain []string) {
	for _, name := range labels {
		if guard := index.ParseGuard(name); guard.Source != "" {
			plain = append(plain, guard.Label)
		}
	}
	return plain
}

// addUnaryTable adds a table for some unary rules of the compiler's, and returns its number.
func addUnaryTable(spec *grammar.Spec, name string) int {
	spec.Tables = append(slices.Clip(spec.Tables), grammar.Table{Name: name, Glue: true, Structural: true, Unary: grammar.UnaryAnywhere})
	return len(spec.Tables) - 1
}

// guardRules returns a unary rule for each guarded label.
func (s *ruleSet) guardRules() (rules []spool.Rule) {
	for id, name := range s.meta.Labels {
		guard := index.ParseGuard(name)
		switch {
		case guard.Source == "":
		case guard.InGap:
			rules = append(rules, unaryRule(s.guardTable, uint32(id), s.label(guard.Label)))
		default:
			rules = append(rules, unaryRule(s.guardTable, s.label(guard.Label), uint32(id)))
		}
	}
	return rules
}

// unaryRule returns a rule that the compiler adds, and that has no features.
func unaryRule(table int, lhs, gap uint32) spool.Rule {
	return spool.Rule{Table: table, Rule: grammar.Rule{
		LHS: lhs, Source: []grammar.Symbol{grammar.Gap.Of(gap)}, Target: []grammar.Symbol{grammar.Gap.Of(0)},
	}}
}
