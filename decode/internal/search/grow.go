package search

import (
	"math"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
)

// growHopeStep is how many LM units a hope falls with each step that does not renew it.
const growHopeStep = 0.2

// Grow is cube growing (Huang and Chiang 2007): a node makes its next hypothesis
// only when a parent asks for it, so the search starts at the goal.
//
// A node cannot sort its hypotheses afterwards, as in cube pruning, so it must give
// them out nearly best first. It has two queues for that. A point of one of its
// cubes first waits under a bound on its score. When its turn comes it is scored
// with the language models and moves to the buffer, from which it is given out once
// no waiting bound is higher:
//
//	waiting  -3  -6      buffer  -4      score the first point, which may beat -4
//	waiting  -6          buffer  -4 -5   give out -4
//
// The paper's bound comes from a first pass without the language models. Here it is
// the point's estimate, plus its hope as in Guided, plus a constant.
type Grow struct {
	*Graph
	growers []grower // by node
	sprouts []sprout
	ranks   []int32        // for each sprout, the rank of the hypothesis in each gap
	picked  []hypothesisID // scratch
}

// growOptimism is the constant in a bound, in LM units.
const growOptimism = 1.5

// grower is the state of one node.
type grower struct {
	started bool
	// beam is how many more points it may score, besides the corners.
	beam            int
	waiting, buffer arena.Heap[float32, sproutID]
	list            []hypothesisID // the hypotheses given out
}

// sproutID is an index into Grow.sprouts.
type sproutID int32

// sprout is a point of a cube; see point.go. Its gaps may not have been filled yet,
// so it names their hypotheses by rank.
type sprout struct {
	scored // with only the edge and the rule while it waits
	ranks  int32
	last   dimension
	hope   float32
}

func (s *Grow) fill(g *Graph) hypothesisID {
	s.Graph = g
	g.keepAll = true // for rescore
	s.sprouts = s.sprouts[:0]
	s.ranks = s.ranks[:0]
	s.growers = arena.Resize(s.growers, len(g.forest.Nodes))
	for node := range s.growers {
		old := &s.growers[node]
		*old = grower{beam: s.beamOf(&g.forest.Nodes[node]), waiting: old.waiting[:0], buffer: old.buffer[:0], list: old.list[:0]}
	}
	goal := &s.growers[forest.Goal]
	goal.beam = max(goal.beam, g.opts.KBest)
	s.growTo(forest.Goal, 1) // the goal has one hypothesis, so this spends its whole beam
	if len(goal.list) == 0 {
		return none
	}
	s.rescore()
	return goal.list[0]
}

// beamOf is the soft beam of DeNero et al. (2009, §6.3): k × 2^ln(m), where m is the
// ratio of the node's max marginal to the best derivation. Scores are logarithms, so
// ln(m) is minus the deficit. Without a margin every node has the whole beam.
func (s *Grow) beamOf(node *forest.Node) int {
	k := s.opts.PopLimit
	switch {
	case k == 0:
		return math.MaxInt
	case math.IsInf(float64(s.opts.Margin), 1):
		return k
	}
	return max(int(math.Ceil(float64(k)*math.Exp2(-float64(node.Deficit)))), 1)
}

// rescore brings the scores up to date, from the bottom up. A hypothesis may have
// gained a better application after its parents used it.
func (s *Grow) rescore() {
	for _, node := range s.forest.Order {
		for _, id := range s.growers[node].list {
			h := &s.hypotheses[id]
			for a := h.first; a != none; a = s.applications[a].next {
				h.score = max(h.score, s.scoreOf(s.applications[a]))
			}
		}
	}
}

