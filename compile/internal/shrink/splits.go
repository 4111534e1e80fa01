package shrink

import (
	"cairn/compile/internal/spool"
	"cairn/index/grammar"
)

// A split is a way to make a rule from two smaller rules, its parts. One part is a stretch of the
// source with a stretch of the target. The other is what is left, with a gap in their place:
//
//	rule          das X haus / the X house
//	substituted   haus / house    into    das X X / the X X
//	side by side  das / the       then    X haus / X house
//
// Glue joins parts side by side, so that kind of split needs no gap. In a tree fragment the
// stretch of the source is a subtree.

// split holds the keys of the two parts.
type split [2]partKey

// partKey identifies a rule by its table and its two sides, without the labels of a string rule.
// Which label a stretch would have is not known, so any will do. It is never 0.
type partKey uint64

// loneGap is the key of a part that is only a gap. Glue takes its filler directly, for nothing.
const loneGap partKey = 1

// A rule with a longer side is not split, and no rule has more splits. Both bound the work on a
// table that has long rules or no alignments.
const (
	longestSplitSide = 64
	mostSplits       = 48
)

// stretch is the symbols of a side from one place up to, but without, another.
type stretch struct{ from, to int }

func (s stretch) has(place int) bool { return s.from <= place && place < s.to }

// tie joins a place in the source to a place in the target: two linked words, or a gap.
type tie struct{ source, target int }

// splitter finds the splits of one rule at a time.
type splitter struct {
	trees bool

	rule   *spool.Rule
	ties   []tie
	splits []split

	// Scratch memory:
	leaves, gaps []int
}

// split returns a rule's splits, which are valid until the next call.
func (s *splitter) split(r *spool.Rule) []split {
	s.rule = r
	s.splits = s.splits[:0]
	if max(len(r.Source), len(r.Target)) > longestSplitSide {
		return nil
	}
	s.findTies()
	length := len(r.Source)
	for from := range length {
		if s.trees {
			if from > 0 && r.Source[from].Kind() == grammar.Node && r.Source[from] != grammar.Close {
				s.splitAt(stretch{from, subtreeEnd(r.Source, from)})
			}
			continue
		}
		for to := from + 1; to <= length && to-from < length; to++ {
			s.splitAt(stretch{from, to})
		}
	}
	return s.splits
}

func subtreeEnd(fragment []grammar.Symbol, from int) int {
	depth := 0
	for at := from; ; at++ {
		switch {
		case fragment[at] == grammar.Close:
			depth--
		case fragment[at].Kind() == grammar.Node:
			depth++
		}
		if depth == 0 {
			return at + 1
		}
	}
}

func (s *splitter) findTies() {
	s.leaves = s.leaves[:0]
	s.gaps = s.gaps[:0]
	for place, symbol := range s.rule.Source {
		if symbol.Kind() != grammar.Node {
			s.leaves = append(s.leaves, place)
		}
		if symbol.Kind() == grammar.Gap {
			s.gaps = append(s.gaps, place)
		}
	}
	s.ties = s.ties[:0]
	for _, link := range s.rule.Links {
		s.ties = append(s.ties, tie{s.leaves[link.Source], int(link.Target)})
	}
	for place, symbol := range s.rule.Target {
		if symbol.Kind() == grammar.Gap {
			s.ties = append(s.ties, tie{s.gaps[symbol.ID()], place})
		}
	}
}

// splitAt adds the splits for a stretch of the source: one for each stretch of the target that
// has all of its ties and no others.
func (s *splitter) splitAt(source stretch) {
	length := len(s.rule.Target)
	needed := stretch{length, 0} // the least that has its ties; inside out if there are none
	for _, t := range s.ties {
		if source.has(t.source) {
			needed = stretch{min(needed.from, t.target), max(needed.to, t.target+1)}
		}
	}
	if needed.from >= needed.to && len(s.rule.Links) > 0 {
		return // unlinked words have no rule of their own
	}
	var foreign bitSet // the places of the target that are tied to the rest of the source
	for _, t := range s.ties {
		if !source.has(t.source) {
			foreign |= 1 << t.target
		}
	}
	for from := 0; from <= min(needed.from, length-1); from++ {
		for to := from + 1; to <= length && foreign&(1<<(to-1)) == 0; to++ {
			if to >= needed.to && len(s.splits) < mostSplits {
				s.addSplits(source, stretch{from, to})
			}
		}
	}
}

func (s *splitter) addSplits(source, target stretch) {
	inner := s.keyOfStretch(source, target)
	if inner != loneGap {
		s.splits = append(s.splits, split{inner, s.keyOfRest(source, target)})
	}
	if source.from == 0 && target.from == 0 && target.to < len(s.rule.Target) {
		second := s.keyOfStretch(stretch{source.to, len(s.rule.Source)}, stretch{target.to, len(s.rule.Target)})
		s.splits = append(s.splits, split{inner, second})
	}
}

// keyOf returns the key under which a whole rule can be a part.
func (s *splitter) keyOf(r *spool.Rule) partKey {
	s.rule = r
	return s.keyOfStretch(stretch{0, len(r.Source)}, stretch{0, len(r.Target)})
}

// betweenSides stands between a key's source and its target. No rule has such a symbol.
const betweenSides = uint32(grammar.Lead) << 30

func (h hash) asKey() partKey { return partKey(h) | 2 }

func (s *splitter) withSource(h hash, symbols []grammar.Symbol) hash {
	for _, symbol := range symbols {
		if symbol.Kind() == grammar.Gap && !s.trees {
			symbol = grammar.Gap.Of(0)
		}
		h = h.with(uint32(symbol))
	}
	return h
}

// withTarget adds symbols of the target, with each gap's number from firstMoved on changed by move.
func withTarget(h hash, symbols []grammar.Symbol, firstMoved, move int) hash {
	for _, symbol := range symbols {
		if symbol.Kind() == grammar.Gap && int(symbol.ID()) >= firstMoved {
			symbol = grammar.Gap.Of(uint32(int(symbol.ID()) + move))
		}
		h = h.with(uint32(symbol))
	}
	return h
}

// keyOfStretch returns the key of the part that consists of two stretches.
func (s *splitter) keyOfStretch(source, target stretch) partKey {
	r := s.rule
	if source.to-source.from == 1 && target.to-target.from == 1 && r.Source[source.from].Kind() == grammar.Gap {
		return loneGap
	}
	gapsBefore := grammar.Gap.Count(r.Source[:source.from])
	h := s.withSource(hash(0).with(uint32(r.Table)), r.Source[source.from:source.to]).with(betweenSides)
	return withTarget(h, r.Target[target.from:target.to], 0, -gapsBefore).asKey()
}

// keyOfRest returns the key of the part that has one gap in place of two stretches.
func (s *splitter) keyOfRest(source, target stretch) partKey {
	r := s.rule
	label := uint32(0)
	if s.trees {
		label = r.Source[source.from].ID()
	}
	h := s.withSource(hash(0).with(uint32(r.Table)), r.Source[:source.from])
	h = h.with(uint32(grammar.Gap.Of(label)))
	h = s.withSource(h, r.Source[source.to:]).with(betweenSides)

	gap := grammar.Gap.Count(r.Source[:source.from])
	move := 1 - grammar.Gap.Count(r.Source[source.from:source.to])
	h = withTarget(h, r.Target[:target.from], gap, move)
	h = h.with(uint32(grammar.Gap.Of(uint32(gap))))
	return withTarget(h, r.Target[target.to:], gap, move).asKey()
}
