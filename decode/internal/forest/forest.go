// Package forest is the hypergraph that every parser yields and every search
// reads. Its edges are original rules: a normal form's binary rules are
// flattened away when the forest is built.
package forest

import "cairn/decode/internal/rules"

// Forest holds the derivations of one sentence that survived pruning.
type Forest struct {
	// Nodes[Goal] is the root.
	Nodes []Node
	Edges []Edge
	// Order lists the nodes bottom-up, and cell by cell.
	Order []int32
	// Margin bounds what was pruned: every derivation whose estimate is within
	// this of the best is in the forest, unless a cap on a cell's edges cut it.
	Margin float32

	tails []int32
}

// Goal is the root of a forest.
const Goal = 0

// Item names what a parser has built: a label over a span, or a node of a tree.
type Item struct {
	// Cell numbers the span or tree node, such that a cell's parts come after it.
	Cell       int32
	Label      uint32
	Start, End int16
	// Size is the number of inner nodes under and including a tree node.
	Size int32
	// Inside is the Viterbi score, with each rule's LM estimate.
	Inside float32
}

// Node is an item with its incoming edges, which are sorted by Loss.
type Node struct {
	Item
	// Deficit is how far the node's max marginal is below the best derivation.
	Deficit float32
	Edges   rules.Range
	// Level is the length of the longest chain of unary rules under the node.
	Level int32
}

// Edge is a source side matched to its gaps. It stands for a whole group of rules.
type Edge struct {
	Group int32
	// Loss is how far the edge's best derivation is below its node's.
	Loss  float32
	tails rules.Range
}

// Tails returns the nodes in an edge's gaps, in source order.
func (f *Forest) Tails(edge int32) []int32 {
	at := f.Edges[edge].tails
	return f.tails[at.From:at.To]
}
