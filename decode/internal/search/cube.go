package search

import (
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
)

// cubes holds the candidates of the batch being filled.
type cubes struct {
	corners []corner
	// places holds the hypothesis in each gap of each corner.
	places []int32
	next   corner // the one being visited
	picked []int32
}

// corner is a scored point of an edge's cube: a rule, and a hypothesis for each gap.
type corner struct {
	node, edge, rule int32
	places           int32
	arity            int16
	// moved is the dimension last advanced: 0 for the rule, else a gap from 1.
	// Only it and later ones may advance next, so no point is reached twice.
	moved int16
	state lm.State
	local float32
	// hope and counts belong to the guided search.
	hope   float32
	counts bool
}

func (s *Searcher) gapsOf(c *corner) []int32 { return s.places[c.places:][:c.arity] }

// Cube searches by cube pruning (Chiang 2007; Huck et al. 2013, Figure 1).
func (s *Searcher) Cube(f *forest.Forest, opts Options) {
	s.reset(f, opts)
	s.fillAll(s.fillByCubes)
}

func (s *Searcher) fillByCubes(nodes []int32) {
	push := func(c *corner) {
		var score float32
		if c.state, score, c.local = s.combine(c.rule, s.gapsOf(c)); score >= s.best-s.slack {
			s.pushCorner(c, score)
		}
	}
	s.firstCorners(nodes, push)
	for s.more() {
		top := s.queue.Pop()
		c := s.corners[top.Value]
		s.count(s.emit(c.node, hypothesis{score: top.Key, state: c.state}, arc{edge: c.edge, rule: c.rule, local: c.local}, s.gapsOf(&c)))
		s.successors(&c, push)
	}
}

func (s *Searcher) pushCorner(c *corner, priority float32) {
	s.queue.Push(priority, int32(len(s.corners)))
	s.corners = append(s.corners, *c)
}

// firstCorners visits the best point of each edge into the nodes.
func (s *Searcher) firstCorners(nodes []int32, visit func(*corner)) {
	s.corners, s.places = s.corners[:0], s.places[:0]
	for _, node := range nodes {
		edges := s.forest.Nodes[node].Edges
		for edge := edges.From; edge < edges.To; edge++ {
			tails := s.forest.Tails(edge)
			s.next = corner{
				node: node, edge: edge, rule: s.rules.Groups[s.forest.Edges[edge].Group].Rules.From,
				places: int32(len(s.places)), arity: int16(len(tails)),
			}
			for _, tail := range tails {
				s.places = append(s.places, s.lists[tail].From)
			}
			visit(&s.next)
		}
	}
}

func (s *Searcher) successors(c *corner, visit func(*corner)) {
	if c.moved == 0 && c.rule+1 < s.rules.Groups[s.forest.Edges[c.edge].Group].Rules.To {
		s.next = *c
		s.next.rule++
		visit(&s.next)
	}
	tails := s.forest.Tails(c.edge)
	for gap := max(int(c.moved)-1, 0); gap < len(tails); gap++ {
		if s.places[int(c.places)+gap]+1 == s.lists[tails[gap]].To {
			continue
		}
		s.next = *c
		s.next.moved, s.next.places = int16(gap+1), int32(len(s.places))
		s.places = append(s.places, s.gapsOf(c)...)
		s.places[int(s.next.places)+gap]++
		visit(&s.next)
	}
}
