package input

import (
	"fmt"
	"slices"
	"strings"

	"cairn/index/grammar"
)

// Forest is parse trees that share their nodes. It lists their roots.
type Forest []*Node

// Node is a label over some words. One without edges is a word.
type Node struct {
	Label string
	// Start and End bound the words; End is exclusive.
	Start, End int
	Edges      []Edge
}

// Edge is one way to build a node. In a tree there is no other.
type Edge struct {
	Children []*Node
	Score    float64
}

func wordNode(word string, at int) *Node { return &Node{Label: word, Start: at, End: at + 1} }

func nodeOver(label string, children []*Node) *Node {
	return &Node{Label: label, Start: children[0].Start, End: children[len(children)-1].End, Edges: []Edge{{Children: children}}}
}

// byFirstEdges returns a copy in which each node has only its first edge.
func (n *Node) byFirstEdges() *Node {
	if len(n.Edges) == 0 {
		return n
	}
	var children []*Node
	for _, child := range n.Edges[0].Children {
		children = append(children, child.byFirstEdges())
	}
	return nodeOver(n.Label, children)
}

// firstTree follows the first edge of each node.
func (n *Node) firstTree() *Tree {
	t := &Tree{Label: n.Label}
	if len(n.Edges) > 0 {
		for _, child := range n.Edges[0].Children {
			t.Children = append(t.Children, child.firstTree())
		}
	}
	return t
}

// Binarized returns the forest with at most two children to an edge, as Travatar makes
// it. The nodes that are added under an A are called A', and are shared among the edges
// that need the same. An edge's score stays at its top:
//
//	A -> b c d   -1              A  -> b A'   -1
//	A -> e c d   -2     becomes  A  -> e A'   -2
//	                             A' -> c d     0
func (f Forest) Binarized(how grammar.Branching) Forest {
	if how == grammar.Unbinarized {
		return f
	}
	b := binarizer{how: how, copies: map[*Node]*Node{}, added: map[string]*Node{}}
	return b.copyAll(f)
}

// maxBothBranchings is the most children that grammar.BothBranchings applies to. Wider
// edges stay as they are.
const maxBothBranchings = 7

type binarizer struct {
	how    grammar.Branching
	copies map[*Node]*Node
	added  map[string]*Node // by label and children
}

func (b *binarizer) copyAll(nodes []*Node) []*Node {
	copies := make([]*Node, len(nodes))
	for i, n := range nodes {
		copies[i] = b.copyOf(n)
	}
	return copies
}

func (b *binarizer) copyOf(n *Node) *Node {
	if len(n.Edges) == 0 {
		return n
	}
	if known := b.copies[n]; known != nil {
		return known
	}
	copied := &Node{Label: n.Label, Start: n.Start, End: n.End}
	for _, e := range n.Edges {
		copied.Edges = b.appendEdges(copied.Edges, n.Label+"'", Edge{b.copyAll(e.Children), e.Score})
	}
	b.copies[n] = copied
	return copied
}

// appendEdges appends what an edge becomes. label is the label of any node that it adds.
func (b *binarizer) appendEdges(edges []Edge, label string, e Edge) []Edge {
	children := e.Children
	last := len(children) - 1
	if len(children) <= 2 || b.how == grammar.BothBranchings && len(children) > maxBothBranchings {
		return append(edges, e)
	}
	splitsFirst := b.splitsFirst(children)
	if splitsFirst {
		edges = append(edges, Edge{[]*Node{children[0], b.nodeOf(label, children[1:])}, e.Score})
	}
	if !splitsFirst || b.how == grammar.BothBranchings {
		edges = append(edges, Edge{[]*Node{b.nodeOf(label, children[:last]), children[last]}, e.Score})
	}
	return edges
}

// splitsFirst reports whether the first child is split off, and not the last.
func (b *binarizer) splitsFirst(children []*Node) bool {
	isPunctuation := func(n *Node) bool { return slices.Contains([]string{".", ",", "$.", "$,"}, n.Label) }
	switch b.how {
	case grammar.LeftBranching:
		return false
	case grammar.RightRaisingPunctuation:
		return !isPunctuation(children[len(children)-1])
	case grammar.LeftRaisingPunctuation:
		return isPunctuation(children[0])
	}
	return true
}

// nodeOf returns the added node over some children.
func (b *binarizer) nodeOf(label string, children []*Node) *Node {
	var key strings.Builder
	key.WriteString(label)
	for _, child := range children {
		fmt.Fprintf(&key, " %p", child)
	}
	n := b.added[key.String()]
	if n == nil {
		n = nodeOver(label, children)
		n.Edges = b.appendEdges(nil, label, n.Edges[0])
		b.added[key.String()] = n
	}
	return n
}
