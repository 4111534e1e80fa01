package request

import (
	"math"

	"cairn/index/input"
)

// A term is one arc, so in a tree it must be one leaf. If a node covers just the term, the
// term becomes its only child. Otherwise it takes the place of its last word, and its other
// words go, with any node that they leave empty. With the term "red house":
//
//	(NP (JJ red) (NN house))             becomes    (NP [red house])
//	(NP (DT the) (JJ red) (NN house))    becomes    (NP (DT the) (NN [red house]))

// regrowth copies a forest over the words to one over the arcs.
type regrowth struct {
	arcs []arc
	// arcOf has the arc of each word.
	arcOf  []int
	copies map[*input.Node]*input.Node
	best   map[*input.Node]float64
}

// overArcs returns the forest with the graph's arcs for its leaves. The markers are left out.
func (s *State) overArcs(roots input.Forest) (regrown input.Forest) {
	r := regrowth{arcs: s.graph.arcs, arcOf: make([]int, len(s.Words)), copies: map[*input.Node]*input.Node{}, best: map[*input.Node]float64{}}
	for id, a := range r.arcs {
		for _, word := range a.words {
			r.arcOf[word] = id
		}
	}
	for _, root := range roots {
		regrown = append(regrown, r.copyOf(root))
	}
	return regrown
}

// arcsOf returns the arcs whose last words a node covers.
func (r *regrowth) arcsOf(n *input.Node) (start, end int) {
	last := r.arcOf[n.End-1]
	if words := r.arcs[last].words; words[len(words)-1] >= n.End {
		return r.arcOf[n.Start], last
	}
	return r.arcOf[n.Start], last + 1
}

// copyOf returns nil for a node that goes.
func (r *regrowth) copyOf(n *input.Node) *input.Node {
	if copied, done := r.copies[n]; done {
		return copied
	}
	start, end := r.arcsOf(n)
	if start == end {
		return nil
	}
	copied := &input.Node{Label: n.Label, Start: start, End: end}
	overTerm := -1 // the edge whose only child is a term
	for _, edge := range n.Edges {
		if !r.endsAtTerm(n, edge) {
			copied.Edges = append(copied.Edges, r.copyEdge(edge))
			continue
		}
		score := r.bestBy(edge)
		if overTerm < 0 {
			overTerm = len(copied.Edges)
			copied.Edges = append(copied.Edges, input.Edge{Children: []*input.Node{{Start: start, End: end}}, Score: score})
		}
		copied.Edges[overTerm].Score = max(copied.Edges[overTerm].Score, score)
	}
	r.copies[n] = copied
	return copied
}

// endsAtTerm reports whether a node is left with a term alone, and is the lowest on this
// edge to cover as much of it.
func (r *regrowth) endsAtTerm(n *input.Node, edge input.Edge) bool {
	start, end := r.arcsOf(n)
	isChain := len(edge.Children) == 1 && len(edge.Children[0].Edges) > 0
	return end == start+1 && r.arcs[start].translations != nil && !isChain
}

func (r *regrowth) copyEdge(edge input.Edge) input.Edge {
	copied := input.Edge{Score: edge.Score}
	for _, child := range edge.Children {
		kept := r.copyOf(child)
		switch {
		case kept == nil:
			copied.Score += r.bestOf(child)
		case len(kept.Edges) == 0 && r.arcs[kept.Start].translations != nil: // a term among other children needs a node of its own
			copied.Children = append(copied.Children, &input.Node{Label: "X", Start: kept.Start, End: kept.End, Edges: []input.Edge{{Children: []*input.Node{kept}}}})
		default:
			copied.Children = append(copied.Children, kept)
		}
	}
	return copied
}

// bestOf returns the score of a node's best tree, which stays when the node goes.
func (r *regrowth) bestOf(n *input.Node) float64 {
	best, done := r.best[n]
	if done || len(n.Edges) == 0 {
		return best
	}
	best = math.Inf(-1)
	for _, edge := range n.Edges {
		best = max(best, r.bestBy(edge))
	}
	r.best[n] = best
	return best
}

func (r *regrowth) bestBy(edge input.Edge) float64 {
	score := edge.Score
	for _, child := range edge.Children {
		score += r.bestOf(child)
	}
	return score
}
