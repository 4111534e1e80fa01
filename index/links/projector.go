package links

// Projector finds the span of one side that a span of the other is linked to.
type Projector struct {
	linked [2][]Span
}

// cover returns the least span that holds two others. An empty span holds nothing.
func cover(a, b Span) Span {
	switch {
	case a.Len() == 0:
		return b
	case b.Len() == 0:
		return a
	}
	return Span{Start: min(a.Start, b.Start), End: max(a.End, b.End)}
}

// Reset starts on a pair whose sides have the given numbers of words.
func (p *Projector) Reset(lengths [2]int, links []Link) {
	for side, words := range lengths {
		p.linked[side] = append(p.linked[side][:0], make([]Span, words)...)
	}
	for _, link := range links {
		for side, at := range link {
			other := link[Side(side).Other()]
			p.linked[side][at] = cover(p.linked[side][at], Span{Start: other, End: other + 1})
		}
	}
}

// Linked returns, for each word of a side, the least span of the other side that holds its links.
func (p *Projector) Linked(side Side) []Span { return p.linked[side] }

// IsLinked reports whether a word has a link.
func (p *Projector) IsLinked(side Side, at int) bool { return p.linked[side][at].Len() > 0 }

// Project returns the least span of the other side that holds a span's links.
func (p *Projector) Project(side Side, span Span) (other Span) {
	for _, linked := range p.linked[side][span.Start:span.End] {
		other = cover(other, linked)
	}
	return other
}

// IsConsistent reports whether a span has links, and makes a phrase with its projection.
func (p *Projector) IsConsistent(side Side, span, projection Span) bool {
	return projection.Len() > 0 && span.Contains(p.Project(side.Other(), projection))
}
