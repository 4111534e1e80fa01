package request

import (
	"slices"
	"strings"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// copyRules returns the fallback rules for each different word that needs them, and any
// further arcs that those rules need.
func (s *State) copyRules(arcs []arc) (copies []rules.Extra, added []arc) {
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
		for _, rule := range s.rules.Config.Fallbacks {
			rule.Source = []grammar.Symbol{a.word}
			rule.Target = target
			s.addTemplateFeatures(&rule, s.rules.LabelName)
			copies = append(copies, rules.Extra{Rule: rule, Reason: rules.Fallback})
		}
	}
	return copies, added
}

func (s *State) needsCopy(a *arc) bool {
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

// groupsOf returns the groups of the rules whose source is a path, from all the tables so far.
func (s *State) groupsOf(path []grammar.Symbol) (groups []rules.Group) {
	for _, table := range s.rules.Tables {
		node := table.Root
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
func (s *State) copyOf(a *arc) []grammar.Symbol {
	if len(a.words) == 0 {
		return []grammar.Symbol{a.word}
	}
	policy := &s.spec.Fallback
	spelling := s.Words[a.words[0]]
	spared := policy.KeepDigits && strings.ContainsAny(spelling, "0123456789")
	if policy.Drop && !spared {
		return nil
	}
	return []grammar.Symbol{s.symbol(s.firstFactor(spelling) + policy.Suffix)}
}
