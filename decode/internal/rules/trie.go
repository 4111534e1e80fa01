// Package rules holds the part of a model's grammar that one sentence has
// touched, loading trie nodes and rule lists the first time they are asked for.
package rules

import (
	"slices"

	"cairn/decode/internal/meter"
	"cairn/index"
	"cairn/index/grammar"
)

// Config is what all the workers of a decoder share.
type Config struct {
	Model  *index.Model
	Scorer *index.Scorer
	// Tables is the model's, with the decoder's options applied.
	Tables []grammar.Table
	// Reweighted says that the stored lists are not in order under Scorer's weights.
	Reweighted bool
	// NoLM leaves the language models out of scores, though not out of the
	// ranking that a table limit applies to.
	NoLM bool
	// Fallbacks holds the model's fallback rules, without their targets.
	Fallbacks []grammar.Rule
}

// Range is a run of indexes.
type Range struct{ From, To int32 }

// Node is a trie node. The root of table t is node t.
type Node struct {
	ref index.Ref
	// Symbol labels the edge that leads here.
	Symbol grammar.Symbol
	// The children are consecutive nodes: gaps, then leads, then the words and
	// tree nodes that occur in the sentence. gaps is 0 until they are loaded.
	gaps, leads, keyed, end int32
	groups                  Range // To is -1 until they are loaded
	table, words            uint16
}

// Set is one worker's view of the grammar.
type Set struct {
	*Config
	Reader *index.Reader
	// Loaded counts the trie nodes read for this sentence.
	Loaded int

	Nodes   []Node
	Groups  []Group
	Rules   []Rule
	targets []grammar.Symbol

	meter    *meter.Meter
	sentence []grammar.Symbol // its distinct words and tree labels, sorted
	buckets  []index.Edge
	rule     grammar.Rule
	loading  []loadedRule
}

// New returns an empty set.
func New(config *Config, m *meter.Meter) *Set {
	return &Set{Config: config, Reader: config.Model.NewReader(), meter: m}
}

// Reset starts a sentence that has the given words and tree labels.
func (s *Set) Reset(symbols []grammar.Symbol) {
	s.sentence = append(s.sentence[:0], symbols...)
	slices.Sort(s.sentence)
	s.sentence = slices.Compact(s.sentence)
	clear(s.Nodes) // so that the records they point into can be collected
	clear(s.Rules)
	s.Nodes, s.Groups, s.Rules, s.targets, s.Loaded = s.Nodes[:0], s.Groups[:0], s.Rules[:0], s.targets[:0], 0
	for t := range s.Tables {
		s.Nodes = append(s.Nodes, Node{ref: s.Model.Root(t), table: uint16(t), groups: Range{To: -1}})
	}
}

func (s *Set) expanded(n int32) *Node {
	if s.Nodes[n].gaps == 0 {
		s.loadChildren(n)
	}
	return &s.Nodes[n]
}

// Gaps returns the children of n that a gap leads to.
func (s *Set) Gaps(n int32) Range {
	node := s.expanded(n)
	return Range{node.gaps, node.leads}
}

// Leads returns the children of n that a Lead leads to.
func (s *Set) Leads(n int32) Range {
	node := s.expanded(n)
	return Range{node.leads, node.keyed}
}

// Keyed returns the children of n that a word or tree label of the sentence leads to.
func (s *Set) Keyed(n int32) Range {
	node := s.expanded(n)
	return Range{node.keyed, node.end}
}

// Leaf reports whether n has no children that matter to the sentence.
func (s *Set) Leaf(n int32) bool {
	node := s.expanded(n)
	return node.gaps == node.end
}

// Child returns the child of n that symbol leads to, or -1.
func (s *Set) Child(n int32, symbol grammar.Symbol) int32 {
	node := s.expanded(n)
	from, to := node.keyed, node.end
	if symbol.Kind() == grammar.Gap {
		from, to = node.gaps, node.leads
	}
	for from < to {
		switch middle := (from + to) / 2; {
		case s.Nodes[middle].Symbol == symbol:
			return middle
		case s.Nodes[middle].Symbol < symbol:
			from = middle + 1
		default:
			to = middle
		}
	}
	return -1
}

func (s *Set) open(n int32, into *index.Node) {
	node := &s.Nodes[n]
	if node.gaps == 0 && node.groups.To < 0 {
		s.Loaded++
	}
	s.Reader.Node(&node.ref, into)
}

func (s *Set) loadChildren(n int32) {
	var stored index.Node
	s.open(n, &stored)
	first := int32(len(s.Nodes))
	s.buckets = s.buckets[:0]
	gaps, leads := s.addEdges(n, &stored, s.sentence)
	// A wide node keeps its words in buckets; read only those that the sentence needs.
	rest := s.sentence
	for i := range s.buckets {
		for len(rest) > 0 && rest[0] < s.buckets[i].Symbol {
			rest = rest[1:]
		}
		if len(rest) > 0 && (i+1 == len(s.buckets) || rest[0] < s.buckets[i+1].Symbol) {
			s.Reader.Node(&s.buckets[i].Child, &stored)
			s.addEdges(n, &stored, rest)
		}
	}
	node := &s.Nodes[n]
	node.gaps, node.leads, node.keyed, node.end = first, first+gaps, first+gaps+leads, int32(len(s.Nodes))
	s.meter.Tick(10 + len(s.Nodes) - int(first))
}

// addEdges adds the children that can matter to a sentence with the wanted symbols.
func (s *Set) addEdges(n int32, stored *index.Node, wanted []grammar.Symbol) (gaps, leads int32) {
	table, words := s.Nodes[n].table, s.Nodes[n].words
	for e := (index.Edge{}); stored.Next(&e); {
		child := Node{ref: e.Child, Symbol: e.Symbol, groups: Range{To: -1}, table: table, words: words}
		switch kind := e.Symbol.Kind(); {
		case kind == grammar.Gap:
			gaps++
		case kind == grammar.Lead:
			leads++
		case e.Bucket:
			s.buckets = append(s.buckets, e)
			continue
		default:
			for len(wanted) > 0 && wanted[0] < e.Symbol {
				wanted = wanted[1:]
			}
			if len(wanted) == 0 {
				return gaps, leads
			}
			if wanted[0] != e.Symbol {
				continue
			}
			if kind == grammar.Word {
				child.words++
			}
		}
		s.Nodes = append(s.Nodes, child)
	}
	return gaps, leads
}
