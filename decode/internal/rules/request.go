package rules

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
)

// requestTable is the source of rules that last for one request.
//
// Its rules are kept in a list. Once that is sorted by source side, each trie node
// is a run of it: the rules whose first symbols are the path to the node.
type requestTable struct {
	set     *Set
	rules   []requestRule
	symbols []grammar.Symbol // the rules' sides
	runs    map[int32]run    // by node

	// Its sequence symbols are numbered after the labels.
	sequences []index.Sequence
	byHalves  arena.Table
}

type requestRule struct {
	shape          *Shape `weigh:"no"`
	source, target arena.Range
}

type run struct {
	rules arena.Range
	depth int
}

func (t *requestTable) reset() {
	clear(t.rules)
	t.rules = t.rules[:0]
	t.sequences = t.sequences[:0]
	t.byHalves.Reset()
	t.symbols = t.symbols[:0]
	t.runs = map[int32]run{}
}

// Add makes a rule whose source is one word, before anything is parsed. No span limit
// or table limit applies to it.
func (s *Set) Add(shape *Shape, word grammar.Symbol, target []grammar.Symbol) {
	s.made.add(shape, []grammar.Symbol{word}, target)
}

// add adds a rule whose source is a path in the model's form.
func (t *requestTable) add(shape *Shape, source, target []grammar.Symbol) {
	rule := requestRule{shape: shape}
	rule.source = arena.Extend(&t.symbols, source)
	rule.target = arena.Extend(&t.symbols, target)
	t.rules = append(t.rules, rule)
}

func (t *requestTable) sourceOf(rule int32) []grammar.Symbol {
	return arena.Part(t.symbols, t.rules[rule].source)
}

func (t *requestTable) runOf(node int32) run {
	if len(t.runs) == 0 { // so this is the root
		slices.SortStableFunc(t.rules, func(a, b requestRule) int {
			return slices.Compare(arena.Part(t.symbols, a.source), arena.Part(t.symbols, b.source))
		})
		t.runs[node] = run{rules: arena.Since(t.rules, 0)}
	}
	return t.runs[node]
}

func (t *requestTable) addChildren(node int32) {
	r := t.runOf(node)
	child := int32(NoNode)
	for rule := r.rules.From; rule < r.rules.To; rule++ {
		source := t.sourceOf(rule)
		if len(source) == r.depth {
			continue
		}
		first := t.runs[child].rules.From
		if child == NoNode || t.set.Nodes[child].Symbol != source[r.depth] {
			child = t.set.addChild(node, source[r.depth])
			first = rule
		}
		t.runs[child] = run{arena.Range{From: first, To: rule + 1}, r.depth + 1}
	}
}

func (t *requestTable) addGroups(node int32) {
	s := t.set
	r := t.runOf(node)
	list := s.loading[:0]
	for id := r.rules.From; id < r.rules.To && len(t.sourceOf(id)) == r.depth; id++ {
		rule := &t.rules[id]
		list = append(list, s.make(rule.shape, int(s.Nodes[node].words), arena.Part(t.symbols, rule.target)))
	}
	s.meter.Tick(10 * len(list))
	s.loading = list
	if limit := s.Tables[s.Nodes[node].Table].Limit; limit > 0 && len(list) > limit && s.limitAt(node) > 0 {
		slices.SortStableFunc(list, func(a, b candidate) int { return cmp.Compare(b.Rank, a.Rank) })
		list = list[:limit]
	}
	s.addGrouped(list)
}

func (t *requestTable) sequence(symbol uint32) index.Sequence {
	return t.sequences[int(symbol)-t.set.Labels]
}
