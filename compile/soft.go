package compile

import (
	"maps"
	"slices"

	"cairn/compile/internal/spool"
	"cairn/index"
	"cairn/index/grammar"
)

// A gap that has soft matches gets a label of its own; see index.SoftLabel. This file
// joins such labels to the plain labels.

// eachSoftMatch visits the soft matches that can occur, which need both of their labels.
func eachSoftMatch(m *index.Meta, visit func(*grammar.Template, grammar.SoftMatch)) {
	for _, t := range m.Spec.TemplatesOf(grammar.SoftMatchingFeature) {
		for _, match := range t.Matches {
			_, hasLabel := m.Label(match.Label)
			_, hasGap := m.Label(match.Gap)
			if hasLabel && hasGap || m.Spec.RulesPerSentence {
				visit(t, match)
			}
		}
	}
}

func labelsForSoftMatches(m *index.Meta) (labels []string) {
	eachSoftMatch(m, func(_ *grammar.Template, match grammar.SoftMatch) {
		labels = append(labels, match.Label, match.Gap, index.SoftLabel(match.Gap))
	})
	return labels
}

// softFeatures returns the features of the rules that softRules returns.
func softFeatures(m *index.Meta) (names []string) {
	eachSoftMatch(m, func(t *grammar.Template, match grammar.SoftMatch) {
		t.MatchFeatures(match, func(name string, _ float32) { names = append(names, name) })
	})
	return names
}

// addSoftTable must come once the labels have their final ids.
func (s *ruleSet) addSoftTable() {
	s.softLabels = s.meta.SoftLabels()
	s.softTable = addUnaryTable(&s.meta.Spec, "soft matches")
}

// softRules returns a unary rule for each label that may fill a soft gap.
func (s *ruleSet) softRules() (rules []spool.Rule) {
	for _, plain := range slices.Sorted(maps.Keys(s.softLabels)) {
		rules = append(rules, unaryRule(s.softTable, s.softLabels[plain], plain))
	}
	eachSoftMatch(s.meta, func(t *grammar.Template, match grammar.SoftMatch) {
		rule := unaryRule(s.softTable, s.softLabels[s.label(match.Gap)], s.label(match.Label))
		t.MatchFeatures(match, func(name string, value float32) {
			rule.Sparse = append(rule.Sparse, grammar.Value{Feature: s.softFeatureIDs[name], Value: value})
		})
		rules = append(rules, rule)
	})
	return rules
}
