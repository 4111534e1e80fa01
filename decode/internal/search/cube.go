package search

import (
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
)

// cubes holds the candidates of the batch being filled.
type cubes struct {
	corners []corner
	// places holds, for each corner, the position in ranked of each of its tails.
	places []int32
	picked []int32
}

// corner is a scored point of an edge's cube: a rule, and a hypothesis for each gap.
type corner struct {
	node, edge, rule int32
	places           int32
	// moved is the dimension last advanced: 0 for the rule, else a gap from 1.
	// Only it and later ones may advance next, so no point is reached twice.
	moved int32
	state lm.State
	local float32
}

// Cube searches by cube pruning (Chiang 2007; Huck et al. 2013, Figure 1).
func (s *Searcher) Cube(f *forest.Forest, opts Options) {
	s.reset(f, opts)
	s.fillAll(s.fillByCubes)
}

func (s *Searcher) fillByCubes(nodes []int32) {
	s.corners, s.places = s.corners[:0], s.places[:0]
	for _, node := range nodes {
		edges := s.forest.Nodes[node].Edges
		for edge := edges.From; edge < edges.To; edge++ {
			c := corner{node: node, edge: edge, rule: s.rules.Groups[s.forest.Edges[edge].Group].Rules.From, places: int32(len(s.places))}
			for _, tail := range s.forest.Tails(edge) {
				s.places = append(s.places, s.lists[tail].From)
			}
			s.pushCorner(c, len(s.places)-int(c.places))
		}
	}
	for s.more() {
		top := s.queue.Pop()
		c := s.corners[top.Value]
		tails := s.forest.Tails(c.edge)
		s.emit(c.node, hypothesis{score: top.Key, state: c.state}, arc{edge: c.edge, rule: c.rule, local: c.local}, s.pick(c, len(tails)))
		if next := c; c.moved == 0 && c.rule+1 < s.rules.Groups[s.forest.Edges[c.edge].Group].Rules.To {
			next.rule++
			s.pushCorner(next, len(tails))
		}
		for gap := max(c.moved-1, 0); int(gap) < len(tails); gap++ {
			if s.places[c.places+gap]+1 < s.lists[tails[gap]].To {
				next := c
				next.moved, next.places = gap+1, int32(len(s.places))
				s.places = append(s.places, s.places[c.places:][:len(tails)]...)
				s.places[next.places+gap]++
				s.pushCorner(next, len(tails))
			}
		}
	}
}

func (s *Searcher) pick(c corner, arity int) []int32 {
	s.picked = s.picked[:0]
	for _, place := range s.places[c.places:][:arity] {
		s.picked = append(s.picked, s.ranked[place])
	}
	return s.picked
}

func (s *Searcher) pushCorner(c corner, arity int) {
	var score float32
	if c.state, score, c.local = s.combine(c.rule, s.pick(c, arity)); score >= s.best-s.slack {
		s.best = max(s.best, score)
		s.queue.Push(score, int32(len(s.corners)))
		s.corners = append(s.corners, c)
	}
}
