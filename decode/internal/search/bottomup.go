package search

import (
	"cmp"
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/rules"
)

// bottomUp is what the searches that fill the nodes in order share. They fill a
// batch of nodes at a time, best first from one queue.
type bottomUp struct {
	// lists holds each finished node's hypotheses, which are consecutive and best first.
	lists []rules.Range

	// The batch being filled:
	queue arena.Heap[float32]
	found []found
	pops  int     // how many are left
	best  float32 // the best score seen
	slack float32 // how far below best a hypothesis may be
}

type found struct {
	hypothesis
	node, id int32
}

// fillAll calls fill for each batch. A batch is one node or, under PerSpan, the
// nodes of a span that do not depend on each other.
func (s *Searcher) fillAll(fill func(nodes []int32)) {
	f := s.forest
	s.lists = arena.Fill(s.lists, len(f.Nodes), rules.Range{})
	for order := f.Order; len(order) > 0; {
		first, n := &f.Nodes[order[0]], 1
		for s.opts.PerSpan && n < len(order) && f.Nodes[order[n]].Cell == first.Cell && f.Nodes[order[n]].Level == 0 {
			n++
		}
		s.fillBatch(order[:n], s.opts.PopLimit, fill)
		// A node that the others crowded out still needs a hypothesis, or the
		// sentence could lose its parse.
		for i, node := range order[:n] {
			if s.lists[node].To == 0 {
				s.fillBatch(order[i:i+1], 1, fill)
			}
		}
		order = order[n:]
	}
	s.goal = s.lists[forest.Goal].From
}

func (s *Searcher) fillBatch(nodes []int32, limit int, fill func(nodes []int32)) {
	if s.pops = limit; limit == 0 {
		s.pops = math.MaxInt
	} else if nodes[0] == forest.Goal {
		s.pops = max(limit, s.opts.KBest)
	}
	first, firstArc, firstTail := len(s.hypotheses), len(s.arcs), len(s.tails)
	s.queue, s.found = s.queue[:0], s.found[:0]
	s.best, s.slack = float32(math.Inf(-1)), max(s.opts.Margin-s.forest.Nodes[nodes[0]].Deficit, 0)
	s.classes.Reset()
	fill(nodes)

	kept := s.found[:0]
	for _, h := range s.found {
		if h.hypothesis = s.hypotheses[h.id]; h.score >= s.best-s.slack || len(kept) == 0 {
			kept = append(kept, h)
		}
	}
	slices.SortFunc(kept, func(a, b found) int {
		if a.node != b.node {
			return int(a.node - b.node)
		}
		return cmp.Compare(b.score, a.score)
	})
	if s.opts.KBest <= 1 {
		s.compactArcs(kept, firstArc, firstTail)
	}
	s.hypotheses = s.hypotheses[:first]
	for _, h := range kept {
		if s.lists[h.node].To == 0 {
			s.lists[h.node].From = int32(len(s.hypotheses))
		}
		s.hypotheses = append(s.hypotheses, h.hypothesis)
		s.lists[h.node].To = int32(len(s.hypotheses))
	}
	if s.opts.ByTranslation {
		old := len(s.yields)
		for _, h := range kept {
			s.yields = append(s.yields, s.yields[h.id])
		}
		s.yields = append(s.yields[:first], s.yields[old:]...)
	}
}

// compactArcs drops the batch's arcs but for the one of each kept hypothesis.
// Most are dead by now, and they would be the search's largest use of memory.
func (s *Searcher) compactArcs(kept []found, firstArc, firstTail int) {
	arcs, tails := len(s.arcs), len(s.tails)
	for i := range kept {
		a := s.arcs[kept[i].arc]
		at := firstTail + len(s.tails) - tails
		s.tails = append(s.tails, s.tailsOf(&a)...)
		a.tails, kept[i].arc = int32(at), int32(firstArc+i)
		s.arcs = append(s.arcs, a)
	}
	s.arcs, s.tails = append(s.arcs[:firstArc], s.arcs[arcs:]...), append(s.tails[:firstTail], s.tails[tails:]...)
}

// more reports whether the queue's best entry should be popped.
func (s *Searcher) more() bool {
	return len(s.queue) > 0 && s.pops > 0 && s.queue[0].Key >= s.best-s.slack
}

// emit records a derivation, and reports whether it counts towards the pop limit.
func (s *Searcher) emit(node int32, h hypothesis, a arc, tails []int32) bool {
	id, added := s.add(node, h, a, tails)
	if added {
		s.found = append(s.found, found{node: node, id: id})
	}
	if h.score > s.best {
		s.best = h.score
	}
	return added || !s.opts.SkipRecombined || node == forest.Goal
}

func (s *Searcher) count(counts bool) {
	if counts {
		s.pops--
	}
}
