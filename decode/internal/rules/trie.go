// Package rules holds the part of a grammar that one sentence has touched.
//
// A parser sees the grammar as a Trie of source sides, with one root for each
// table. The rules "a X -> x", "a X -> y" and "a b -> z" make this one:
//
//	root -a-> node -X-> node: the group {x, y}
//	               -b-> node: the group {z}
//
// A node's children and groups are loaded the first time that they are asked for, by the
// table's loader. There are three loaders: for a compiled table on disk, for the extra rules
// of a request, and for the coarse view of another trie.
package rules

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/meter"
	"cairn/index"
	"cairn/index/grammar"
)

// These are indexes into Trie.Tables, Trie.Nodes, Trie.Groups and Set.Rules.
type (
	TableID int
	NodeID  int32
	GroupID int32
	RuleID  int32
)

// NoNode is the child that a node does not have.
const NoNode NodeID = -1

// Role says where a table's rules come from, and so how they apply.
type Role uint8

// The roles.
const (
	// Compiled is a table of the model. Such tables come first, under the model's own numbers.
	Compiled Role = iota
	// Brought is a table of rules that come with a request. They apply and are counted as
	// if they were in the table Config.Pattern.
	Brought
	// Made is a table of rules that the decoder makes for single arcs of the input. No limit
	// applies to them.
	Made
)

// Table is one table of a trie, with the limits that apply to it.
type Table struct {
	grammar.Table
	Root   NodeID
	loader loader
}

// Node is a trie node.
type Node struct {
	// Symbol labels the edge that leads here.
	Symbol grammar.Symbol
	table  uint16
	// words counts the words on the way from the root.
	words uint16

	// The children are consecutive nodes: gaps, then leads, then the words and
	// tree nodes that occur in the sentence. These are where each kind starts.
	gaps, leads, keyed, end NodeID
	groups                  arena.IDs[GroupID]
}

// Table returns the table that the node is in.
func (n *Node) Table() TableID { return TableID(n.table) }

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
	Rules arena.IDs[RuleID]
	// Best is the highest Estimate among them, or -Inf.
	Best float32
}

// loader supplies the nodes of one table.
type loader interface {
	// addChildren calls addChild for each child of a node, in order of symbol. It
	// may leave out the words and tree nodes that the sentence lacks.
	addChildren(node NodeID)
	// addGroups appends the node's groups to Groups, in order of left-hand side.
	addGroups(node NodeID)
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

	Tables []Table
	Nodes  []Node
	Groups []Group

	meter *meter.Meter
}

// reset leaves no tables.
func (t *Trie) reset() {
	t.Tables = t.Tables[:0]
	t.Nodes = t.Nodes[:0]
	t.Groups = t.Groups[:0]
	t.Labels = len(t.Meta.Labels)
	t.UnaryRank = t.Meta.UnaryRank
}

// addTable adds a table, of which only the root is loaded.
func (t *Trie) addTable(spec grammar.Table, l loader) (root NodeID) {
	root = t.addNode(Node{table: uint16(len(t.Tables))})
	t.Tables = append(t.Tables, Table{Table: spec, Root: root, loader: l})
	return root
}

// TableCount returns the number of tables, for a loop over their ids.
func (t *Trie) TableCount() TableID { return TableID(len(t.Tables)) }

// CoarseLabel returns the label that stands for another in the model's coarse grammar, or
// index.Excluded. A label that only the request has stands for itself.
func (t *Trie) CoarseLabel(label uint32) int32 {
	if int(label) >= len(t.Meta.Coarse) {
		return int32(label)
	}
	return t.Meta.Coarse[label]
}

func (t *Trie) addNode(n Node) NodeID {
	n.groups.To = unloaded
	return NodeID(arena.Push(&t.Nodes, n))
}

func (t *Trie) addChild(parent NodeID, symbol grammar.Symbol) NodeID {
	words := t.Nodes[parent].words
	if symbol.Kind() == grammar.Word {
		words++
	}
	return t.addNode(Node{Symbol: symbol, table: t.Nodes[parent].table, words: words})
}

func (t *Trie) expanded(n NodeID) *Node {
	if !t.Nodes[n].hasChildren() {
		t.loadChildren(n)
	}
	return &t.Nodes[n]
}

func (t *Trie) loadChildren(n NodeID) {
	first := NodeID(len(t.Nodes))
	t.Tables[t.Nodes[n].table].loader.addChildren(n)
	end := NodeID(len(t.Nodes))
	after := func(child NodeID, kind grammar.Kind) NodeID {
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
func (t *Trie) Gaps(n NodeID) arena.IDs[NodeID] {
	node := t.expanded(n)
	return arena.IDs[NodeID]{From: node.gaps, To: node.leads}
}

// Leads returns the children of n that a Lead leads to.
func (t *Trie) Leads(n NodeID) arena.IDs[NodeID] {
	node := t.expanded(n)
	return arena.IDs[NodeID]{From: node.leads, To: node.keyed}
}

// Keyed returns the children of n that a word or tree label of the sentence leads to.
func (t *Trie) Keyed(n NodeID) arena.IDs[NodeID] {
	node := t.expanded(n)
	return arena.IDs[NodeID]{From: node.keyed, To: node.end}
}

// Leaf reports whether n has no children that matter to the sentence.
func (t *Trie) Leaf(n NodeID) bool {
	node := t.expanded(n)
	return node.gaps == node.end
}

// SequenceGaps returns the children among Gaps that are sequence symbols.
func (t *Trie) SequenceGaps(n NodeID) arena.IDs[NodeID] {
	gaps := t.Gaps(n)
	gaps.From = t.firstAtLeast(gaps, grammar.Gap.Of(uint32(t.Labels)))
	return gaps
}

// Child returns the child of n that a gap, word or tree symbol leads to, or NoNode.
func (t *Trie) Child(n NodeID, symbol grammar.Symbol) NodeID {
	node := t.expanded(n)
	children := arena.IDs[NodeID]{From: node.keyed, To: node.end}
	if symbol.Kind() == grammar.Gap {
		children = arena.IDs[NodeID]{From: node.gaps, To: node.leads}
	}
	child := t.firstAtLeast(children, symbol)
	if child == children.To || t.Nodes[child].Symbol != symbol {
		return NoNode
	}
	return child
}

func (t *Trie) firstAtLeast(nodes arena.IDs[NodeID], symbol grammar.Symbol) NodeID {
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
func (t *Trie) GroupsAt(n NodeID) arena.IDs[GroupID] {
	if !t.Nodes[n].hasGroups() {
		t.loadGroups(n)
	}
	return t.Nodes[n].groups
}

func (t *Trie) loadGroups(n NodeID) {
	first := len(t.Groups)
	t.Tables[t.Nodes[n].table].loader.addGroups(n)
	t.Nodes[n].groups = arena.IDsSince[GroupID](t.Groups, first)
}

// Sequence returns the binary rule of a sequence symbol of a table.
func (t *Trie) Sequence(table TableID, symbol uint32) index.Sequence {
	return t.Tables[table].loader.sequence(symbol)
}
