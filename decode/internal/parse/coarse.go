package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/index"
)

// Survivors is the part of a coarse chart whose max marginals are within a
// margin of the best derivation (DeNero et al. 2009, §5.2).
type Survivors struct{ items arena.Table }

// Set takes the survivors from the forest of a coarse pass.
func (s *Survivors) Set(coarse *forest.Forest) {
	s.items.Reset()
	for _, node := range coarse.Nodes {
		s.items.Intern(arena.Pair(node.Cell, node.Label), 0)
		s.items.Intern(arena.Pair(node.Cell, index.Excluded), 0)
	}
}

// prune clears the labels over the open row's span with the given end whose
// coarse labels did not survive. A label that the coarse grammar lacks stays if
// anything over the span did.
func (p *CKY[T]) prune(end int) {
	if p.survivors == nil {
		return
	}
	cell := p.cell(p.start, end)
	for _, label := range p.touched {
		if int(label) >= p.labels || p.openValue(label, end) == zero[T]() {
			continue
		}
		if _, ok := p.survivors.items.Get(arena.Pair(cell, p.rules.Model.Coarse[label])); !ok {
			p.work[int(p.open[label].at)+end] = zero[T]()
		}
	}
}
