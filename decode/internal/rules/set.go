package rules

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/meter"
	"cairn/index"
	"cairn/index/grammar"
)

// Rule is what a search needs of a rule.
type Rule struct {
	// Score leaves out the language models; Rank adds their estimates.
	Score, Rank float32
	target      arena.Range
}

// origin is what it takes to recover the rest of a rule.
type origin struct {
	// encoded is a compiled rule as it is stored in its table. It is nil for a
	// rule that was made for this request.
	encoded []byte `weigh:"no"`
	table   uint16

	sourceWords uint16
	shape       int32 // of a rule that was made: its place in Set.shapes
}

// Shape is a rule that is made for a request, apart from its two sides.
type Shape struct {
	LHS    uint32
	Sparse []grammar.Value
	// Structural marks a rule that is not the user's and has no features.
	Structural bool
}

// Set is a model's compiled tables, followed by one table of the rules that come
// with the request, together with the rules that have been loaded from them.
type Set struct {
	Trie
	Config *Config `weigh:"no"`
	Reader *index.Reader
	Rules  []Rule

	origins []origin // parallel to Rules
	targets []grammar.Symbol
	shapes  []*Shape `weigh:"no"`

	stored  storedTables
	request requestTable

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
	s.Trie = Trie{Meta: &config.Model.Meta, Tables: slices.Clone(config.Tables), meter: m}
	s.stored.set = s
	for range config.Tables {
		s.sources = append(s.sources, &s.stored)
	}
	s.request.set = s
	s.Tables = append(s.Tables, grammar.Table{Unary: grammar.UnaryNever})
	s.sources = append(s.sources, &s.request)
	return s
}

// Reset starts a request that has the given words and tree labels.
func (s *Set) Reset(symbols []grammar.Symbol) {
	s.reset()
	clear(s.origins) // so that the records they point into can be collected
	s.origins = s.origins[:0]
	s.Rules = s.Rules[:0]
	s.targets = s.targets[:0]
	s.shapes = s.shapes[:0]
	s.stored.reset(symbols)
	s.request.reset()
}

// Loaded returns the number of compiled trie nodes read for this request.
func (s *Set) Loaded() int { return s.stored.loaded }

// Target returns the target side of rule r.
func (s *Set) Target(r int32) []grammar.Symbol { return arena.Part(s.targets, s.Rules[r].target) }

// addGrouped adds the rules of one source side, sorted by left-hand side and then
// best first, and a group for each left-hand side.
func (s *Set) addGrouped(list []candidate) {
	if s.Config.NoLM {
		for i := range list {
			list[i].Rank = list[i].Score
		}
	}
	if len(list) > 1 {
		slices.SortStableFunc(list, func(a, b candidate) int {
			if a.lhs != b.lhs {
				return cmp.Compare(a.lhs, b.lhs)
			}
			return cmp.Compare(b.Rank, a.Rank)
		})
	}
	for i := range list {
		c := &list[i]
		id := arena.Push(&s.Rules, c.Rule)
		s.origins = append(s.origins, c.origin)
		if i == 0 || c.lhs != list[i-1].lhs {
			s.Groups = append(s.Groups, Group{LHS: c.lhs, Rules: arena.Range{From: id}, Best: c.Rank})
		}
		s.Groups[len(s.Groups)-1].Rules.To = id + 1
	}
}

// make scores a rule that is in no compiled table.
func (s *Set) make(shape *Shape, sourceWords int, target []grammar.Symbol) candidate {
	c := candidate{lhs: shape.LHS}
	c.target = arena.Extend(&s.targets, target)
	c.origin = origin{sourceWords: uint16(sourceWords), shape: arena.Push(&s.shapes, shape)}
	if !shape.Structural {
		rule := grammar.Rule{Target: target, Sparse: shape.Sparse, Estimates: s.rule.Estimates}
		s.Config.Scorer.Estimate(&rule)
		s.rule.Estimates = rule.Estimates // for its memory
		c.Score, c.Rank = s.Config.Scorer.Score(index.NoTable, sourceWords, &rule, s.Config.NoLM)
	}
	return c
}

// AddSingle makes a rule that is in no trie, and returns its group.
func (s *Set) AddSingle(shape *Shape, sourceWords int, target []grammar.Symbol) int32 {
	s.addGrouped([]candidate{s.make(shape, sourceWords, target)})
	return int32(len(s.Groups) - 1)
}

// AddGoal makes the rule at the top of every derivation, and returns its group.
// It supplies the sentence markers to a model whose rules do not.
func (s *Set) AddGoal() int32 {
	target := []grammar.Symbol{grammar.Gap.Of(0)}
	if !s.Meta.Spec.Input.Markers {
		target = []grammar.Symbol{grammar.Word.Of(grammar.Begin), grammar.Gap.Of(0), grammar.Word.Of(grammar.End)}
	}
	return s.AddSingle(&Shape{Structural: true}, 0, target)
}

// Detail is everything about a rule, which only a finished derivation needs.
type Detail struct {
	grammar.Rule
	Table       int // index.NoTable for a rule that was made for the request
	SourceWords int
	Structural  bool
}

// Detail returns rule r in full, except for its source side.
func (s *Set) Detail(r int32) (Detail, error) {
	from := &s.origins[r]
	d := Detail{SourceWords: int(from.sourceWords)}
	if from.encoded == nil {
		shape := s.shapes[from.shape]
		d.Rule = grammar.Rule{LHS: shape.LHS, Target: s.Target(r), Sparse: shape.Sparse}
		d.Table = index.NoTable
		d.Structural = shape.Structural
		return d, nil
	}
	d.Table = int(from.table)
	d.Structural = s.Tables[from.table].Structural
	_, err := s.Meta.ReadRule(from.encoded, d.Table, &d.Rule)
	return d, err
}
