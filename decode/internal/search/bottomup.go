package search

import (
	"cmp"
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
)

// bottomUp is what the searches that finish each node before its parents share.
// They fill a batch of nodes at a time, from one queue. A batch is one node or,
// under PerSpan, the nodes of a span that do not depend on each other.
type bottomUp struct {
	*Graph
	// lists holds each finished node's hypotheses, which are consecutive and best first.
	lists []arena.IDs[hypothesisID]
	// reorder, if not nil, may reorder and thin out what a batch has found. The best stays first.
	reorder func()

	// The batch being filled:
	unsorted, found []found
	order           []arena.SortKey
	pops            int     // how many are left
	best            float32 // the best score seen
	keepWithin      float32 // how far below best a hypothesis is still kept
}

// found is a hypothesis of the batch. It gets its copy of the hypothesis when the batch is sorted.
type found struct {
	hypothesis
	node forest.NodeID
	id   hypothesisID
}

// fillAll calls fill for each batch, and returns the goal's hypothesis or none.
func (b *bottomUp) fillAll(g *Graph, fill func(nodes []forest.NodeID)) hypothesisID {
	b.Graph = g
	b.lists = arena.Fill(b.lists, len(g.forest.Nodes), arena.IDs[hypothesisID]{})
	for order := g.forest.Order; len(order) > 0; {
		batch := b.nextBatch(order)
		order = order[len(batch):]
		b.fillBatch(batch, g.opts.PopLimit, fill)
		// A node that the others crowded out gets a turn of its own, or the sentence
		// could lose its parse.
		for i, node := range batch {
			if b.lists[node].Empty() {
				b.fillBatch(batch[i:i+1], 1, fill)
			}
		}
	}
	if b.lists[forest.Goal].Empty() {
		return none
	}
	return b.lists[forest.Goal].From
}

func (b *bottomUp) nextBatch(order []forest.NodeID) []forest.NodeID {
	nodes := b.forest.Nodes
	n := 1
	for b.opts.PerSpan && n < len(order) && nodes[order[n]].Cell == nodes[order[0]].Cell && nodes[order[n]].Level == 0 {
		n++
	}
	return order[:n]
}

func (b *bottomUp) fillBatch(nodes []forest.NodeID, limit int, fill func(nodes []forest.NodeID)) {
	switch {
	case limit == 0:
		b.pops = math.MaxInt
	case nodes[0] == forest.Goal:
		b.pops = max(limit, b.opts.KBest)
	default:
		b.pops = limit
	}
	b.unsorted = b.unsorted[:0]
	b.best = float32(math.Inf(-1))
	b.keepWithin = max(b.opts.Margin-b.forest.Nodes[nodes[0]].Deficit, 0)
	b.classes.Reset()
	firstHypothesis := len(b.hypotheses)
	firstApplication := len(b.applications)
	firstTail := len(b.tails)

	fill(nodes)

	b.sortFound()
	if b.reorder != nil {
		b.reorder()
	}
	if !b.keepAll {
		b.dropDeadApplications(firstApplication, firstTail)
	}
	b.replaceHypotheses(firstHypothesis)
}

// eachEdge visits the edges into the nodes whose tails all have a hypothesis.
func (b *bottomUp) eachEdge(nodes []forest.NodeID, visit func(node forest.NodeID, edge forest.EdgeID)) {
	unfilled := func(tail forest.NodeID) bool { return b.lists[tail].Empty() }
	for _, node := range nodes {
		edges := b.forest.Nodes[node].Edges
		for edge := edges.From; edge < edges.To; edge++ {
			if !slices.ContainsFunc(b.forest.Tails(edge), unfilled) {
				visit(node, edge)
			}
		}
	}
}

// appendBestTails appends the best hypothesis of each of an edge's tails.
func (b *bottomUp) appendBestTails(hypotheses []hypothesisID, edge forest.EdgeID) []hypothesisID {
	for _, tail := range b.forest.Tails(edge) {
		hypotheses = append(hypotheses, b.lists[tail].From)
	}
	return hypotheses
}

// lowestKept returns the lowest score that the batch still has a use for.
func (b *bottomUp) lowestKept() float32 { return b.best - b.keepWithin }

// emit records a derivation, and reports whether it counts towards the pop limit.
func (b *bottomUp) emit(node forest.NodeID, d scored, tails []hypothesisID) (counts bool) {
	id, added := b.add(node, d, tails)
	if added {
		b.unsorted = append(b.unsorted, found{node: node, id: id})
	}
	if d.score > b.best {
		b.best = d.score
	}
	return added || !b.opts.SkipRecombined || node == forest.Goal
}

// sortFound drops the hypotheses that have fallen below lowestKept, and sorts the
// rest by node and then best first.
func (b *bottomUp) sortFound() {
	b.order = b.order[:0]
	for i, h := range b.unsorted {
		if score := b.hypotheses[h.id].score; score >= b.lowestKept() || len(b.order) == 0 {
			b.order = append(b.order, arena.NewSortKey(-score, i))
		}
	}
	slices.Sort(b.order)
	b.found = b.found[:0]
	for _, key := range b.order {
		h := b.unsorted[key.Index()]
		h.hypothesis = b.hypotheses[h.id]
		b.found = append(b.found, h)
	}
	if b.opts.PerSpan {
		slices.SortStableFunc(b.found, func(x, y found) int { return cmp.Compare(x.node, y.node) })
	}
}

// dropDeadApplications keeps, of the batch's applications, only the best application of each
// found hypothesis. Most are dead by now, and they would be the search's largest
// use of memory. The live applications are copied to the end, and then moved down.
func (b *bottomUp) dropDeadApplications(firstApplication, firstTail int) {
	applications := len(b.applications)
	tails := len(b.tails)
	for i := range b.found {
		a := b.applications[b.found[i].first]
		own := b.tailsOf(a)
		a.tails = int32(firstTail + len(b.tails) - tails)
		b.tails = append(b.tails, own...)
		b.applications = append(b.applications, a)
		b.found[i].first = applicationID(firstApplication + i)
	}
	b.applications = slices.Delete(b.applications, firstApplication, applications)
	b.tails = slices.Delete(b.tails, firstTail, tails)
}

// replaceHypotheses puts the found hypotheses in place of the batch's, and so
// makes the nodes' lists.
func (b *bottomUp) replaceHypotheses(first int) {
	end := len(b.hypotheses)
	b.hypotheses = b.hypotheses[:first]
	for _, h := range b.found {
		id := hypothesisID(arena.Push(&b.hypotheses, h.hypothesis))
		list := &b.lists[h.node]
		if list.Empty() {
			list.From = id
		}
		list.To = id + 1
	}
	if b.opts.ByTranslation {
		for _, h := range b.found {
			b.yields = append(b.yields, b.yields[h.id])
		}
		b.yields = slices.Delete(b.yields, first, end)
	}
}
