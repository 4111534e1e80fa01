package parse

import (
	"slices"

	"cairn/decode/internal/forest"
)

// flattening is the state of turning one match back into edges of the original
// rule, one for each way to split its sequence symbols (DeNero et al. 2009, §6.1).
type flattening struct {
	builder *forest.Builder
	anchor  *anchor
	group   int32
	// todo holds the gaps yet to be split, the leftmost on top.
	todo []gap
}

// Expand implements forest.Chart.
func (p *CKY[T]) Expand(item forest.Item, b *forest.Builder) {
	start, end := int(item.Start), int(item.End)
	p.expandShared(b, start, end)
	p.builder = b
	if p.project != nil {
		p.expandSequences(start, end)
	}
	for split := start; split < end; split++ {
		anchors := p.rows[split].anchors
		p.meter.Tick(1 + len(anchors)/2)
		for i := range anchors {
			a := &anchors[i]
			slack, r := b.Slack(uint32(a.lhs)), p.reach[a.table]
			if slack <= 0 || (a.lead == none) != (split == start) || end-start > r.span || r.startOnly && start > 0 {
				continue
			}
			left := one[T]()
			if a.lead != none {
				rest := p.value(a.column, end)
				if rest == zero[T]() {
					continue
				}
				left = p.value(p.column(int(a.table), a.lead, start), split)
				if p.loss(a.lhs, start, end, times(left, rest)) >= slack {
					continue
				}
			}
			p.expandAnchor(a, left, start, split, end)
		}
	}
}

func (p *CKY[T]) expandAnchor(a *anchor, left T, start, split, end int) {
	p.anchor = a
	matches, inside := p.rows[split].matches, p.value(p.finished(a.lhs, start), end)
	for i := a.matches; i != none; i = matches[i].previous {
		m := &matches[i]
		v := m.value
		if m.trail != none {
			v = times(v, p.value(p.column(int(a.table), m.trail, int(m.end)), end))
		} else if int(m.end) != end {
			continue
		}
		loss := float32(inside - times(left, v))
		if loss >= p.builder.Slack(uint32(a.lhs)) {
			continue
		}
		p.group, p.todo, p.tails = m.group, p.todo[:0], p.tails[:0]
		if m.trail != none {
			p.todo = append(p.todo, gap{symbol: m.trail, start: m.end, end: int16(end)})
		}
		for g := m.gaps; g != none; g = p.gaps[g].previous {
			p.todo = append(p.todo, p.gaps[g])
		}
		if a.lead != none {
			p.todo = append(p.todo, gap{symbol: a.lead, start: int16(start), end: int16(split)})
		}
		if p.project != nil {
			p.offerUnflattened(a.lhs, int(a.table), loss)
		} else {
			p.flatten(loss)
		}
	}
}

// flatten offers every completion of p.tails by the gaps in p.todo that is within
// the slack, and leaves both as it found them.
func (p *CKY[T]) flatten(loss float32) {
	lhs, table := uint32(p.anchor.lhs), int(p.anchor.table)
	top := len(p.todo) - 1
	if top < 0 {
		p.builder.Offer(lhs, p.group, loss, p.tails)
		return
	}
	g := p.todo[top]
	start, end := int(g.start), int(g.end)
	whole := p.value(p.column(table, g.symbol, start), end)
	if int(g.symbol) < p.labels {
		p.todo, p.tails = p.todo[:top], append(p.tails, p.item(g.symbol, start, end, whole))
		p.flatten(loss)
		p.tails = p.tails[:len(p.tails)-1]
	} else {
		s := p.sequences[int(g.symbol)-p.labels]
		left := p.column(table, s.left, start)
		p.meter.Tick(end - start)
		for i, v := range slices.Backward(p.values(left, end)) {
			split := left.lo + int16(i)
			if v == zero[T]() {
				continue
			}
			more := loss + float32(whole-times(v, p.value(p.column(table, s.right, int(split)), end)))
			if more < p.builder.Slack(lhs) {
				p.todo = append(p.todo[:top], gap{symbol: s.right, start: split, end: g.end}, gap{symbol: s.left, start: g.start, end: split})
				p.flatten(more)
			}
		}
	}
	p.todo = append(p.todo[:top], g)
}
