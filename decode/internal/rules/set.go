package rules

import (
	"cmp"
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/meter"
	"cairn/index"
	"cairn/index/grammar"
)

// Rule is what a search needs of a rule.
type Rule struct {
	// Score leaves out the language models. Estimate adds their scores of the rule's own words.
	Score, Estimate float32
	target          arena.Range
}

// origin is what it takes to recover the rest of a rule.
type origin struct {
	// place is where a compiled rule is stored. It is zero for an extra rule.
	place index.Place `measure:"no"`
	table uint16

	sourceWords uint16
	extra       extraID // of an extra rule
}

// Set is a grammar for one request, together with the rules that have been loaded from it.
// Its tables are the model's, and then any that AddTable has added.
type Set struct {
	Trie
	Config *Config `measure:"no"`
	Reader *index.Reader
	Rules  []Rule
	// Admits, if not nil, says which target sides may be used. It applies after the table limit.
	Admits func(target []grammar.Symbol) bool

	// Signature, if not nil, keeps compiled rules from adding or dropping numbers. It must always be the same function.
	Signature func(word string) uint32

	signatures signatures
	origins    []origin // by rule
	targets    []grammar.Symbol

	stored  storedTables
	extras  extras
	names   names
	singles arena.Table // by rule: a group of that rule alone

	// Scratch memory:
	rule    grammar.Rule
	loading []candidate
}

// candidate is a rule on its way into a group.
type candidate struct {
	Rule
	origin
	lhs uint32
}

// New returns an empty set.
func New(config *Config, m *meter.Meter) *Set {
	s := &Set{Config: config, Reader: config.Model.NewReader()}
	s.Trie = Trie{Meta: &config.Model.Meta, meter: m}
	s.stored.set = s
	return s
}

// Reset starts a request that has the given words and tree labels. labels has any labels
// that its extra rules will use.
func (s *Set) Reset(symbols []grammar.Symbol, labels ...string) {
	s.reset()
	s.Admits = nil
	s.names = names{}
	for _, label := range labels {
		s.addLabel(label)
	}
	s.singles.Reset()
	clear(s.origins) // so that the records they point into can be collected
	s.origins = s.origins[:0]
	s.Rules = s.Rules[:0]
	s.targets = s.targets[:0]
	s.extras.reset()
	s.stored.reset(symbols)
}

// Loaded returns the number of compiled trie nodes read for this request.
func (s *Set) Loaded() int { return s.stored.loaded }

// Target returns the target side of rule r.
func (s *Set) Target(r RuleID) []grammar.Symbol { return arena.Part(s.targets, s.Rules[r].target) }

// addGrouped adds the rules of one source side, sorted by left-hand side and then
// best first, and a group for each left-hand side.
func (s *Set) addGrouped(list []candidate) {
	if s.Config.NoLM {
		for i := range list {
			list[i].Estimate = list[i].Score
		}
	}
	if len(list) > 1 {
		slices.SortStableFunc(list, func(a, b candidate) int {
			if a.lhs != b.lhs {
				return cmp.Compare(a.lhs, b.lhs)
			}
			return cmp.Compare(b.Estimate, a.Estimate)
		})
	}
	for i := range list {
		c := &list[i]
		if i == 0 || c.lhs != list[i-1].lhs {
			s.Groups = append(s.Groups, Group{LHS: c.lhs, Rules: arena.IDsSince[RuleID](s.Rules, len(s.Rules)), Best: float32(math.Inf(-1))})
		}
		if s.Admits != nil && !s.Admits(arena.Part(s.targets, c.target)) {
			continue // its group stays, since whether a word is copied must not depend on this
		}
		group := &s.Groups[len(s.Groups)-1]
		if group.Rules.Empty() {
			group.Best = c.Estimate
		}
		group.Rules.To++
		s.Rules = append(s.Rules, c.Rule)
		s.origins = append(s.origins, c.origin)
	}
}

// limitAt returns the table limit for a node's rules. Unary rules have none.
func (s *Set) limitAt(n NodeID) int {
	table := &s.Tables[s.Nodes[n].table]
	if unary := s.Gaps(table.Root); unary.From <= n && n < unary.To {
		return 0
	}
	return table.Limit
}

// Single returns a group that has only one rule of another group.
func (s *Set) Single(group GroupID, rule RuleID) GroupID {
	id, added := arena.InternID(&s.singles, uint64(rule), GroupID(len(s.Groups)))
	if added {
		s.Groups = append(s.Groups, Group{LHS: s.Groups[group].LHS, Rules: arena.IDs[RuleID]{From: rule, To: rule + 1}, Best: s.Rules[rule].Estimate})
	}
	return id
}

// WithBonus returns a copy of a group, in which each rule scores more by its bonus. There is a bonus for each of the group's rules.
func (s *Set) WithBonus(group GroupID, bonuses []float32) GroupID {
	list := s.loading[:0]
	for i, bonus := range bonuses {
		rule := s.Groups[group].Rules.From + RuleID(i)
		c := candidate{s.Rules[rule], s.origins[rule], s.Groups[group].LHS}
		c.Score += bonus
		c.Estimate += bonus
		list = append(list, c)
	}
	s.loading = list
	s.addGrouped(list)
	return GroupID(len(s.Groups) - 1)
}

// AddGoal makes the rule at the top of every derivation, and returns its group.
// It supplies the sentence markers to a model whose rules do not.
func (s *Set) AddGoal() GroupID {
	target := []grammar.Symbol{grammar.Gap.Of(0)}
	if !s.Meta.Spec.Input.Markers {
		target = []grammar.Symbol{grammar.Word.Of(grammar.Begin), grammar.Gap.Of(0), grammar.Word.Of(grammar.End)}
	}
	admits := s.Admits // which knows nothing of these markers
	s.Admits = nil
	defer func() { s.Admits = admits }()
	return s.Group(Extra{Rule: grammar.Rule{Target: target}, Reason: Goal})
}

// Detail is everything about a rule, which only a finished derivation needs.
type Detail struct {
	grammar.Rule
	Table       int // or index.NoTable
	SourceWords int
	Structural  bool
	// Reason says why an extra rule was made.
	Reason Reason
}

// Detail returns rule r in full, except for its source side.
func (s *Set) Detail(r RuleID) (Detail, error) {
	from := &s.origins[r]
	d := Detail{SourceWords: int(from.sourceWords)}
	if from.place.IsZero() {
		extra := &s.extras.list[from.extra]
		d.Rule = grammar.Rule{LHS: extra.lhs, Target: s.Target(r), Sparse: arena.Part(s.extras.values, extra.sparse), Links: arena.Part(s.extras.links, extra.links)}
		d.Table = s.countedTable(extra.reason)
		d.Structural = extra.reason == Goal
		d.Reason = extra.reason
		return d, nil
	}
	d.Table = int(from.table)
	d.Structural = s.Tables[from.table].Structural
	s.Reader.RuleAt(from.place, d.Table, &d.Rule)
	return d, s.Reader.Err()
}
