package rules

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
)

// requestTable is the source of the rules that come with a request, such as those
// that copy its unknown words. It has no span limit and no table limit.
//
// Its rules are kept in a list. Once that is sorted by source side, each trie node
// is a run of it: the rules whose first symbols are the path to the node.
type requestTable struct {
	set     *Set
	rules   []requestRule
	symbols []grammar.Symbol // the rules' sides
	runs    map[int32]run    // by node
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
	t.rules = t.rules[:0]
	t.symbols = t.symbols[:0]
	t.runs = map[int32]run{}
}

// Add adds a rule to the request's table, before anything is parsed. Its source
// must be a path in the model's form, and not a single gap.
func (s *Set) Add(shape *Shape, source, target []grammar.Symbol) {
	t := &s.request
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
	s.addGrouped(list)
}

func (t *requestTable) sequence(symbol uint32) index.Sequence { return t.set.Reader.Sequence(symbol) }
