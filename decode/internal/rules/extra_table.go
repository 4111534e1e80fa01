package rules

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
)

// extraTable is the loader of a table of extra rules.
//
// Once its rules are sorted by their paths, each trie node is a run of them: the rules whose
// first symbols lead to the node.
//
//	rules     a     a X    a X    a b    b
//	node a    ---------------------
//	node a X        -------------
type extraTable struct {
	set      *Set
	rules    []extraID
	hasUnary bool

	runs   []run
	byNode arena.Table // places in runs

	// Its sequence symbols are numbered after the labels.
	sequences []index.Sequence
	byHalves  arena.Table

	softened, path []grammar.Symbol // scratch
}

// run is a part of extraTable.rules whose paths have the same first symbols. depth is the number of such symbols.
type run struct {
	rules arena.Range
	depth int
}

func (t *extraTable) reset() {
	t.rules = t.rules[:0]
	t.hasUnary = false
	t.runs = t.runs[:0]
	t.byNode.Reset()
	t.sequences = t.sequences[:0]
	t.byHalves.Reset()
}

func (t *extraTable) add(rule *Extra) {
	path := rule.Source
	if config := t.set.Config; len(config.SoftLabels) > 0 && !config.Tables[config.Pattern].ExactLabels {
		t.softened = append(t.softened[:0], path...)
		index.Soften(t.softened, config.SoftLabels)
		path = t.softened
	}
	if t.set.Meta.Form != index.Flat {
		t.path = t.appendAnchored(t.path[:0], path)
		path = t.path
	}
	t.hasUnary = t.hasUnary || len(path) == 1 && path[0].Kind() == grammar.Gap
	t.rules = append(t.rules, t.set.extras.keep(rule, path))
}

// appendAnchored fills an empty path with a source side in ALNF, which the parser of LNF reads too. Adjacent
// gaps are joined from the left:
//
//	A B c D E    becomes    c   D+E   lead A+B
//	A B C        becomes    C   lead A+B
func (t *extraTable) appendAnchored(path, source []grammar.Symbol) []grammar.Symbol {
	isWord := func(s grammar.Symbol) bool { return s.Kind() == grammar.Word }
	first := slices.IndexFunc(source, isWord)
	if first < 0 {
		first = len(source) - 1
	}
	for _, s := range source[first:] {
		last := len(path) - 1
		if last >= 0 && !isWord(s) && !isWord(path[last]) {
			path[last] = t.join(path[last], s)
		} else {
			path = append(path, s)
		}
	}
	if first == 0 {
		return path
	}
	lead := source[0]
	for _, s := range source[1:first] {
		lead = t.join(lead, s)
	}
	return append(path, grammar.Lead.Of(lead.ID()))
}

// join returns the sequence symbol for two gaps.
func (t *extraTable) join(left, right grammar.Symbol) grammar.Symbol {
	id, added := t.byHalves.Intern(arena.Pair(left.ID(), right.ID()), int32(t.set.Labels+len(t.sequences)))
	if added {
		t.sequences = append(t.sequences, index.Sequence{Left: left.ID(), Right: right.ID(), Coarse: true})
	}
	return grammar.Gap.Of(uint32(id))
}

// open sorts the rules, which are all under the given root.
func (t *extraTable) open(root NodeID) {
	extras := &t.set.extras
	slices.SortFunc(t.rules, func(a, b extraID) int {
		return cmp.Or(slices.Compare(extras.pathOf(a), extras.pathOf(b)), cmp.Compare(a, b))
	})
	t.setRun(root, run{rules: arena.Since(t.rules, 0)})
}

func (t *extraTable) setRun(node NodeID, r run) {
	t.byNode.Intern(uint64(node), arena.Push(&t.runs, r))
}

func (t *extraTable) runOf(node NodeID) run {
	place, _ := t.byNode.Get(uint64(node))
	return t.runs[place]
}

func (t *extraTable) addChildren(node NodeID) {
	r := t.runOf(node)
	child := NoNode
	for place := r.rules.From; place < r.rules.To; place++ {
		path := t.set.extras.pathOf(t.rules[place])
		if len(path) == r.depth {
			continue
		}
		if child == NoNode || t.set.Nodes[child].Symbol != path[r.depth] {
			child = t.set.addChild(node, path[r.depth])
			t.setRun(child, run{arena.Range{From: place}, r.depth + 1})
		}
		t.runs[len(t.runs)-1].rules.To = place + 1
	}
}

func (t *extraTable) addGroups(node NodeID) {
	s := t.set
	r := t.runOf(node)
	list := s.loading[:0]
	for _, id := range arena.Part(t.rules, r.rules) {
		if len(s.extras.pathOf(id)) > r.depth {
			break
		}
		list = append(list, s.score(id))
	}
	s.meter.Tick(10 * len(list))
	s.loading = list
	if limit := s.limitAt(node); limit > 0 && len(list) > limit {
		slices.SortStableFunc(list, func(a, b candidate) int { return cmp.Compare(b.Estimate, a.Estimate) })
		list = list[:limit]
	}
	s.addGrouped(list)
}

func (t *extraTable) sequence(symbol uint32) index.Sequence {
	return t.sequences[int(symbol)-t.set.Labels]
}
