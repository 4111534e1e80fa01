package source

import (
	"slices"
	"strings"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
	"cairn/index/input"
)

// addCopyRules adds the fallback rules for each different word that needs them. It
// returns any further arcs that they need.
func (s *Source) addCopyRules(arcs []arc) (added []arc) {
	done := map[grammar.Symbol]bool{}
	for _, a := range arcs {
		if done[a.word] || !s.needsCopy(&a) {
			continue
		}
		target := s.copyOf(&a)
		if s.Input.Guards == nil {
			done[a.word] = true
		} else { // the same word may have a rule where it has another source label
			a.word = s.phraseWord(a.words)
			added = append(added, a)
		}
		for i := range s.rules.Config.Fallbacks {
			shape := s.identified(&s.rules.Config.Fallbacks[i], []grammar.Symbol{a.word}, target)
			s.rules.Add(shape, a.word, target)
		}
	}
	return added
}

func (s *Source) needsCopy(a *arc) bool {
	when := s.spec.Fallback.When
	if len(a.words) == 0 || a.translations != nil || a.role != asGiven || when == grammar.Never {
		return false
	}
	if when == grammar.Always {
		return true
	}
	return !slices.ContainsFunc(s.groupsOf([]grammar.Symbol{a.word}), func(g rules.Group) bool {
		applies := s.Input.Guards == nil || s.Input.Guards.Holds(g.LHS, a.from, a.to)
		return applies && (when == grammar.Unmatched || g.LHS == s.rules.Config.Fallbacks[0].LHS)
	})
}

// groupsOf returns the groups of the rules whose source is a path, from the model's tables
// and the request's own.
func (s *Source) groupsOf(path []grammar.Symbol) (groups []rules.Group) {
	made := len(s.rules.Config.Tables) // the table that is not complete yet
	for table := range s.rules.Tables {
		if table == made {
			continue
		}
		node := int32(table)
		for i := 0; i < len(path) && node != rules.NoNode; i++ {
			node = s.rules.Child(node, path[i])
		}
		if node != rules.NoNode {
			found := s.rules.GroupsAt(node)
			groups = append(groups, arena.Part(s.rules.Groups, found)...)
		}
	}
	return groups
}

// copyOf returns what a fallback rule writes for an arc's word: one word, or none.
func (s *Source) copyOf(a *arc) []grammar.Symbol {
	if len(a.words) == 0 {
		return []grammar.Symbol{a.word}
	}
	policy := &s.spec.Fallback
	spelling := s.Words[a.words[0]]
	spared := policy.KeepDigits && strings.ContainsAny(spelling, "0123456789")
	if policy.Drop && !spared {
		return nil
	}
	return []grammar.Symbol{s.symbol(input.KeepFactors(spelling, s.spec.Input.FactorDelimiter, 1) + policy.Suffix)}
}

// identified returns a shape with the rule's own feature, if the model gives rules one.
func (s *Source) identified(shape *rules.Shape, source, target []grammar.Symbol) *rules.Shape {
	if !s.spec.RuleIdentity {
		return shape
	}
	rule := grammar.Rule{LHS: shape.LHS, Source: source, Target: target}
	return s.withFeatures(shape, rule.Identity(s.inRules, s.rules.LabelName))
}

// withFeatures returns a copy of a shape in which the named features are 1.
func (s *Source) withFeatures(shape *rules.Shape, names ...string) *rules.Shape {
	more := *shape
	more.Sparse = slices.Clip(more.Sparse)
	for _, name := range names {
		more.Sparse = append(more.Sparse, grammar.Value{Feature: s.rules.Feature(name), Value: 1})
	}
	return &more
}
