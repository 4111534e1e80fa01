package search

import (
	"math"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
)

// guiding holds the guided search's memory.
type guiding struct {
	steps arena.Buckets // of corners
	// crowd is, by node, what its pops are divided by so that a span with many
	// labels gets no more than its best node alone would.
	crowd []float32
}

// The guided search's constants. Scores are in LM units.
const (
	// A node on the best parse gets peakPops times the pop limit. That is halved
	// peakHalvings times on the way to the margin.
	peakPops     = 4
	peakHalvings = 9
	// keptShare of the margin is how far a hypothesis of such a node may be below
	// its best. This falls to nothing at the margin.
	keptShare = 0.7
	// reach is how far a successor is assumed to be able to outscore a point's hope.
	reach = 2
	// A first corner hopes for gapHope from joining each gap, and hope fades by
	// hopeDecay with each step that does not renew it.
	gapHope   = 0.5
	hopeDecay = 0.2
	// The queue's steps, and how far above the first corner's estimate they start.
	// Priorities are guesses, so rounding them loses nothing, and saves a heap.
	step     = 1.0 / 16
	headroom = 16
)

// Guided is cube pruning that spends its pops where they matter.
//
// Beams are soft: they shrink with a node's max marginal (DeNero et al. 2009,
// §6.3). Every point that is scored becomes a hypothesis, popped or not. And a
// point is queued by its estimate plus its hope, which is the most that the LM
// has lately added to the estimates along its way; by its own score, one awkward
// word boundary would hide all the points behind it.
func (s *Searcher) Guided(f *forest.Forest, opts Options) {
	s.reset(f, opts)
	s.crowd = arena.Fill(s.crowd, len(f.Nodes), 1)
	for order := f.Order; len(order) > 0 && opts.Margin > 0; {
		n, sum, most := 0, 0.0, 0.0
		for ; n < len(order) && f.Nodes[order[n]].Cell == f.Nodes[order[0]].Cell; n++ {
			sum, most = sum+s.share(order[n]), max(most, s.share(order[n]))
		}
		for _, node := range order[:n] {
			s.crowd[node] = float32(sum / most)
		}
		order = order[n:]
	}
	s.fillAll(s.fillGuided)
}

func (s *Searcher) estimate(c *corner) float32 {
	estimate := s.rules.Rules[c.rule].Rank
	for _, id := range s.gapsOf(c) {
		estimate += s.hypotheses[id].score
	}
	return estimate
}

func (s *Searcher) fillGuided(nodes []int32) {
	unit := s.opts.Unit
	if s.opts.Margin > 0 && s.opts.PopLimit > 0 {
		s.pops = int(math.Ceil(peakPops * float64(s.pops) * s.share(nodes[0]) / float64(s.crowd[nodes[0]])))
		s.slack = keptShare * s.opts.Margin * (1 - s.distance(nodes[0]))
	}
	visit := func(c *corner) {
		gaps, estimate := s.gapsOf(c), s.estimate(c)
		if estimate+c.hope+reach*unit < s.best-s.slack {
			return
		}
		state, score, local := s.combine(c.rule, gaps)
		if c.counts = true; score >= s.best-s.slack {
			c.counts = s.emit(c.node, hypothesis{score: score, state: state}, arc{edge: c.edge, rule: c.rule, local: local}, gaps)
		}
		gain := score - estimate
		if c.hope -= hopeDecay * unit; gain > c.hope {
			c.hope = gain
		}
		if priority := estimate + c.hope + reach*unit; priority >= s.best-s.slack {
			s.steps.Push(priority)
			s.corners = append(s.corners, *c)
		}
	}
	s.firstCorners(nodes, func(c *corner) {
		if c.hope = gapHope * unit * float32(c.arity); len(s.found) == 0 {
			s.steps.Reset(s.estimate(c)+headroom*unit, max(unit*step, 1e-6))
		}
		visit(c)
	})
	for s.pops > 0 {
		next, ok := s.steps.Pop(s.best - s.slack)
		if !ok {
			break
		}
		c := s.corners[next]
		s.count(c.counts)
		s.successors(&c, visit)
	}
}

// distance returns how far a node is on the way to the margin, from 0 to 1.
func (s *Searcher) distance(node int32) float32 {
	return min(s.forest.Nodes[node].Deficit/s.opts.Margin, 1)
}

// share returns the part of the peak pops that a node would get on its own.
func (s *Searcher) share(node int32) float64 {
	return math.Exp2(-peakHalvings * float64(s.distance(node)))
}
