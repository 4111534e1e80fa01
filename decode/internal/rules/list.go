package rules

import (
	"bytes"
	"cmp"
	"slices"

	"cairn/index"
	"cairn/index/grammar"
)

// Group is the rules that share a source side and a left-hand side, best first.
type Group struct {
	LHS   uint32
	Rules Range
	// Best is the first rule's Rank.
	Best float32
}

// Rule is a scored rule.
type Rule struct {
	// Score leaves out the language models; Rank adds their estimates.
	Score, Rank float32

	encoded     []byte // nil for a rule made up for this sentence
	target      Range
	table       int16 // or, for a rule that is made up, structural or a fallback's number
	sourceWords uint16
}

// structural marks the goal rule.
const structural = -1

type loadedRule struct {
	Rule
	lhs uint32
}

// Target returns the target side of rule r.
func (s *Set) Target(r int32) []grammar.Symbol {
	at := s.Rules[r].target
	return s.targets[at.From:at.To]
}

// GroupsAt returns the groups of the rules at trie node n, within the table limit.
func (s *Set) GroupsAt(n int32) Range {
	if s.Nodes[n].groups.To < 0 {
		s.loadGroups(n)
	}
	return s.Nodes[n].groups
}

func (s *Set) addTarget(target []grammar.Symbol) Range {
	s.targets = append(s.targets, target...)
	return Range{int32(len(s.targets) - len(target)), int32(len(s.targets))}
}

func (s *Set) loadGroups(n int32) {
	var stored index.Node
	s.open(n, &stored)
	table, words := int(s.Nodes[n].table), s.Nodes[n].words
	limit, list := s.Tables[table].Limit, s.loading[:0]
	if gaps := s.Gaps(int32(table)); gaps.From <= n && n < gaps.To {
		limit = 0 // unary rules are exempt
	}
	for len(list) < limit || limit == 0 || s.Reweighted {
		encoded := s.Reader.NextRule(&stored.List, table, &s.rule)
		if encoded == nil {
			break
		}
		r := Rule{encoded: encoded, target: s.addTarget(s.rule.Target), table: int16(table), sourceWords: words}
		if r.Score, r.Rank = s.Scorer.Score(table, int(words), &s.rule, s.NoLM); s.NoLM && s.Reweighted {
			_, r.Rank = s.Scorer.Score(table, int(words), &s.rule, false)
		}
		list = append(list, loadedRule{r, s.rule.LHS})
	}
	s.meter.Tick(10 * (1 + len(list)))
	if s.loading = list; s.Reweighted {
		slices.SortFunc(list, func(a, b loadedRule) int {
			if a.Rank != b.Rank {
				return cmp.Compare(b.Rank, a.Rank)
			}
			return bytes.Compare(a.encoded, b.encoded)
		})
		if limit > 0 {
			list = list[:min(limit, len(list))]
		}
	}
	first := int32(len(s.Groups))
	s.group(list)
	s.Nodes[n].groups = Range{first, int32(len(s.Groups))}
}

// group adds a list's rules, sorted by left-hand side and then best first.
func (s *Set) group(list []loadedRule) {
	if s.NoLM {
		for i := range list {
			list[i].Rank = list[i].Score
		}
	}
	if len(list) > 1 {
		slices.SortStableFunc(list, func(a, b loadedRule) int {
			if a.lhs != b.lhs {
				return cmp.Compare(a.lhs, b.lhs)
			}
			return cmp.Compare(b.Rank, a.Rank)
		})
	}
	for i := range list {
		if at := int32(len(s.Rules)); i == 0 || list[i].lhs != list[i-1].lhs {
			s.Groups = append(s.Groups, Group{list[i].lhs, Range{at, at}, list[i].Rank})
		}
		s.Rules = append(s.Rules, list[i].Rule)
		s.Groups[len(s.Groups)-1].Rules.To++
	}
}

func (s *Set) addSingle(lhs uint32, r Rule) int32 {
	at := int32(len(s.Rules))
	s.Rules, s.Groups = append(s.Rules, r), append(s.Groups, Group{lhs, Range{at, at + 1}, r.Rank})
	return int32(len(s.Groups) - 1)
}

// AddFallback makes fallback rule number i with the given target, and returns its group.
func (s *Set) AddFallback(i, sourceWords int, target []grammar.Symbol) int32 {
	rule := s.Fallbacks[i]
	rule.Target, rule.Estimates = target, s.rule.Estimates
	s.Scorer.Estimate(&rule)
	r := Rule{target: s.addTarget(target), table: int16(i), sourceWords: uint16(sourceWords)}
	r.Score, r.Rank = s.Scorer.Score(index.NoTable, sourceWords, &rule, s.NoLM)
	return s.addSingle(rule.LHS, r)
}

// AddGoal makes the rule at the top of every derivation, and returns its group.
// It supplies the sentence markers to a model whose rules do not.
func (s *Set) AddGoal() int32 {
	target := []grammar.Symbol{grammar.Word.Of(grammar.Begin), grammar.Gap.Of(0), grammar.Word.Of(grammar.End)}
	if s.Model.Spec.Input.Markers {
		target = target[1:2]
	}
	return s.addSingle(0, Rule{target: s.addTarget(target), table: structural})
}

// Detail is everything about a rule, which only a finished derivation needs.
type Detail struct {
	grammar.Rule
	Table       int // index.NoTable for a fallback rule
	SourceWords int
	// Structural marks a rule that is not the user's and has no features.
	Structural bool
}

// Detail returns rule r in full, except for its source side.
func (s *Set) Detail(r int32) (Detail, error) {
	rule := &s.Rules[r]
	d := Detail{Table: index.NoTable, SourceWords: int(rule.sourceWords)}
	switch {
	case rule.encoded != nil:
		d.Table, d.Structural = int(rule.table), s.Tables[rule.table].Structural
		_, err := s.Model.ReadRule(rule.encoded, d.Table, &d.Rule)
		return d, err
	case rule.table == structural:
		d.Structural = true
	default:
		d.Rule = s.Fallbacks[rule.table]
	}
	d.Target = s.Target(r)
	return d, nil
}
