package forest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
)

// listedChart is a chart that has all its edges in a list. It has one item in each
// cell, and whole scores, which add up exactly.
type listedChart struct {
	items []Item
	edges []listedEdge // an edge's group is its place here
}

type listedEdge struct {
	head  Cell
	tails []Item
	score float32 // of the best derivation by it
}

func randomChart(r *rand.Rand) *listedChart {
	const cells = 12
	c := &listedChart{items: make([]Item, cells)}
	for cell := Cell(cells - 1); cell >= 0; cell-- {
		c.items[cell] = Item{Cell: cell, Inside: float32(math.Inf(-1))}
		for range 1 + r.IntN(8) {
			e := listedEdge{head: cell, score: -float32(r.IntN(10))}
			for range min(Cell(r.IntN(3)), cells-1-cell) {
				tail := c.items[cell+1+Cell(r.IntN(int(cells-1-cell)))]
				e.tails = append(e.tails, tail)
				e.score += tail.Inside
			}
			c.edges = append(c.edges, e)
			c.items[cell].Inside = max(c.items[cell].Inside, e.score)
		}
	}
	return c
}

func (c *listedChart) Labels() int   { return 1 }
func (c *listedChart) Roots() []Item { return c.items[:1] }

func (c *listedChart) loss(e listedEdge) float32 { return c.items[e.head].Inside - e.score }

func (c *listedChart) Expand(item Item, b *Builder) {
	for group, e := range c.edges {
		if e.head == item.Cell && c.loss(e) < b.Slack(0) {
			b.Offer(&Offer{Group: rules.GroupID(group), Loss: c.loss(e), Tails: e.tails})
		}
	}
}

// deficits returns each edge's deficit, by a plain outside pass over all of them.
func (c *listedChart) deficits() []float32 {
	ofItems := slices.Repeat([]float32{float32(math.Inf(1))}, len(c.items))
	ofItems[0] = 0
	ofEdges := make([]float32, len(c.edges))
	for group, e := range slices.Backward(c.edges) {
		ofEdges[group] = ofItems[e.head] + c.loss(e)
		for _, tail := range e.tails {
			ofItems[tail.Cell] = min(ofItems[tail.Cell], ofEdges[group])
		}
	}
	return ofEdges
}

const goalGroup = -1

// keptGroups returns the groups of a forest's edges, and checks that it is well formed.
func keptGroups(t *testing.T, f *Forest) (groups []rules.GroupID) {
	t.Helper()
	for place, id := range f.Order {
		edges := f.Nodes[id].Edges
		if edges.Empty() || f.Edges[edges.From].Loss != 0 {
			t.Fatalf("node %d lacks its best edge", id)
		}
		for edge := edges.From; edge < edges.To; edge++ {
			if edge > edges.From && f.Edges[edge].Loss < f.Edges[edge-1].Loss {
				t.Fatalf("the edges of node %d are out of order", id)
			}
			for _, tail := range f.Tails(edge) {
				if !slices.Contains(f.Order[:place], tail) {
					t.Fatalf("node %d comes before its tail %d", id, tail)
				}
			}
			if id != Goal {
				groups = append(groups, f.Edges[edge].Group)
			}
		}
	}
	slices.Sort(groups)
	return groups
}

func TestAMarginKeepsExactlyTheEdgesWithLesserDeficits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	b := Builder{Meter: &meter.Meter{}}
	for range 200 {
		chart := randomChart(r)
		for _, margin := range []float32{0.5, 3, 8, float32(math.Inf(1))} {
			var want []rules.GroupID
			for group, deficit := range chart.deficits() {
				if deficit < margin {
					want = append(want, rules.GroupID(group))
				}
			}
			b.Build(chart, goalGroup, Pruning{Margin: margin})
			if got := keptGroups(t, &b.Forest); !slices.Equal(got, want) {
				t.Fatalf("margin %g keeps %v, not %v", margin, got, want)
			}
		}
	}
}

func TestACapThatShrinksTheMarginLosesNothingWithinIt(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	b := Builder{Meter: &meter.Meter{}}
	for range 200 {
		chart := randomChart(r)
		b.Build(chart, goalGroup, Pruning{Margin: float32(math.Inf(1)), Cap: 2, Shrink: true})
		kept := keptGroups(t, &b.Forest)
		for _, node := range b.Nodes {
			if node.Edges.Len() > 3 {
				t.Fatalf("a node has %d edges", node.Edges.Len())
			}
		}
		for group, deficit := range chart.deficits() {
			if deficit < b.Margin && !slices.Contains(kept, rules.GroupID(group)) {
				t.Fatalf("an edge with the deficit %g is missing under the margin %g", deficit, b.Margin)
			}
		}
	}
}
