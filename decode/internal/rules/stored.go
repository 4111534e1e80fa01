package rules

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
)

// storedTables is the loader of all the compiled tables.
type storedTables struct {
	set *Set
	// sentence holds the request's different words and tree labels, sorted.
	sentence []grammar.Symbol
	links    []link // by node; the links of other loaders' nodes are not used
	loaded   int
	// shortlists last from one request to the next.
	shortlists shortlists

	followers followers
	buckets   []index.Edge // scratch
}

// link is where a node is stored, and the node above it.
type link struct {
	ref    index.Ref
	parent NodeID
}

func (t *storedTables) reset(symbols []grammar.Symbol) {
	t.sentence = t.sentence[:0]
	t.set.Want(symbols)
	t.followers.graph = nil
	clear(t.links) // so that the records they point into can be collected
	t.links = t.links[:0]
	for table, spec := range t.set.Config.Tables {
		t.set.addTable(spec, t)
		t.links = append(t.links, link{ref: t.set.Meta.Root(table), parent: NoNode})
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

func (t *storedTables) open(n NodeID, into *index.Node) {
	if node := &t.set.Nodes[n]; !node.hasChildren() && !node.hasGroups() {
		t.loaded++
	}
	t.set.Reader.Node(&t.links[n].ref, into)
}

func (t *storedTables) addChildren(n NodeID) {
	var stored index.Node
	t.open(n, &stored)
	for len(t.links) < len(t.set.Nodes) {
		t.links = append(t.links, link{})
	}
	t.buckets = t.buckets[:0]
	t.addEdges(n, &stored, t.sentence)
	if len(t.buckets) == 0 {
		return
	}
	// A wide node keeps its words in buckets. A bucket is read only if it may hold a
	// word that can come next.
	wanted := t.followersOf(n)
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

// addEdges adds the gaps and leads of a stored node, and the words and
// tree nodes that are wanted. It notes the node's buckets.
func (t *storedTables) addEdges(n NodeID, stored *index.Node, wanted []grammar.Symbol) {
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
		t.links = append(t.links, link{ref: e.Child, parent: n})
	}
}

func (t *storedTables) addGroups(n NodeID) {
	s := t.set
	var stored index.Node
	t.open(n, &stored)
	if stored.List.Empty() {
		return
	}
	read := t.read
	if s.Config.Reweighted {
		read = t.readReweighted
	}
	list := read(n, &stored.List, s.limitAt(n))
	if s.Signature != nil {
		list = s.keepProtected(list, t.sourceSignature(n))
	}
	s.addGrouped(list)
}

func (t *storedTables) sourceSignature(n NodeID) (sum uint32) {
	for root := t.set.Tables[t.set.Nodes[n].table].Root; n != root; n = t.links[n].parent {
		sum += t.set.signatureOf(t.set.Nodes[n].Symbol)
	}
	return sum
}

// read scores the first rules of a node's list; all of them, if limit is 0.
func (t *storedTables) read(n NodeID, stored *index.List, limit int) []candidate {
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
func (t *storedTables) next(n NodeID, stored *index.List) (c candidate, ok bool) {
	s := t.set
	s.meter.Tick(10)
	node := &s.Nodes[n]
	table := int(node.table)
	c.origin = origin{table: node.table, sourceWords: node.words}
	if s.Config.Hot {
		c.Score, c.place = s.Reader.NextHot(stored, table, &s.rule)
	} else {
		c.place = index.PlaceOf(s.Reader.NextRule(stored, table, &s.rule))
	}
	if c.place.IsZero() {
		return c, false
	}
	c.lhs = s.rule.LHS
	if s.Config.Hot {
		c.Estimate = s.Config.Scorer.WithEstimates(c.Score, s.rule.Estimates)
		return c, true
	}
	c.Score, c.Estimate = s.Config.Scorer.Score(table, int(node.words), &s.rule, s.Config.NoLM)
	if s.Config.NoLM && s.Config.Reweighted {
		_, c.Estimate = s.Config.Scorer.Score(table, int(node.words), &s.rule, false)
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
