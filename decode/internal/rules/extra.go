package rules

import (
	"iter"

	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
)

// Extra is a rule that is in no compiled table, and that lasts for one request. The set copies
// it, so its slices are only borrowed.
type Extra struct {
	// Rule has its source side as it was written. Sparse has all its features but the counters,
	// under the ids that Set.Feature gives.
	grammar.Rule
	Reason Reason
	// MoreWords is lattice.Arc.MoreWords, for a rule whose source is such an arc.
	MoreWords int
}

// Reason says why there is an extra rule.
type Reason uint8

// The reasons.
const (
	Fallback   Reason = iota // to copy a word, or keep a tree node's children in order
	Goal                     // it stands at the top, is not the user's, and has no features
	Given                    // it came with the request
	Term                     // of a glossary
	Markup                   // a tag offered it
	Remembered               // it is from a pair of a translation memory
)

// extras holds the extra rules of one request. A warm worker allocates nothing for them, and
// scores only the rules that a parser gets to.
type extras struct {
	list    []keptExtra
	symbols []grammar.Symbol
	values  []grammar.Value
	links   []grammar.Link

	// tables has the loaders of this request's tables, and then spare loaders from earlier requests.
	tables     []*extraTable
	tablesUsed int
}

// extraID is an index into extras.list.
type extraID int32

// keptExtra is an Extra whose slices have been copied.
type keptExtra struct {
	lhs                         uint32
	reason                      Reason
	sourceWords                 uint16
	path, target, sparse, links arena.Range
}

func (x *extras) reset() {
	x.list = x.list[:0]
	x.symbols = x.symbols[:0]
	x.values = x.values[:0]
	x.links = x.links[:0]
	x.tablesUsed = 0
}

// keep copies a rule. path is its source side in the model's form.
func (x *extras) keep(rule *Extra, path []grammar.Symbol) extraID {
	kept := keptExtra{lhs: rule.LHS, reason: rule.Reason, sourceWords: uint16(grammar.Word.Count(rule.Source) + rule.MoreWords)}
	kept.path = arena.Extend(&x.symbols, path)
	kept.target = arena.Extend(&x.symbols, rule.Target)
	kept.sparse = arena.Extend(&x.values, rule.Sparse)
	kept.links = arena.Extend(&x.links, rule.Links)
	return extraID(arena.Push(&x.list, kept))
}

func (x *extras) pathOf(id extraID) []grammar.Symbol { return arena.Part(x.symbols, x.list[id].path) }

// AddTable is the one way to give the parsers more rules. It must come before the input is parsed.
// The sequence may look rules up in the earlier tables. If it is empty, no table is added.
func (s *Set) AddTable(role Role, rules iter.Seq[*Extra]) {
	if s.extras.tablesUsed == len(s.extras.tables) {
		s.extras.tables = append(s.extras.tables, &extraTable{set: s})
	}
	t := s.extras.tables[s.extras.tablesUsed]
	t.reset()
	for rule := range rules {
		s.meter.Tick(20 + len(rule.Source))
		t.add(rule)
	}
	if len(t.rules) == 0 {
		return
	}
	s.extras.tablesUsed++
	spec := grammar.Table{Unary: grammar.UnaryNever}
	if role == Brought {
		spec = s.Config.Tables[s.Config.Pattern]
	}
	t.open(s.addTable(spec, t))
	hasNewLabels := len(s.UnaryRank) > 0 && len(s.UnaryRank) < s.Labels
	if t.hasUnary || hasNewLabels {
		s.rankUnary()
	}
}

// rankUnary puts the unary rules of all the tables in one order.
func (s *Set) rankUnary() {
	if s.Meta.Spec.Input.Tree {
		return
	}
	unary := map[[2]uint32]bool{}
	for _, table := range s.Tables {
		if table.Unary == grammar.UnaryNever {
			continue
		}
		labels := s.Gaps(table.Root)
		labels.To = s.SequenceGaps(table.Root).From
		for node := labels.From; node < labels.To; node++ {
			groups := s.GroupsAt(node)
			for _, group := range arena.Part(s.Groups, groups) {
				unary[[2]uint32{group.LHS, s.Nodes[node].Symbol.ID()}] = true
			}
		}
	}
	s.UnaryRank = index.RankUnary(s.Labels, unary)
}

// Group returns a group for one edge that no parser looks up: the goal's edge, or a tree node's
// own. The rules must have the same left-hand side.
func (s *Set) Group(rules ...Extra) GroupID {
	list := s.loading[:0]
	for i := range rules {
		list = append(list, s.score(s.extras.keep(&rules[i], nil)))
	}
	s.loading = list
	s.addGrouped(list)
	return GroupID(len(s.Groups) - 1)
}

// countedTable returns the table that counters take an extra rule to be in.
func (s *Set) countedTable(reason Reason) int {
	if reason == Given || reason == Remembered {
		return s.Config.Pattern
	}
	return index.NoTable
}

// score scores an extra rule as the compiler would.
func (s *Set) score(id extraID) candidate {
	extra := &s.extras.list[id]
	target := arena.Part(s.extras.symbols, extra.target)
	c := candidate{lhs: extra.lhs, origin: origin{sourceWords: extra.sourceWords, extra: id}}
	c.target = arena.Extend(&s.targets, target)
	if extra.reason == Goal {
		return c
	}
	rule := grammar.Rule{Target: target, Sparse: s.rule.Sparse[:0], Estimates: s.rule.Estimates}
	var own float64 // the score of the features that the model lacks
	for _, v := range arena.Part(s.extras.values, extra.sparse) {
		if int(v.Feature) < s.Meta.FeatureCount() {
			rule.Sparse = append(rule.Sparse, v)
		} else {
			own += float64(s.Weight(int(v.Feature)) * float64(v.Value))
		}
	}
	s.Config.Scorer.Estimate(&rule)
	s.rule.Sparse = rule.Sparse // for their memory
	s.rule.Estimates = rule.Estimates
	c.Score, c.Estimate = s.Config.Scorer.Score(s.countedTable(extra.reason), int(extra.sourceWords), &rule, s.Config.NoLM)
	c.Score += float32(own)
	c.Estimate += float32(own)
	return c
}
