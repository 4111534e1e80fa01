package parse

// dotChart holds the partial productions, or type-2 items, of classic CYK+
// (Sennrich 2014, Algorithm 1). As there, each is extended one cell at a time and
// all are kept until the sentence ends; the chart's visiting order, which the
// algorithm leaves open, is the recursive parser's.
type dotChart[T Value] struct{ rows [][]dot[T] }

type dot[T Value] struct {
	node       int32
	table, end int16
	value      T
}

func (d *dotChart[T]) reset() { d.rows = nil }

func (p *CYKPlus[T]) parseRowWithDots() {
	var dots []dot[T]
	keep := func(node int32, end int, v T) {
		if end < p.limit && !p.rules.Leaf(node) {
			dots = append(dots, dot[T]{node, int16(p.table), int16(end), v})
		}
	}
	for t := range p.reach {
		if p.aim(t, p.start) {
			dots = append(dots, dot[T]{int32(t), int16(t), int16(p.start), one[T]()})
		}
	}
	for end := p.start + 1; end <= p.n; end++ {
		for _, d := range dots {
			at := int(d.end)
			if p.aim(int(d.table), p.start); end > p.limit {
				continue
			}
			if at+1 == end {
				if child := p.rules.Child(d.node, p.Words[at]); child >= 0 {
					p.complete(child, end, d.value)
					keep(child, end, d.value)
				}
			}
			if at == p.start || end-at > p.reach[d.table].gap {
				continue
			}
			gaps := p.rules.Gaps(d.node)
			p.meter.Tick(1 + int(gaps.To-gaps.From))
			for child := gaps.From; child < gaps.To; child++ {
				if inside := p.value(p.finished(int32(p.rules.Nodes[child].Symbol.ID()), at), end); inside != zero[T]() {
					p.complete(child, end, times(d.value, inside))
					keep(child, end, times(d.value, inside))
				}
			}
		}
		p.closeCell(end)
		p.eachFirstGap(end, keep)
	}
	p.dots.rows = append(p.dots.rows, dots)
}
