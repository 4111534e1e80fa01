package search

import (
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/softmax"
)

// A deficit says how good the best derivation through a node looks, but not how many others
// look as good. So give each derivation a weight that falls by the factor e with each LM
// unit that its estimate is below the best. A node's posterior is the share of all weight
// that passes through it, and its surprise is minus the logarithm of that:
//
//	                                 deficit  posterior  surprise
//	in every derivation              0        1          0
//	in one of 20 that tie for best   0        0.05       3
//
// The inside-outside algorithm gives the sums. An edge counts as its best rule.
type surprises struct {
	byNode []float32

	// Scratch memory:
	inside     []float64 // by node: the logarithm of the weight of its derivations, where its best has 1
	shares     []float64 // by edge: its part of its node's weight
	posteriors []float64 // by node
}

// leastPosterior keeps a surprise finite.
const leastPosterior = 1e-30

func (s *surprises) compute(g *Graph) {
	f := g.forest
	s.inside = arena.Resize(s.inside, len(f.Nodes))
	s.shares = arena.Resize(s.shares, len(f.Edges))
	for _, node := range f.Order {
		g.meter.Tick(f.Nodes[node].Edges.Len())
		s.shareOut(f, node, max(float64(g.opts.Unit), 1e-9))
	}

	s.byNode = arena.Resize(s.byNode, len(f.Nodes))
	s.posteriors = arena.Fill(s.posteriors, len(f.Nodes), 0)
	s.posteriors[forest.Goal] = 1
	for _, node := range slices.Backward(f.Order) {
		posterior := s.posteriors[node]
		s.byNode[node] = float32(-math.Log(max(posterior, leastPosterior)))
		edges := f.Nodes[node].Edges
		for edge := edges.From; edge < edges.To; edge++ {
			for _, tail := range f.Tails(edge) {
				s.posteriors[tail] += float64(posterior * s.shares[edge])
			}
		}
	}
}

// shareOut works out a node's inside weight, and its edges' shares of that.
func (s *surprises) shareOut(f *forest.Forest, node forest.NodeID, unit float64) {
	edges := f.Nodes[node].Edges
	s.inside[node] = 0
	if edges.Empty() {
		return
	}
	for edge := edges.From; edge < edges.To; edge++ {
		logWeight := -float64(f.Edges[edge].Loss) / unit
		for _, tail := range f.Tails(edge) {
			logWeight += s.inside[tail]
		}
		s.shares[edge] = logWeight
	}
	s.inside[node] = softmax.Normalize(arena.Part(s.shares, edges))
}
