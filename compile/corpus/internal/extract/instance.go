package extract

import (
	"slices"

	"cairn/compile/corpus/internal/bitext"
)

// phrase is a span of each side, such that no link leads from inside one to outside the other.
type phrase struct {
	spans [2]bitext.Span
	label uint32
}

// instance is a rule where it occurs: a phrase, with some smaller phrases cut out as gaps.
type instance struct {
	phrase
	gaps []phrase
	// share is the number of rules that have one count between them.
	share int
	// isMinimal says that a Hiero instance's phrase starts and ends with linked words, and has no smaller such phrase in it.
	isMinimal bool
	// fragment, if not nil, is a source side that is a tree. Labels are then its alone.
	fragment []symbol
}

// gapAt returns the place in gaps of the gap that starts at a word, or -1.
func (in *instance) gapAt(side bitext.Side, at int) int {
	return slices.IndexFunc(in.gaps, func(g phrase) bool { return g.spans[side].Start == at })
}

// finder finds the instances of a pair. Each is valid only during the call of found.
type finder interface {
	find(pair *bitext.Pair, found func(*instance))
}

// encoder turns instances into records that start with their target.
type encoder struct {
	record record
	data   []byte
	// positions has, for each word of the phrase, its position in the rule from 1, or 0 if it is in a gap.
	positions [2][]int
	// order has the places in instance.gaps, from left to right on each side.
	order [2][]int
}

func (e *encoder) encode(pair *bitext.Pair, in *instance) []byte {
	r := &e.record
	e.encodeSide(pair, in, bitext.Source)
	e.encodeSide(pair, in, bitext.Target)
	if in.fragment != nil {
		r.sides[bitext.Source] = r.sides[bitext.Source][:0]
		for _, s := range in.fragment {
			r.sides[bitext.Source] = appendNumber(r.sides[bitext.Source], s)
		}
	}
	r.order = r.order[:0]
	for _, g := range e.order[bitext.Target] {
		r.order = appendNumber(r.order, slices.Index(e.order[bitext.Source], g)+1)
	}
	r.links = r.links[:0]
	sources := in.spans[bitext.Source]
	targets := in.spans[bitext.Target]
	first, _ := slices.BinarySearchFunc(pair.Links, targets.Start, func(l bitext.Link, start int) int { return l[bitext.Target] - start })
	for _, link := range pair.Links[first:] {
		if link[bitext.Target] >= targets.End {
			break
		}
		if target := e.positions[bitext.Target][link[bitext.Target]-targets.Start]; target > 0 {
			r.links = appendNumber(r.links, target)
			r.links = appendNumber(r.links, e.positions[bitext.Source][link[bitext.Source]-sources.Start])
		}
	}
	r.numbers = appendFloat(r.numbers[:0], float64(in.share))
	e.data = r.appendTo(e.data[:0], bitext.Target)
	return e.data
}

func (e *encoder) encodeSide(pair *bitext.Pair, in *instance, side bitext.Side) {
	list := e.record.sides[side][:0]
	positions := e.positions[side][:0]
	order := e.order[side][:0]
	if side == bitext.Target && in.fragment == nil {
		list = appendNumber(list, opening.of(in.label))
	}
	span := in.spans[side]
	for at, position := span.Start, 1; at < span.End; position++ {
		g := in.gapAt(side, at)
		if g < 0 {
			list = appendNumber(list, word.of(pair.Words[side][at]))
			positions = append(positions, position)
			at++
			continue
		}
		list = appendNumber(list, gap.of(in.gaps[g].label))
		order = append(order, g)
		for ; at < in.gaps[g].spans[side].End; at++ {
			positions = append(positions, 0)
		}
	}
	e.record.sides[side] = list
	e.positions[side] = positions
	e.order[side] = order
}
