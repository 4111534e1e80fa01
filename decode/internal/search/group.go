package search

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// groups holds the state trees, and the partial edges of the batch being filled.
type groups struct {
	trees     []stateTree
	treeRoots []int32 // by forest node, or none
	members   []int32 // the hypotheses of the trees

	partials []partial
	branches []branch

	keys   arena.Table
	labels []int32
	spare  []int32
}

// stateTree is a group of a node's hypotheses that share some boundary words.
// It is split by one more word the first time that the search gets to it.
type stateTree struct {
	members  rules.Range // best first
	known    lm.Partial
	revealed int32
	bound    float32     // the best member's score
	children rules.Range // best first; empty until split
}

func (t *stateTree) single() bool { return t.members.To-t.members.From == 1 }

// partial is a rule of an edge with a group of hypotheses in each gap.
type partial struct {
	node, edge, rule int32
	branches         int32
	// fresh says that nothing is refined yet, so the edge's next rule is not queued.
	fresh bool
}

// branch is a tree without its first skipped children.
type branch struct{ tree, skipped int32 }

// Group searches by grouping boundary words (Heafield, Koehn and Lavie 2013).
func (s *Searcher) Group(f *forest.Forest, opts Options) {
	s.reset(f, opts)
	s.trees, s.members, s.treeRoots = s.trees[:0], s.members[:0], arena.Fill(s.treeRoots, len(f.Nodes), none)
	s.fillAll(s.fillByGroups)
}

func (s *Searcher) fillByGroups(nodes []int32) {
	s.partials, s.branches = s.partials[:0], s.branches[:0]
	for _, node := range nodes {
		edges := s.forest.Nodes[node].Edges
		for edge := edges.From; edge < edges.To; edge++ {
			s.pushRule(node, edge, s.rules.Groups[s.forest.Edges[edge].Group].Rules.From)
		}
	}
	for s.more() {
		top := s.queue.Pop()
		p := s.partials[top.Value]
		if p.fresh && p.rule+1 < s.rules.Groups[s.forest.Edges[p.edge].Group].Rules.To {
			s.pushRule(p.node, p.edge, p.rule+1)
		}
		p.fresh = false
		s.refine(p, top.Key)
	}
}

func (s *Searcher) pushRule(node, edge, rule int32) {
	p := partial{node, edge, rule, int32(len(s.branches)), true}
	score := s.rules.Rules[rule].Rank
	for _, tail := range s.forest.Tails(edge) {
		if s.treeRoots[tail] == none {
			from := int32(len(s.members))
			for id := s.lists[tail].From; id < s.lists[tail].To; id++ {
				s.members = append(s.members, id)
			}
			s.treeRoots[tail] = s.addTree(rules.Range{From: from, To: int32(len(s.members))})
		}
		s.branches = append(s.branches, branch{tree: s.treeRoots[tail]})
		score += s.trees[s.treeRoots[tail]].bound
	}
	if len(s.branches) > int(p.branches) {
		score = s.scorePartial(p)
	}
	s.pushPartial(p, score)
}

func (s *Searcher) pushPartial(p partial, score float32) {
	if score >= s.best-s.slack {
		s.queue.Push(score, int32(len(s.partials)))
		s.partials = append(s.partials, p)
	}
}

// refine splits the least known gap of p into its best subgroup and the rest,
// or emits p if every gap is down to one hypothesis.
func (s *Searcher) refine(p partial, score float32) {
	arity, gap := len(s.forest.Tails(p.edge)), none
	s.picked = s.picked[:0]
	for i, b := range s.branches[p.branches:][:arity] {
		t := &s.trees[b.tree]
		s.picked = append(s.picked, s.members[t.members.From])
		if !t.single() && (gap == none || t.revealed < s.trees[s.branches[int(p.branches)+gap].tree].revealed) {
			gap = i
		}
	}
	if gap == none {
		state, total, local := s.combine(p.rule, s.picked)
		s.count(s.emit(p.node, hypothesis{score: total, state: state}, arc{edge: p.edge, rule: p.rule, local: local}, s.picked))
		return
	}
	b := s.branches[int(p.branches)+gap]
	children := s.split(b.tree)
	child := children.From + b.skipped
	if child+1 < children.To {
		rest := p
		rest.branches = int32(len(s.branches))
		s.branches = append(s.branches, s.branches[p.branches:][:arity]...)
		s.branches[int(rest.branches)+gap].skipped++
		s.pushPartial(rest, score-s.trees[child].bound+s.trees[child+1].bound)
	}
	s.branches[int(p.branches)+gap] = branch{tree: child}
	s.pushPartial(p, s.scorePartial(p))
}

// scorePartial scores the best hypotheses of p's groups with the words known so far.
func (s *Searcher) scorePartial(p partial) float32 {
	var f lm.Fragment
	total := s.rules.Rules[p.rule].Score
	for _, symbol := range s.rules.Target(p.rule) {
		if symbol.Kind() == grammar.Word {
			s.lm.Word(&f, symbol.ID())
			continue
		}
		b := s.branches[p.branches+int32(symbol.ID())]
		t := &s.trees[b.tree]
		if b.skipped == 0 {
			total += t.bound
		} else {
			total += s.trees[t.children.From+b.skipped].bound
		}
		if t.single() {
			s.lm.Append(&f, s.hypotheses[s.members[t.members.From]].state)
		} else {
			s.lm.AppendPartial(&f, t.known)
		}
	}
	s.meter.Tick(8)
	return total + f.Score
}

func (s *Searcher) addTree(members rules.Range) int32 {
	best := &s.hypotheses[s.members[members.From]]
	t := stateTree{members: members, known: best.state.Partial(), bound: best.score}
	for _, id := range s.members[members.From+1 : members.To] {
		if t.known == (lm.Partial{}) {
			break
		}
		t.known = s.lm.Common(t.known, s.hypotheses[id].state.Partial())
	}
	first, last := s.lm.Revealed(t.known)
	t.revealed = first + last
	s.trees = append(s.trees, t)
	return int32(len(s.trees) - 1)
}

// split returns a tree's children, first dividing it by the next word on the
// less known side, or failing that on the other, or failing that into its members.
func (s *Searcher) split(tree int32) rules.Range {
	t := s.trees[tree]
	if t.children.From < t.children.To {
		return t.children
	}
	first, last := s.lm.Revealed(t.known)
	members, parts := s.members[t.members.From:t.members.To], int32(0)
	for try := 0; parts < 2; try++ {
		s.keys.Reset()
		s.labels, parts = s.labels[:0], 0
		for _, id := range members {
			key := id
			if state := s.hypotheses[id].state; try < 2 && (first <= last) == (try == 0) {
				key = int32(s.lm.FirstWords(state, first+1))
			} else if try < 2 {
				key = int32(s.lm.LastWords(state, last+1))
			}
			part, added := s.keys.Intern(uint64(key), parts)
			if s.labels = append(s.labels, part); added {
				parts++
			}
		}
	}
	// A counting sort by part keeps the members of each best first.
	s.spare = append(append(s.spare[:0], members...), make([]int32, parts+1)...)
	next := s.spare[len(members):]
	for _, part := range s.labels {
		next[part+1]++
	}
	for part := range parts {
		next[part+1] += next[part]
	}
	for i, part := range s.labels {
		members[next[part]] = s.spare[i]
		next[part]++
	}
	children, from := rules.Range{From: int32(len(s.trees)), To: int32(len(s.trees)) + parts}, t.members.From
	for _, end := range next[:parts] {
		s.addTree(rules.Range{From: from, To: t.members.From + end})
		from = t.members.From + end
	}
	s.trees[tree].children = children
	return children
}
