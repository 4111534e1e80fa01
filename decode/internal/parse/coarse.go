package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/index"
)

// Survivors is the part of a coarse chart whose max marginals are within a
// margin of the best derivation (DeNero et al. 2009, §5.2).
type Survivors struct{ items arena.Table }

// Set runs the outside pass of p, which must have parsed with the coarse grammar
// and found a root, and keeps what is within margin.
func (s *Survivors) Set(p *CKY[float32], b *forest.Builder, margin float32) {
	b.Build(p, p.labels+len(p.sequences), none, forest.Pruning{Margin: margin, NodesOnly: true})
	s.items.Reset()
	for _, node := range b.Nodes {
		if int(node.Label) < p.labels {
			s.items.Intern(arena.Pair(node.Cell, node.Label), 0)
			s.items.Intern(arena.Pair(node.Cell, index.Excluded), 0)
		}
	}
}

// The coarse outside pass needs no rules, so it leaves sequence symbols as nodes
// instead of enumerating every way to flatten them.

func (p *CKY[T]) offerUnflattened(lhs int32, table int, loss float32) {
	p.tails = p.tails[:0]
	for _, g := range p.todo {
		start, end := int(g.start), int(g.end)
		p.tails = append(p.tails, p.item(g.symbol, start, end, p.value(p.column(table, g.symbol, start), end)))
	}
	p.builder.Offer(uint32(lhs), none, loss, p.tails)
}

func (p *CKY[T]) expandSequences(start, end int) {
	for symbol := range p.builder.Wanted {
		if int(symbol) < p.labels {
			continue
		}
		s := p.sequences[int(symbol)-p.labels]
		for split := start + 1; split < end; split++ {
			if loss := p.splitLoss(int32(symbol), start, split, end); loss < p.builder.Slack(symbol) {
				p.todo = append(p.todo[:0], gap{symbol: s.left, start: int16(start), end: int16(split)}, gap{symbol: s.right, start: int16(split), end: int16(end)})
				p.offerUnflattened(int32(symbol), int(s.table), loss)
			}
		}
	}
}

func (p *CKY[T]) splitLoss(symbol int32, start, split, end int) float32 {
	s := &p.sequences[int(symbol)-p.labels]
	v := p.value(p.column(int(s.table), s.left, start), split)
	if v != zero[T]() {
		v = times(v, p.value(p.column(int(s.table), s.right, split), end))
	}
	return p.loss(symbol, start, end, v)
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