// growTo reports whether a node has a hypothesis of the given rank, after making it if need be.
func (s *Grow) growTo(node forest.NodeID, rank int32) bool {
	g := &s.growers[node]
	if !g.started {
		s.start(node)
	}
	slack := s.opts.Margin - s.forest.Nodes[node].Deficit
	for int(rank) >= len(g.list) {
		for g.beam > 0 && s.mayBeatBuffer(g) {
			g.beam--
			s.fire(g, g.waiting.Pop().Value)
		}
		if len(g.buffer) == 0 || len(g.list) > 0 && g.buffer[0].Key < s.hypotheses[g.list[0]].score-slack {
			return false
		}
		p := &s.sprouts[g.buffer.Pop().Value]
		id, added := s.add(node, p.scored, s.pick(p))
		if added {
			g.list = append(g.list, id)
		} else if s.opts.SkipRecombined && node != forest.Goal && g.beam < math.MaxInt {
			g.beam++
		}
	}
	return true
}

func (s *Grow) mayBeatBuffer(g *grower) bool {
	return len(g.waiting) > 0 && (len(g.buffer) == 0 || g.waiting[0].Key+growOptimism*s.opts.Unit > g.buffer[0].Key)
}

// start scores the corner of each edge into a node.
func (s *Grow) start(node forest.NodeID) {
	g := &s.growers[node]
	g.started = true
	edges := s.forest.Nodes[node].Edges
	for edge := edges.From; edge < edges.To; edge++ {
		corner := sprout{scored: scored{edgeRule: edgeRule{edge, s.rulesOf(edge).From}}, ranks: int32(len(s.ranks))}
		s.ranks = arena.Pad(s.ranks, len(s.ranks)+len(s.forest.Tails(edge)), 0)
		s.fire(g, s.addSprout(corner))
	}
}

func (s *Grow) addSprout(p sprout) sproutID { return sproutID(arena.Push(&s.sprouts, p)) }

// pick returns the hypotheses in a sprout's gaps, which must exist.
func (s *Grow) pick(p *sprout) []hypothesisID {
	s.picked = s.picked[:0]
	for gap, tail := range s.forest.Tails(p.edge) {
		s.picked = append(s.picked, s.growers[tail].list[s.ranks[int(p.ranks)+gap]])
	}
	return s.picked
}

// fire asks a sprout's gaps for their hypotheses, scores it, and queues its successors.
func (s *Grow) fire(g *grower, id sproutID) {
	p := s.sprouts[id]
	for gap, tail := range s.forest.Tails(p.edge) {
		if !s.growTo(tail, s.ranks[int(p.ranks)+gap]) {
			return
		}
	}
	p.scored = s.combine(p.edge, p.rule, s.pick(&p))
	gain := p.local - s.estimate(p.edge, p.rule)
	p.hope = max(gain, p.hope-growHopeStep*s.opts.Unit)
	s.sprouts[id] = p
	g.buffer.Push(p.score, id)
	s.pushSuccessors(g, p, p.score-gain+p.hope)
}

// pushSuccessors makes the points after p wait. Each bound is p's own, changed by the
// step. It uses only hypotheses that exist, so no tail grows before it must.
func (s *Grow) pushSuccessors(g *grower, p sprout, bound float32) {
	if p.last == ruleDimension && p.rule+1 < s.rulesOf(p.edge).To {
		next := p
		next.rule++
		g.waiting.Push(bound-s.rules.Rules[p.rule].Estimate+s.rules.Rules[next.rule].Estimate, s.addSprout(next))
	}
	tails := s.forest.Tails(p.edge)
	for gap := max(int32(p.last)-1, 0); int(gap) < len(tails); gap++ {
		next := p
		next.last = dimension(gap + 1)
		next.ranks = arena.Extend(&s.ranks, s.ranks[p.ranks:][:len(tails)]).From
		s.ranks[next.ranks+gap]++
		rank := s.ranks[next.ranks+gap]
		nextBound := bound
		if list := s.growers[tails[gap]].list; int(rank) < len(list) {
			nextBound += s.hypotheses[list[rank]].score - s.hypotheses[list[rank-1]].score
		}
		g.waiting.Push(nextBound, s.addSprout(next))
	}
}
