// Package rules holds the part of a grammar that one sentence has touched.
//
// A parser sees the grammar as a Trie of source sides, with one root for each
// table. The rules "a X -> x", "a X -> y" and "a b -> z" make this one:
//
//	root -a-> node -X-> node: the group {x, y}
//	               -b-> node: the group {z}
//
// A node's children and groups are loaded the first time that they are asked for,
// from the table's source. There are three: a compiled table on disk, the rules
// that come with a request, and the coarse view of another trie.
package rules

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/meter"
	"cairn/index"
	"cairn/index/grammar"
)

// NoNode is the child that a node does not have.
const NoNode = -1

// Node is a trie node. The root of table t is node t.
type Node struct {
	// Symbol labels the edge that leads here.
	Symbol grammar.Symbol
	Table  uint16
	// words counts the words on the way from the root.
	words uint16

	// The children are consecutive nodes: gaps, then leads, then the words and
	// tree nodes that occur in the sentence. These are where each kind starts.
	gaps, leads, keyed, end int32
	groups                  arena.Range
}

// No child is node 0, so a node whose gaps start there has not loaded its children.
func (n *Node) hasChildren() bool { return n.gaps > 0 }

// unloaded marks a node's groups until they are loaded.
const unloaded = -1

func (n *Node) hasGroups() bool { return n.groups.To != unloaded }

// Group is the rules that share a source side and a left-hand side.
type Group struct {
	LHS uint32
	// Rules are in Set.Rules, best first. A coarse grammar's groups have none, and
	// Set.Admits may leave none.
	Rules arena.Range
	// Best is the highest Rank among them, or -Inf.
	Best float32
}

// source supplies the nodes of one table.
type source interface {
	// addChildren calls addChild for each child of a node, in order of symbol. It
	// may leave out the words and tree nodes that the sentence lacks.
	addChildren(node int32)
	// addGroups appends the node's groups to Groups, in order of left-hand side.
	addGroups(node int32)
	// sequence returns the binary rule of a sequence symbol.
	sequence(symbol uint32) index.Sequence
}

// Trie is one worker's view of a grammar, for one sentence.
type Trie struct {
	Meta *index.Meta
	// Labels is the number of labels: Meta's, and then any that the request's rules add.
	// A gap whose id is beyond them is a sequence symbol.
	Labels int
	// UnaryRank is Meta's, unless the request's rules change it.
	UnaryRank []uint32

	Tables []grammar.Table
	Nodes  []Node
	Groups []Group

	sources []source // by table
	meter   *meter.Meter
}

// reset leaves only the roots.
func (t *Trie) reset() {
	t.Nodes = t.Nodes[:0]
	t.Groups = t.Groups[:0]
	t.Labels = len(t.Meta.Labels)
	t.UnaryRank = t.Meta.UnaryRank
	for range t.Tables {
		t.addRoot()
	}
}

func (t *Trie) addRoot() {
	t.Nodes = append(t.Nodes, Node{Table: uint16(len(t.Nodes)), groups: arena.Range{To: unloaded}})
}

func (t *Trie) addChild(parent int32, symbol grammar.Symbol) int32 {
	words := t.Nodes[parent].words
	if symbol.Kind() == grammar.Word {
		words++
	}
	return arena.Push(&t.Nodes, Node{Symbol: symbol, Table: t.Nodes[parent].Table, words: words, groups: arena.Range{To: unloaded}})
}

func (t *Trie) expanded(n int32) *Node {
	if !t.Nodes[n].hasChildren() {
		t.loadChildren(n)
	}
	return &t.Nodes[n]
}

func (t *Trie) loadChildren(n int32) {
	first := int32(len(t.Nodes))
	t.sources[t.Nodes[n].Table].addChildren(n)
	end := int32(len(t.Nodes))
	after := func(child int32, kind grammar.Kind) int32 {
		for child < end && t.Nodes[child].Symbol.Kind() == kind {
			child++
		}
		return child
	}
	node := &t.Nodes[n]
	node.gaps = first
	node.leads = after(first, grammar.Gap)
	node.keyed = after(node.leads, grammar.Lead)
	node.end = end
	t.meter.Tick(10 + int(end-first))
}

// Gaps returns the children of n that a gap leads to.
func (t *Trie) Gaps(n int32) arena.Range {
	node := t.expanded(n)
	return arena.Range{From: node.gaps, To: node.leads}
}

// Leads returns the children of n that a Lead leads to.
func (t *Trie) Leads(n int32) arena.Range {
	node := t.expanded(n)
	return arena.Range{From: node.leads, To: node.keyed}
}

// Keyed returns the children of n that a word or tree label of the sentence leads to.
func (t *Trie) Keyed(n int32) arena.Range {
	node := t.expanded(n)
	return arena.Range{From: node.keyed, To: node.end}
}

// Leaf reports whether n has no children that matter to the sentence.
func (t *Trie) Leaf(n int32) bool {
	node := t.expanded(n)
	return node.gaps == node.end
}

// SequenceGaps returns those of Gaps that are sequence symbols.
func (t *Trie) SequenceGaps(n int32) arena.Range {
	gaps := t.Gaps(n)
	gaps.From = t.firstAtLeast(gaps, grammar.Gap.Of(uint32(t.Labels)))
	return gaps
}

// Child returns the child of n that a gap, word or tree symbol leads to, or NoNode.
func (t *Trie) Child(n int32, symbol grammar.Symbol) int32 {
	node := t.expanded(n)
	children := arena.Range{From: node.keyed, To: node.end}
	if symbol.Kind() == grammar.Gap {
		children = arena.Range{From: node.gaps, To: node.leads}
	}
	child := t.firstAtLeast(children, symbol)
	if child == children.To || t.Nodes[child].Symbol != symbol {
		return NoNode
	}
	return child
}

func (t *Trie) firstAtLeast(nodes arena.Range, symbol grammar.Symbol) int32 {
	for !nodes.Empty() {
		middle := (nodes.From + nodes.To) / 2
		if t.Nodes[middle].Symbol < symbol {
			nodes.From = middle + 1
		} else {
			nodes.To = middle
		}
	}
	return nodes.From
}

// GroupsAt returns the groups of the rules whose source side ends at node n.
func (t *Trie) GroupsAt(n int32) arena.Range {
	if !t.Nodes[n].hasGroups() {
		t.loadGroups(n)
	}
	return t.Nodes[n].groups
}

func (t *Trie) loadGroups(n int32) {
	first := len(t.Groups)
	t.sources[t.Nodes[n].Table].addGroups(n)
	t.Nodes[n].groups = arena.Since(t.Groups, first)
}

// Sequence returns the binary rule of a sequence symbol of a table.
func (t *Trie) Sequence(table int, symbol uint32) index.Sequence {
	return t.sources[table].sequence(symbol)
}
