package search

import (
	"cmp"
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/rules"
)

// bottomUp is what cube pruning and grouping share: both fill the nodes in
// order, a batch at a time, best first from one queue.
type bottomUp struct {
	// ranked holds each node's hypotheses, best first; lists says where.
	ranked []int32
	lists  []rules.Range

	// The batch being filled:
	queue  arena.Heap[float32]
	found  []found
	pops   int     // how many are left
	best   float32 // the best score seen
	slack  float32
	filled []bool // by node
}

type found struct {
	node, id int32
	score    float32
}

// fillAll calls fill for each batch. A batch is one node or, under PerSpan, the
// nodes of a span that do not depend on each other.
func (s *Searcher) fillAll(fill func(nodes []int32)) {
	f := s.forest
	s.ranked, s.lists, s.filled = s.ranked[:0], arena.Fill(s.lists, len(f.Nodes), rules.Range{}), arena.Fill(s.filled, len(f.Nodes), false)
	for order := f.Order; len(order) > 0; {
		first, n := &f.Nodes[order[0]], 1
		for s.opts.PerSpan && n < len(order) && f.Nodes[order[n]].Cell == first.Cell && f.Nodes[order[n]].Level == 0 {
			n++
		}
		s.fillBatch(order[:n], s.opts.PopLimit, fill)
		// A node that the others crowded out still needs a hypothesis, or the
		// sentence could lose its parse.
		for i, node := range order[:n] {
			if !s.filled[node] {
				s.fillBatch(order[i:i+1], 1, fill)
			}
		}
		order = order[n:]
	}
	s.goal = s.ranked[s.lists[forest.Goal].From]
}

func (s *Searcher) fillBatch(nodes []int32, limit int, fill func(nodes []int32)) {
	if s.pops = limit; limit == 0 {
		s.pops = math.MaxInt
	} else if nodes[0] == forest.Goal {
		s.pops = max(limit, s.opts.KBest)
	}
	s.queue, s.found = s.queue[:0], s.found[:0]
	s.best, s.slack = float32(math.Inf(-1)), max(s.opts.Margin-s.forest.Nodes[nodes[0]].Deficit, 0)
	s.classes.Reset()
	fill(nodes)
	for i := range s.found {
		s.found[i].score = s.hypotheses[s.found[i].id].score
	}
	slices.SortFunc(s.found, func(a, b found) int {
		if a.node != b.node {
			return int(a.node - b.node)
		}
		return cmp.Compare(b.score, a.score)
	})
	for _, h := range s.found {
		if !s.filled[h.node] {
			s.filled[h.node], s.lists[h.node].From = true, int32(len(s.ranked))
		}
		s.ranked = append(s.ranked, h.id)
		s.lists[h.node].To = int32(len(s.ranked))
	}
}

// more reports whether the queue's best entry should be popped.
func (s *Searcher) more() bool {
	return len(s.queue) > 0 && s.pops > 0 && s.queue[0].Key >= s.best-s.slack
}

// emit records a popped derivation.
func (s *Searcher) emit(node int32, h hypothesis, a arc, tails []int32) {
	id, added := s.add(node, h, a, tails)
	if s.best = max(s.best, h.score); added {
		s.found = append(s.found, found{node: node, id: id})
	}
	if added || !s.opts.SkipRecombined || node == forest.Goal {
		s.pops--
	}
}
