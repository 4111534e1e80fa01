package search

import (
	"math"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
)

// Guided is the search "auto". It works outwards from the corners of the cubes, as
// cube pruning does. But it keeps no queue: it scores every point that has a fair
// chance of being in the best derivation.
//
// A point's estimate is what it would score if the language models agreed with their
// estimate of the rule, and its gain is how much better it really scores. Its hope starts at
// CornerHope for each gap, and rises to the best gain met on the way from the corner. Its prospect
// is its estimate plus its hope, less a toll for being far down the lists of edges, rules and
// hypotheses. Here is a cube with one gap and three rules:
//
//	             estimate  hope  toll  prospect  score  gain
//	first rule   -10       1.2   0     -8.8      -8     2
//	second rule  -11       2     0.6   -9.6      -15    -4
//	third rule   -11.5     2     0.9   -10.4     -9     2.5
//
// A point is scored if its prospect is within the node's room of the best score so far. With the
// room 3 and the best score -8, all three are scored. Judged by its own score, the awkward second
// point would have hidden the third. A scored point is kept if it is within the share Kept of the room.
//
// Beams are soft (DeNero et al. 2009, §6.3): a node has less room the less likely it is
// to be in the best derivation. Its deficit and its surprise say how unlikely that is; see
// package forest and surprise.go. Numbers has the formulas.
type Guided struct {
	bottomUp
	surprises surprises
	variety   variety
	// drops holds, by hypothesis, what a prospect loses by having it in place of the first of its list.
	drops []float32
	// logs holds the logarithms of 1, 2, 3 and so on, in LM units.
	logs []float32

	// The node being filled:
	node    forest.NodeID
	room    float32
	corners []corner
	// The point being scored:
	edgeRule
	gaps []hypothesisID
}

// corner is the first point of an edge's cube, which has been scored.
type corner struct {
	edge forest.EdgeID
	// outlook is a prospect without the hope.
	outlook, hope float32
}

func (s *Guided) fill(g *Graph) hypothesisID {
	s.Graph = g
	s.drops = s.drops[:0]
	s.logs = s.logs[:0]
	s.surprises.compute(g)
	s.reorder = s.orderHypotheses
	return s.fillAll(g, s.generate)
}

// units returns the score of so many LM units. Like the other conversions of products in this
// search, this one forbids a fused multiply-add, so that every processor prunes alike.
func (s *Guided) units(n float32) float32 { return float32(n * s.opts.Unit) }

// toll returns the toll on the entry of a list that has so many before it.
func (s *Guided) toll(rate float32, before int) float32 {
	for before >= len(s.logs) {
		s.logs = append(s.logs, s.units(float32(math.Log(float64(len(s.logs)+1)))))
	}
	return float32(rate * s.logs[before])
}

// generate fills one node: first the corners, which show how good its best is, and then each cube.
func (s *Guided) generate(nodes []forest.NodeID) {
	s.node = nodes[0]
	s.openRoom()
	s.corners = s.corners[:0]
	s.eachEdge(nodes, s.tryCorner)
	for _, c := range s.corners {
		s.walkRules(c)
	}
}

// promising takes the scores' difference first, so that a room is not rounded away beside a huge score.
func (s *Guided) promising(prospect float32) bool { return s.best-prospect <= s.room }

func (s *Guided) moveToCorner(edge forest.EdgeID) {
	s.edge = edge
	s.rule = s.rulesOf(edge).From
	s.gaps = s.appendBestTails(s.gaps[:0], edge)
}

func (s *Guided) tryCorner(node forest.NodeID, edge forest.EdgeID) {
	s.moveToCorner(edge)
	gaps := float32(len(s.gaps))
	toll := s.toll(s.opts.Numbers.Toll, int(edge-s.forest.Nodes[node].Edges.From))
	c := corner{edge: edge, outlook: s.estimateHere() - toll, hope: s.units(s.opts.Numbers.CornerHope * gaps)}
	if len(s.corners) == 0 || s.promising(c.outlook+c.hope) {
		c.hope = s.score(c.hope)
		s.corners = append(s.corners, c)
	}
}

// walkRules goes from a corner along its rules, and from each rule along the gaps.
func (s *Guided) walkRules(c corner) {
	if !s.promising(c.outlook + c.hope) {
		return
	}
	s.moveToCorner(c.edge)
	s.walkGaps(0, c.outlook, c.hope)
	rules := s.rulesOf(c.edge)
	hope := c.hope
	for s.rule++; s.rule < rules.To; s.rule++ {
		worse := s.rules.Rules[rules.From].Estimate - s.rules.Rules[s.rule].Estimate
		outlook := c.outlook - worse - s.toll(s.opts.Numbers.Toll, int(s.rule-rules.From))
		if !s.promising(outlook + hope) {
			return
		}
		hope = s.score(hope)
		s.walkGaps(0, outlook, hope)
	}
}

// walkGaps goes from the current point along each gap from the given gap on, and comes back.
// A step along a gap is followed only by steps along that gap or later gaps, so no point is met twice.
func (s *Guided) walkGaps(firstGap int, firstOutlook, firstHope float32) {
	tails := s.forest.Tails(s.edge)
	for gap := firstGap; gap < len(tails); gap++ {
		list := s.lists[tails[gap]]
		hope := firstHope
		for id := list.From + 1; id < list.To; id++ {
			outlook := firstOutlook - s.drops[id]
			if !s.promising(outlook + hope) {
				break
			}
			s.gaps[gap] = id
			hope = s.score(hope)
			if gap+1 < len(tails) {
				s.walkGaps(gap+1, outlook, hope)
			}
		}
		s.gaps[gap] = list.From
	}
}

func (s *Guided) estimateHere() float32 {
	estimate := s.estimate(s.edge, s.rule)
	for _, id := range s.gaps {
		estimate += s.hypotheses[id].score
	}
	return estimate
}

// score scores the current point, which had the given hope, and returns the hope of the next point.
func (s *Guided) score(hope float32) float32 {
	d := s.combine(s.edge, s.rule, s.gaps)
	counts := true
	if d.score >= s.lowestKept() {
		counts = s.emit(s.node, d, s.gaps)
	}
	if counts {
		s.countPoint()
	}
	gain := d.local - s.estimate(s.edge, s.rule)
	return max(hope, gain)
}

// orderHypotheses puts a finished node's hypotheses in the order in which its parents
// should try them, and notes their drops.
func (s *Guided) orderHypotheses() {
	if s.opts.PopLimit == 0 { // then all are tried, in whatever order
		s.drops = arena.Pad(s.drops, len(s.drops)+len(s.found), 0)
		return
	}
	var lags []float32
	s.found, lags = s.variety.reorder(s.Graph, s.found, s.keepWithin)
	for before, lag := range lags {
		s.drops = append(s.drops, lag+s.toll(s.opts.Numbers.HypothesisToll, before))
	}
}
