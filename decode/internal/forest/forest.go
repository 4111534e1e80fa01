// Package forest is the hypergraph that every parser yields and every search
// reads. Its edges are original rules: a normal form's binary rules are flattened
// away when the forest is built.
//
// Scores here include each rule's estimate of the language models, and three of
// them have names:
//
//   - An item's inside score is the score of its best derivation.
//   - An edge's loss is how far the best derivation by that edge is below its
//     node's inside score. A node's best edge has the loss 0.
//   - The max marginal of a node or edge is the score of the best derivation of the
//     whole input that uses it. Its deficit is how far that is below the very best.
//
// So an edge's deficit is its node's deficit plus its own loss, and a node's deficit is the
// least among the edges that use it.
package forest

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/rules"
)

// These are indexes into Forest.Nodes and Forest.Edges.
type (
	NodeID int32
	EdgeID int32
)

// Cell numbers a span or a tree's node, such that a cell's parts come after it.
type Cell int32

// Forest holds the derivations of one sentence that survived pruning.
type Forest struct {
	// Nodes[Goal] is the root.
	Nodes []Node
	Edges []Edge
	// Order lists the nodes bottom-up, and cell by cell.
	Order []NodeID
	// Margin bounds what was pruned: every derivation whose score, with LM estimates, is within
	// this of the best is in the forest, unless a cap on a cell's edges cut it.
	Margin float32

	tails []NodeID
	arcs  []lattice.ArcID
}

// Goal is the root of a forest.
const Goal NodeID = 0

// Item names what a parser has built: a label over a span, or a node of a tree.
type Item struct {
	Cell       Cell
	Label      uint32
	Start, End int16
	// Size is the number of inner nodes under and including a tree node, in the largest of its trees.
	Size   int32
	Inside float32
}

// Node is an item with its incoming edges, which are sorted by Loss.
type Node struct {
	Item
	Deficit float32
	Edges   arena.IDs[EdgeID]
	// Level is the length of the longest chain of unary rules under the node.
	Level int32
}

// Edge is a source side matched to the input. It stands for a whole group of rules.
type Edge struct {
	Group rules.GroupID
	Loss  float32
	// Score is the input's part only: the sum of the scores of the edge's arcs. It leaves out the rule and the tails.
	Score float32
	// The tails and arcs are kept elsewhere. A side has fewer than 10,000 symbols.
	tails, arcs     int32
	arity, arcCount uint16
}

// Tails returns the nodes in an edge's gaps, in source order.
func (f *Forest) Tails(edge EdgeID) []NodeID {
	e := &f.Edges[edge]
	return f.tails[e.tails : e.tails+int32(e.arity)]
}

// Arcs returns the input's arcs under an edge's words, in source order; see Offer.
func (f *Forest) Arcs(edge EdgeID) []lattice.ArcID {
	e := &f.Edges[edge]
	return f.arcs[e.arcs : e.arcs+int32(e.arcCount)]
}
