package search

import (
	"math"

	"cairn/decode/internal/arena"
)

// Guided is cube pruning that spends its pops where they matter. It is what the
// search "auto" runs, and differs from Cube in four ways.
//
// Beams are soft (DeNero et al. 2009, §6.3). A node's distance is its deficit as a
// share of the margin, and its pops fall by a constant factor with each step of distance.
//
// Every point that is scored becomes a hypothesis, whether it is popped or not. So a
// pop only decides where to look next.
//
// A point is queued by its prospect, and not by its score. Its estimate is what it
// would score if the language models agreed with their estimate of the rule, and its
// gain is how much better it really scores. Its hope is the best gain met lately on
// the way to it, and its prospect is its estimate plus its hope plus a constant:
//
//	             estimate  score  gain  hope
//	corner       -10       -9     1     1
//	next point   -11       -15    -4    0.8    queued by -10.2, not -15
//
// By its own score, that one awkward word boundary would hide all the points behind it.
//
// A point is reached from only one neighbour, so no record of visited points is
// needed: a step in one dimension is followed only by steps in that or later ones.
type Guided struct {
	cubes
	queue  arena.Buckets // of visits
	visits []visit
	// crowds holds, by node, what its pops are divided by, so that a span with many
	// labels gets no more than its best node alone would.
	crowds []float32
}

// visit is a point that has been scored.
type visit struct {
	point
	// last is the dimension of the step that led here.
	last dimension
	hope float32
	// counts says that popping it counts towards the pop limit.
	counts bool
}

// The constants. Those that are scores are in LM units.
const (
	// A node at distance 0 gets peakPops times the pop limit. That is halved
	// peakHalvings times on the way to distance 1.
	peakPops     = 4
	peakHalvings = 9
	// keptShare of the margin is how far a hypothesis of such a node may be below
	// its best. This too falls with distance, to nothing.
	keptShare = 0.7
	// reach is the constant in a prospect: how far a gain may exceed the hope.
	reach = 2
	// A corner has met no gain yet. It starts with gapHope for each of its gaps.
	gapHope = 0.5
	// hopeDecay is how much a hope falls with each step that does not renew it.
	hopeDecay = 0.2
	// The queue rounds prospects to queueStep, and tells apart those up to headroom
	// above the first corner's estimate. They are guesses, so rounding them loses
	// nothing, and saves a heap.
	queueStep = 1.0 / 16
	headroom  = 16
)

func (s *Guided) fill(g *Graph) int32 {
	s.Graph = g
	s.measureCrowds()
	return s.fillAll(g, s.generate)
}

func (s *Guided) distance(node int32) float32 {
	return min(s.forest.Nodes[node].Deficit/s.opts.Margin, 1)
}

// share returns the part of the peak pops that a node would get on its own.
func (s *Guided) share(node int32) float64 {
	return math.Exp2(-peakHalvings * float64(s.distance(node)))
}

func (s *Guided) measureCrowds() {
	nodes := s.forest.Nodes
	s.crowds = arena.Fill(s.crowds, len(nodes), 1)
	for order := s.forest.Order; len(order) > 0 && s.opts.Margin > 0; {
		var sum, most float64
		n := 0
		for ; n < len(order) && nodes[order[n]].Cell == nodes[order[0]].Cell; n++ {
			sum += s.share(order[n])
			most = max(most, s.share(order[n]))
		}
		for _, node := range order[:n] {
			s.crowds[node] = float32(sum / most)
		}
		order = order[n:]
	}
}

// generate fills one node.
func (s *Guided) generate(nodes []int32) {
	if node := nodes[0]; s.opts.Margin > 0 && s.opts.PopLimit > 0 {
		s.pops = int(math.Ceil(peakPops * float64(s.pops) * s.share(node) / float64(s.crowds[node])))
		s.slack = keptShare * s.opts.Margin * (1 - s.distance(node))
	}
	unit := s.opts.Unit
	s.visits = s.visits[:0]
	started := false
	s.eachCorner(nodes, func(corner point) {
		gaps := s.gapsOf(corner)
		if !started {
			s.queue.Reset(s.estimateAt(corner, gaps)+headroom*unit, max(unit*queueStep, 1e-6))
			started = true
		}
		s.visit(corner, ruleDimension, gapHope*unit*float32(len(gaps)))
	})
	for started && s.pops > 0 {
		id, ok := s.queue.Pop(s.floor())
		if !ok {
			return
		}
		popped := s.visits[id]
		if popped.counts {
			s.pops--
		}
		for along := popped.last; along < s.dimensions(popped.point); along++ {
			if next, ok := s.next(popped.point, along); ok {
				s.visit(next, along, popped.hope)
			}
		}
	}
}

func (s *Guided) estimateAt(p point, gaps []int32) float32 {
	estimate := s.estimate(p.edge, p.rule)
	for _, id := range gaps {
		estimate += s.hypotheses[id].score
	}
	return estimate
}

// visit scores a point and queues it, as far as its prospect is above the floor.
func (s *Guided) visit(p point, last dimension, hope float32) {
	unit := s.opts.Unit
	gaps := s.gapsOf(p)
	estimate := s.estimateAt(p, gaps)
	if estimate+hope+reach*unit < s.floor() {
		return
	}
	d := s.combine(p.edge, p.rule, gaps)
	counts := true
	if d.score >= s.floor() {
		counts = s.emit(p.node, d, gaps)
	}
	hope -= hopeDecay * unit
	if gain := d.score - estimate; gain > hope {
		hope = gain
	}
	if prospect := estimate + hope + reach*unit; prospect >= s.floor() {
		s.queue.Push(prospect)
		s.visits = append(s.visits, visit{p, last, hope, counts})
	}
}
