package search

import (
	"math"
	"slices"
	"testing"

	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/index/grammar"
)

// weightWithout returns the weight of the goal's derivations which do not use a node.
func weightWithout(f *forest.Forest, banned forest.NodeID) float64 {
	weights := make([]float64, len(f.Nodes))
	for _, node := range f.Order {
		edges := f.Nodes[node].Edges
		for edge := edges.From; edge < edges.To && node != banned; edge++ {
			weight := math.Exp(-float64(f.Edges[edge].Loss))
			for _, tail := range f.Tails(edge) {
				weight *= weights[tail]
			}
			weights[node] += weight
		}
	}
	return weights[forest.Goal]
}

func TestAPosteriorIsTheWeightThatIsLostWithItsNode(t *testing.T) {
	g, f := example(t)
	s := &Guided{}
	g.Fill(s, f, unlimited())
	for node, surprise := range s.surprises.byNode {
		want := 1 - weightWithout(f, forest.NodeID(node))/weightWithout(f, none)
		if got := math.Exp(-float64(surprise)); math.Abs(got-want) > 1e-5 {
			t.Errorf("node %d has the posterior %g, not %g", node, got, want)
		}
	}
}

func TestALookalikeLagsFurtherThanItsScoreSays(t *testing.T) {
	g, f := example(t)
	g.Fill(&Cube{}, f, unlimited())
	var plain, other lm.Fragment
	g.lm.Word(&other, grammar.Begin)
	hypotheses := []found{
		{id: 0, hypothesis: hypothesis{score: -10, state: plain.State}},
		{id: 1, hypothesis: hypothesis{score: -11, state: plain.State}},
		{id: 2, hypothesis: hypothesis{score: -11.5, state: other.State}},
		{id: 3, hypothesis: hypothesis{score: -12, state: plain.State}},
	}
	// The third shares only its empty prefix with the best, and the last lags by 4.
	g.opts.Numbers = Numbers{BothEnds: 1, OneEnd: 0.25}
	kept, lags := new(variety).reorder(g, hypotheses, 3)
	if !slices.Equal(lags, []float32{0, 1.875, 2}) || kept[1].id != 2 || kept[2].id != 1 {
		t.Errorf("got %v with the lags %v", kept, lags)
	}
}
