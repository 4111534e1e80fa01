package rules

import (
	"bytes"
	"cmp"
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
	limit := s.limitAt(n)
	if !s.Config.Reweighted {
		s.addGrouped(t.read(n, &stored.List, limit))
		return
	}
	// The list is stored in the order of other weights, so any rule may be among the best.
	list := t.read(n, &stored.List, 0)
	slices.SortFunc(list, func(a, b candidate) int {
		if a.Rank != b.Rank {
			return cmp.Compare(b.Rank, a.Rank)
		}
		return bytes.Compare(a.encoded, b.encoded)
	})
	if limit > 0 && len(list) > limit {
		list = list[:limit]
	}
	s.addGrouped(list)
}

// read scores the first rules of a node's list; all of them, if limit is 0.
func (t *storedTables) read(n int32, stored *index.List, limit int) []candidate {
	s := t.set
	node := s.Nodes[n]
	table := int(node.Table)
	words := int(node.words)
	list := s.loading[:0]
	for len(list) < limit || limit == 0 {
		encoded := s.Reader.NextRule(stored, table, &s.rule)
		if encoded == nil {
			break
		}
		score, rank := s.Config.Scorer.Score(table, words, &s.rule, s.Config.NoLM)
		if s.Config.NoLM && s.Config.Reweighted {
			_, rank = s.Config.Scorer.Score(table, words, &s.rule, false)
		}
		list = append(list, candidate{
			Rule:   Rule{Score: score, Rank: rank, target: arena.Extend(&s.targets, s.rule.Target)},
			origin: origin{encoded: encoded, table: node.Table, sourceWords: node.words},
			lhs:    s.rule.LHS,
		})
	}
	s.meter.Tick(10 * (1 + len(list)))
	s.loading = list
	return list
}

func (t *storedTables) sequence(symbol uint32) index.Sequence {
	rule := t.set.Reader.Sequence(symbol - uint32(len(t.set.names.labels)))
	rule.Left = t.shifted(rule.Left)
	rule.Right = t.shifted(rule.Right)
	return rule
}
