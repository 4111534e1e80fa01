package search

import (
	"math"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
)

const (
	// halvings is how often a node's beam is halved on the way to the margin.
	halvings = 6
	// growOptimism is how far, in LM units, a candidate is assumed to be able to
	// score above its estimate.
	growOptimism = 1.5
)

// growing holds the nodes' lazy lists.
type growing struct {
	growers []grower // by node
	sprouts []sprout
	ranks   []int32 // for each sprout, the rank of the hypothesis in each gap
}

type grower struct {
	started bool
	budget  int
	// waiting holds sprouts by their estimates, and scored by their true scores.
	waiting, scored arena.Heap[float32]
	list            []int32
}

// sprout is a point of an edge's cube; see corner. Its hope, as in Guided, is the
// heuristic for the cost of combining.
type sprout struct {
	edge, rule, ranks, moved int32
	state                    lm.State
	local, hope              float32
}

// Grow searches by cube growing (Huang and Chiang 2007): a node makes its next
// hypothesis only when a parent asks for it. Each node's beam shrinks with its
// max marginal (DeNero et al. 2009, §6.3).
func (s *Searcher) Grow(f *forest.Forest, opts Options) {
	wanted := opts.KBest
	opts.KBest = max(opts.KBest, 2) // keeps every arc, for the rescoring below
	s.reset(f, opts)
	s.sprouts, s.ranks = s.sprouts[:0], s.ranks[:0]
	s.growers = arena.Resize(s.growers, len(f.Nodes))
	for i, node := range f.Nodes {
		g := &s.growers[i]
		*g = grower{budget: math.MaxInt, waiting: g.waiting[:0], scored: g.scored[:0], list: g.list[:0]}
		if opts.PopLimit > 0 {
			g.budget = int(math.Ceil(float64(opts.PopLimit) * math.Exp2(-float64(halvings*node.Deficit/max(opts.Margin, 1e-9)))))
			g.budget = max(g.budget, 1)
		}
	}
	s.growers[forest.Goal].budget = max(s.growers[forest.Goal].budget, wanted)
	s.growTo(forest.Goal, 1) // the goal has one hypothesis, so this spends its whole beam
	s.goal = s.growers[forest.Goal].list[0]
	// A hypothesis may have gained a better arc after its parents used it.
	for _, node := range f.Order {
		for _, id := range s.growers[node].list {
			h := &s.hypotheses[id]
			for a := h.arc; a != none; a = s.arcs[a].next {
				h.score = max(h.score, s.arcScore(&s.arcs[a]))
			}
		}
	}
}

// growTo reports whether a node has a hypothesis of the given rank, after making it if need be.
func (s *Searcher) growTo(node, rank int32) bool {
	g := &s.growers[node]
	if !g.started {
		g.started = true
		for edges := s.forest.Nodes[node].Edges; edges.From < edges.To; edges.From++ {
			s.sprouts = append(s.sprouts, sprout{edge: edges.From, rule: s.rules.Groups[s.forest.Edges[edges.From].Group].Rules.From, ranks: int32(len(s.ranks))})
			s.ranks = append(s.ranks, make([]int32, len(s.forest.Tails(edges.From)))...)
			s.scoreSprout(g, int32(len(s.sprouts)-1))
		}
	}
	slack := s.opts.Margin - s.forest.Nodes[node].Deficit
	for int(rank) >= len(g.list) {
		// A scored sprout is given out only once nothing waiting is likely to beat it.
		for g.budget > 0 && len(g.waiting) > 0 && (len(g.scored) == 0 || g.waiting[0].Key+growOptimism*s.opts.Unit > g.scored[0].Key) {
			g.budget--
			s.scoreSprout(g, g.waiting.Pop().Value)
		}
		if len(g.scored) == 0 || len(g.list) > 0 && g.scored[0].Key < s.hypotheses[g.list[0]].score-slack {
			break
		}
		top := g.scored.Pop()
		p := s.sprouts[top.Value]
		if id, added := s.add(node, hypothesis{score: top.Key, state: p.state}, arc{edge: p.edge, rule: p.rule, local: p.local}, s.pickSprout(p)); added {
			g.list = append(g.list, id)
		} else if s.opts.SkipRecombined && node != forest.Goal && g.budget < math.MaxInt {
			g.budget++
		}
	}
	return int(rank) < len(g.list)
}

// pickSprout returns the hypotheses in a sprout's gaps, which must exist.
func (s *Searcher) pickSprout(p sprout) []int32 {
	s.picked = s.picked[:0]
	for i, tail := range s.forest.Tails(p.edge) {
		s.picked = append(s.picked, s.growers[tail].list[s.ranks[int(p.ranks)+i]])
	}
	return s.picked
}

// scoreSprout scores a sprout with the LM and queues its successors. Their
// estimates use only hypotheses that exist, so no tail grows before it must.
func (s *Searcher) scoreSprout(g *grower, id int32) {
	p, tails := s.sprouts[id], s.forest.Tails(s.sprouts[id].edge)
	for i, tail := range tails {
		if !s.growTo(tail, s.ranks[int(p.ranks)+i]) {
			return
		}
	}
	var score float32
	p.state, score, p.local = s.combine(p.rule, s.pickSprout(p))
	gain := p.local - s.rules.Rules[p.rule].Rank
	p.hope = max(gain, p.hope-hopeDecay*s.opts.Unit)
	s.sprouts[id] = p
	g.scored.Push(score, id)

	bound := score - gain + p.hope
	wait := func(next sprout, estimate float32) {
		g.waiting.Push(estimate, int32(len(s.sprouts)))
		s.sprouts = append(s.sprouts, next)
	}
	if next := p; p.moved == 0 && p.rule+1 < s.rules.Groups[s.forest.Edges[p.edge].Group].Rules.To {
		next.rule++
		wait(next, bound-s.rules.Rules[p.rule].Rank+s.rules.Rules[next.rule].Rank)
	}
	for gap := max(p.moved-1, 0); int(gap) < len(tails); gap++ {
		next, estimate := p, bound
		next.moved, next.ranks = gap+1, int32(len(s.ranks))
		s.ranks = append(s.ranks, s.ranks[p.ranks:][:len(tails)]...)
		s.ranks[next.ranks+gap]++
		if list, rank := s.growers[tails[gap]].list, s.ranks[next.ranks+gap]; int(rank) < len(list) {
			estimate += s.hypotheses[list[rank]].score - s.hypotheses[list[rank-1]].score
		}
		wait(next, estimate)
	}
}
