package rules

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
)

// storedTables is the source of all the compiled tables.
type storedTables struct {
	set *Set
	// sentence holds the request's different words and tree labels, sorted.
	sentence []grammar.Symbol
	refs     []index.Ref // by node; those of other sources' nodes are not used
	loaded   int
	// shortlists last from one request to the next.
	shortlists shortlists

	buckets []index.Edge // scratch
}

func (t *storedTables) reset(symbols []grammar.Symbol) {
	t.sentence = t.sentence[:0]
	t.set.Want(symbols)
	clear(t.refs) // so that the records they point into can be collected
	t.refs = t.refs[:0]
	for table := range t.set.Config.Tables {
		t.refs = append(t.refs, t.set.Meta.Root(table))
	}
	t.loaded = 0
}

// Want adds to the symbols that Reset was given, before any node is loaded.
func (s *Set) Want(symbols []grammar.Symbol) {
	t := &s.stored
	t.sentence = append(t.sentence, symbols...)
	slices.Sort(t.sentence)
	t.sentence = slices.Compact(t.sentence)
}

// shifted returns the id that a stored label or sequence symbol has in this request, whose
// own labels lie between the two.
func (t *storedTables) shifted(id uint32) uint32 {
	if int(id) < len(t.set.Meta.Labels) {
		return id
	}
	return id + uint32(len(t.set.names.labels))
}

func (t *storedTables) open(n int32, into *index.Node) {
	if node := &t.set.Nodes[n]; !node.hasChildren() && !node.hasGroups() {
		t.loaded++
	}
	t.set.Reader.Node(&t.refs[n], into)
}

func (t *storedTables) addChildren(n int32) {
	var stored index.Node
	t.open(n, &stored)
	for len(t.refs) < len(t.set.Nodes) {
		t.refs = append(t.refs, index.Ref{})
	}
	t.buckets = t.buckets[:0]
	t.addEdges(n, &stored, t.sentence)
	// A wide node keeps its words in buckets. Only those are read that may hold a
	// word of the sentence.
	wanted := t.sentence
	for i := range t.buckets {
		wanted = skipBelow(wanted, t.buckets[i].Symbol)
		if len(wanted) == 0 {
			return
		}
		if i+1 == len(t.buckets) || wanted[0] < t.buckets[i+1].Symbol {
			t.set.Reader.Node(&t.buckets[i].Child, &stored)
			t.addEdges(n, &stored, wanted)
		}
	}
}

func skipBelow(sorted []grammar.Symbol, least grammar.Symbol) []grammar.Symbol {
	for len(sorted) > 0 && sorted[0] < least {
		sorted = sorted[1:]
	}
	return sorted
}

// addEdges adds the gaps and leads of a stored node, and those of its words and
// tree nodes that are wanted. It notes the node's buckets.
func (t *storedTables) addEdges(n int32, stored *index.Node, wanted []grammar.Symbol) {
	var e index.Edge
	for stored.Next(&e) {
		if e.Bucket {
			t.buckets = append(t.buckets, e)
			continue
		}
		if e.Symbol.Kind() >= grammar.Node {
			wanted = skipBelow(wanted, e.Symbol)
			if len(wanted) == 0 {
				return
			}
			if wanted[0] != e.Symbol {
				continue
			}
		} else {
			e.Symbol = e.Symbol.Kind().Of(t.shifted(e.Symbol.ID()))
		}
		t.set.addChild(n, e.Symbol)
		t.refs = append(t.refs, e.Child)
	}
}

func (t *storedTables) addGroups(n int32) {
	s := t.set
	var stored index.Node
	t.open(n, &stored)
	if stored.List.Empty() {
		return
	}
	if s.Config.Reweighted {
		s.addGrouped(t.readReweighted(n, &stored.List, s.limitAt(n)))
	} else {
		s.addGrouped(t.read(n, &stored.List, s.limitAt(n)))
	}
}

// read scores the first rules of a node's list; all of them, if limit is 0.
func (t *storedTables) read(n int32, stored *index.List, limit int) []candidate {
	list := t.set.loading[:0]
	for len(list) < limit || limit == 0 {
		c, ok := t.next(n, stored)
		if !ok {
			break
		}
		list = append(list, t.withTarget(c))
	}
	t.set.loading = list
	return list
}

// next takes a rule from a node's list, and scores it. It has no target yet.
func (t *storedTables) next(n int32, stored *index.List) (c candidate, ok bool) {
	s := t.set
	s.meter.Tick(10)
	node := &s.Nodes[n]
	table := int(node.Table)
	encoded := s.Reader.NextRule(stored, table, &s.rule)
	if encoded == nil {
		return c, false
	}
	c = candidate{origin: origin{encoded: encoded, table: node.Table, sourceWords: node.words}, lhs: s.rule.LHS}
	c.Score, c.Rank = s.Config.Scorer.Score(table, int(node.words), &s.rule, s.Config.NoLM)
	if s.Config.NoLM && s.Config.Reweighted {
		_, c.Rank = s.Config.Scorer.Score(table, int(node.words), &s.rule, false)
	}
	return c, true
}

// withTarget completes the rule that next has just returned.
func (t *storedTables) withTarget(c candidate) candidate {
	c.target = arena.Extend(&t.set.targets, t.set.rule.Target)
	return c
}

func (t *storedTables) sequence(symbol uint32) index.Sequence {
	rule := t.set.Reader.Sequence(symbol - uint32(len(t.set.names.labels)))
	rule.Left = t.shifted(rule.Left)
	rule.Right = t.shifted(rule.Right)
	return rule
}
