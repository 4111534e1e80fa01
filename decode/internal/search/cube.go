package search

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
)

// Cube is cube pruning (Chiang 2007).
type Cube struct {
	cubes
	queue      arena.Heap[float32, candidateID]
	candidates []candidate
	seen       arena.Table // the points that have been scored
}

// candidateID is an index into Cube.candidates.
type candidateID int32

type candidate struct {
	point
	scored scored
}

func (c *Cube) fill(g *Graph) hypothesisID { return c.fillAll(g, c.generate) }

// generate is Figure 1 of Huck et al. (2013). A is the queue and D the batch's
// hypotheses, which fillBatch sorts. The one addition is the bound lowestKept, which is
// -Inf unless there is a margin.
//
//	1  let A ← heap({(e, 1) | e ∈ incoming edges})
//	2  let D ← []
//	3  while |A| > 0 ∧ |D| < k do
//	4      d ← pop(A)
//	5      if not RECOMBINE(D, d) then
//	6          D ← D ++ [d]
//	7      PUSHSUCC(d, A)
//	8  sort D
func (c *Cube) generate(nodes []forest.NodeID) {
	c.queue = c.queue[:0]
	c.candidates = c.candidates[:0]
	c.seen.Reset()
	c.eachCorner(nodes, c.push)
	for len(c.queue) > 0 && c.pops > 0 && c.queue[0].Key >= c.lowestKept() {
		d := c.candidates[c.queue.Pop().Value]
		if c.emit(d.node, d.scored, c.gapsOf(d.point)) {
			c.pops--
		}
		c.pushSuccessors(d.point)
	}
}

// pushSuccessors queues each neighbour of a point that has not been queued before.
// A point has a neighbour behind it in every dimension, and the first of them to be
// popped brings it in.
func (c *Cube) pushSuccessors(p point) {
	for along := range c.dimensions(p) {
		next, ok := c.next(p, along)
		if !ok {
			continue
		}
		if _, isNew := c.seen.Intern(c.hashOf(next), 0); isNew {
			c.push(next)
		}
	}
}

func (c *Cube) hashOf(p point) uint64 {
	hash := arena.Pair(p.edge, p.rule)
	for _, hypothesis := range c.gapsOf(p) {
		hash = arena.Mix(hash) + uint64(hypothesis)
	}
	return hash
}

func (c *Cube) push(p point) {
	d := c.combine(p.edge, p.rule, c.gapsOf(p))
	if d.score >= c.lowestKept() {
		c.queue.Push(d.score, candidateID(arena.Push(&c.candidates, candidate{p, d})))
	}
}
