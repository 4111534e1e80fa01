package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Variant selects a parser that is kept only as a baseline and a test oracle.
type Variant uint8

// The variants. All give the same results.
const (
	Standard Variant = iota
	// DotChart is CYK+ with its partial productions stored.
	DotChart
	// Uncompressed is recursive CYK+ without chart compression.
	Uncompressed
	// Unbounded is CKY without bounds on split points.
	Unbounded
)

// CYKPlus is the recursive CYK+ parser for flat rules (Sennrich 2014).
type CYKPlus[T Value] struct {
	chart[T]
	variant Variant

	// The compressed chart (§3.3): the ends that each label reaches from each start.
	compressed []rules.Range // by label, then start
	ends       []int16

	// The production being matched:
	table int
	from  int
	limit int // the furthest end that it may reach
	// builder is set while edges are sought again, for the span up to limit.
	builder *forest.Builder

	dots dotChart[T]
}

// NewCYKPlus returns a parser over the rules of set.
func NewCYKPlus[T Value](set *rules.Set, m *meter.Meter, variant Variant) *CYKPlus[T] {
	return &CYKPlus[T]{chart: chart[T]{rules: set, meter: m}, variant: variant}
}

// Parse runs the inside pass.
func (p *CYKPlus[T]) Parse(s Sentence) {
	p.reset(s)
	p.compressed, p.ends, p.builder = arena.Fill(p.compressed, p.labels*(p.n+1), rules.Range{}), p.ends[:0], nil
	p.dots.reset()
	// Rows are visited right to left, so every span that could extend a prefix is
	// already complete and no dot chart is needed (§3.2).
	for start := p.n - 1; start >= 0; start-- {
		p.beginRow(start)
		p.addCopies()
		if p.variant == DotChart {
			p.parseRowWithDots()
		} else {
			p.parseRow()
		}
		p.endRow()
		p.compressRow()
	}
}

// aim prepares to match table t from start, and reports whether it applies there.
func (p *CYKPlus[T]) aim(t, start int) bool {
	p.table, p.from, p.limit, p.tails = t, start, min(p.n, start+p.reach[t].span), p.tails[:0]
	return start == 0 || !p.reach[t].startOnly
}

func (p *CYKPlus[T]) parseRow() {
	for t := range p.reach {
		if p.aim(t, p.start) {
			p.consumeWord(int32(t), p.start, one[T]())
		}
	}
	for end := p.start + 1; end <= p.last; end++ {
		p.closeCell(end)
		p.eachFirstGap(end, p.consume)
	}
}

// eachFirstGap visits the rule prefixes that are one gap over the open row's
// span with the given end.
func (p *CYKPlus[T]) eachFirstGap(end int, visit func(node int32, end int, v T)) {
	for t := range p.reach {
		if !p.aim(t, p.start) || end >= p.limit || end-p.start > p.reach[t].gap {
			continue
		}
		for _, label := range p.touched {
			if v := p.openValue(label, end); v != zero[T]() {
				if node := p.rules.Child(int32(t), grammar.Gap.Of(uint32(label))); node >= 0 {
					visit(node, end, v)
				}
			}
		}
	}
}

func (p *CYKPlus[T]) compressRow() {
	for _, label := range p.touched {
		col, from := p.finished(label, p.start), len(p.ends)
		for i, v := range p.values(col, p.n+1) {
			if v != zero[T]() {
				p.ends = append(p.ends, col.lo+int16(i))
			}
		}
		p.compressed[int(label)*(p.n+1)+p.start] = rules.Range{From: int32(from), To: int32(len(p.ends))}
	}
}

// reached handles a rule prefix that has matched up to end with the value v.
func (p *CYKPlus[T]) reached(node int32, end int, v T) {
	if p.builder == nil || end == p.limit {
		p.complete(node, end, v)
	}
	if end < p.limit {
		p.consume(node, end, v)
	}
}

func (p *CYKPlus[T]) complete(node int32, end int, v T) {
	groups := p.rules.GroupsAt(node)
	for g := groups.From; g < groups.To; g++ {
		group := &p.rules.Groups[g]
		if total := times(v, weight[T](group)); p.builder == nil {
			p.add(int32(group.LHS), end, total)
		} else {
			p.offer(p.builder, g, p.from, end, total)
		}
	}
}

func (p *CYKPlus[T]) consumeWord(node int32, at int, v T) {
	if child := p.rules.Child(node, p.Words[at]); child >= 0 {
		p.reached(child, at+1, v)
	}
}

// consume extends a rule prefix that ends at the given position in every way.
func (p *CYKPlus[T]) consume(node int32, at int, v T) {
	p.consumeWord(node, at, v)
	gaps, limit := p.rules.Gaps(node), min(p.limit, at+p.reach[p.table].gap)
	p.meter.Tick(1 + int(gaps.To-gaps.From))
	if p.variant == Uncompressed && p.builder == nil {
		for end := at + 1; end <= limit; end++ {
			for child := gaps.From; child < gaps.To; child++ {
				p.consumeGap(child, at, end, v)
			}
		}
		return
	}
	for child := gaps.From; child < gaps.To; child++ {
		ends := p.compressed[int(p.rules.Nodes[child].Symbol.ID())*(p.n+1)+at]
		if p.builder != nil && ends.From < ends.To && p.rules.Leaf(child) {
			if limit == p.limit { // the rule ends here, so only one end is of use
				p.consumeGap(child, at, limit, v)
			}
			continue
		}
		for i := ends.From; i < ends.To && int(p.ends[i]) <= limit; i++ {
			p.consumeGap(child, at, int(p.ends[i]), v)
		}
	}
}

func (p *CYKPlus[T]) consumeGap(child int32, at, end int, v T) {
	label := int32(p.rules.Nodes[child].Symbol.ID())
	inside := p.value(p.finished(label, at), end)
	switch {
	case inside == zero[T]():
	case p.builder == nil:
		p.reached(child, end, times(v, inside))
	case at > p.from || end < p.limit: // else the rule is unary
		p.tails = append(p.tails, p.item(label, at, end, inside))
		p.reached(child, end, times(v, inside))
		p.tails = p.tails[:len(p.tails)-1]
	}
}

// Expand implements forest.Chart by matching the span's rules again.
func (p *CYKPlus[T]) Expand(item forest.Item, b *forest.Builder) {
	start, end := int(item.Start), int(item.End)
	p.expandShared(b, start, end)
	p.builder = b
	for t := range p.reach {
		if p.aim(t, start) && end <= p.limit {
			p.limit = end
			p.consume(int32(t), start, one[T]())
		}
	}
}
