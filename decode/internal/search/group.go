package search

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Group searches by grouping boundary words (Heafield, Koehn and Lavie 2013).
//
// Where cube pruning tries one hypothesis in a gap at a time, this puts a whole
// stateTree there, and scores the words that its members share. So one score can
// rule out every hypothesis that starts with an ill-fitting word:
//
//	is [...]                 is popped and refined into
//	is [the ...]             its best subgroup, now scored with "is the", and
//	is [... but not the]     the rest
type Group struct {
	bottomUp
	groups stateTrees

	queue    arena.Heap[float32, partialID]
	partials []partial
	branches []branch
	picked   []hypothesisID // scratch
}

// partialID is an index into Group.partials.
type partialID int32

// partial is a rule of an edge with a group of hypotheses in each gap.
type partial struct {
	edgeRule
	node     forest.NodeID
	branches arena.Range // one for each gap
	// fresh says that nothing is refined yet, so the edge's next rule is not queued.
	fresh bool
}

// branch is a tree without its first skipped children.
type branch struct {
	tree    stateTreeID
	skipped stateTreeID // how many
}

func (s *Group) fill(g *Graph) hypothesisID {
	s.groups.reset(g)
	return s.fillAll(g, s.generate)
}

func (s *Group) generate(nodes []forest.NodeID) {
	s.queue = s.queue[:0]
	s.partials = s.partials[:0]
	s.branches = s.branches[:0]
	s.eachEdge(nodes, func(node forest.NodeID, edge forest.EdgeID) { s.pushRule(node, edge, s.rulesOf(edge).From) })
	for len(s.queue) > 0 && s.pops > 0 && s.queue[0].Key >= s.lowestKept() {
		top := s.queue.Pop()
		p := s.partials[top.Value]
		if p.fresh && p.rule+1 < s.rulesOf(p.edge).To {
			s.pushRule(p.node, p.edge, p.rule+1)
		}
		p.fresh = false
		if gap := s.leastKnownGap(p); gap == none {
			s.emitPartial(p)
		} else {
			s.refine(p, gap, top.Key)
		}
	}
}

// pushRule queues a rule with all the hypotheses in each of its gaps.
func (s *Group) pushRule(node forest.NodeID, edge forest.EdgeID, rule rules.RuleID) {
	first := len(s.branches)
	for _, tail := range s.forest.Tails(edge) {
		s.branches = append(s.branches, branch{tree: s.groups.root(tail, s.lists[tail])})
	}
	p := partial{edgeRule: edgeRule{edge, rule}, node: node, branches: arena.Since(s.branches, first), fresh: true}
	if p.branches.Empty() {
		s.push(p, s.estimate(edge, rule)) // which is exact
	} else {
		s.push(p, s.scorePartial(p))
	}
}

func (s *Group) push(p partial, score float32) {
	if score >= s.lowestKept() {
		s.queue.Push(score, partialID(arena.Push(&s.partials, p)))
	}
}

// leastKnownGap returns the gap with the fewest revealed words, among the gaps that
// have several hypotheses left, or none.
func (s *Group) leastKnownGap(p partial) int32 {
	gap := int32(none)
	var fewest int32
	for i, b := range arena.Part(s.branches, p.branches) {
		if t := &s.groups.trees[b.tree]; !t.single() && (gap == none || t.revealed < fewest) {
			gap = int32(i)
			fewest = t.revealed
		}
	}
	return gap
}

// emitPartial records a partial whose gaps are each down to one hypothesis.
func (s *Group) emitPartial(p partial) {
	s.picked = s.picked[:0]
	for _, b := range arena.Part(s.branches, p.branches) {
		s.picked = append(s.picked, s.groups.bestOf(&s.groups.trees[b.tree]))
	}
	if s.emit(p.node, s.combine(p.edge, p.rule, s.picked), s.picked) {
		s.pops--
	}
}

// refine splits a gap of p, which has the given score, into its best subgroup and the rest.
func (s *Group) refine(p partial, gap int32, score float32) {
	b := s.branches[p.branches.From+gap]
	children := s.groups.children(b.tree)
	child := children.From + b.skipped
	if child+1 < children.To {
		rest := p
		rest.branches = arena.Extend(&s.branches, arena.Part(s.branches, p.branches))
		s.branches[rest.branches.From+gap].skipped++
		s.push(rest, score-s.groups.trees[child].bound+s.groups.trees[child+1].bound)
	}
	s.branches[p.branches.From+gap] = branch{tree: child}
	s.push(p, s.scorePartial(p))
}

// scorePartial scores the best hypotheses of p's groups with the words known so far.
func (s *Group) scorePartial(p partial) float32 {
	var f lm.Fragment
	total := s.ownScore(p.edge, p.rule)
	for _, symbol := range s.rules.Target(p.rule) {
		if symbol.Kind() == grammar.Word {
			s.lm.Word(&f, symbol.ID())
			continue
		}
		b := s.branches[p.branches.From+int32(symbol.ID())]
		t := &s.groups.trees[b.tree]
		if b.skipped == 0 {
			total += t.bound
		} else {
			total += s.groups.trees[t.children.From+b.skipped].bound
		}
		if t.single() {
			s.lm.Append(&f, s.hypotheses[s.groups.bestOf(t)].state)
		} else {
			s.lm.AppendPartial(&f, t.known)
		}
	}
	s.meter.Tick(8)
	return total + f.Score
}
