package decode

import (
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/search"
	"cairn/index/grammar"
)

// A derivation reads one path of the input. In a lattice, a word's number depends on
// that path, so it is known only once the derivation has been walked in source order.
// The parts of a compound share their word, so a derivation may start in one that is on the path already.

// placed is a derivation with its place on the path.
type placed struct {
	*search.Derivation
	start, end int
	gaps       []*placed
	leaves     []leaf
}

// leaf is a word or a gap of a rule's source side.
type leaf struct {
	isGap bool
	gap   int // its number, if it is a gap
	// Otherwise, the arc's word, and the words of the path that it stands for.
	word       grammar.Symbol
	start, end int
}

// place appends a derivation's source words to the path.
func (t *transcript) place(d *search.Derivation) *placed {
	out := &placed{Derivation: d, start: len(t.path)}
	arcs := t.runner.Forest().Arcs(d.Edge)
	// addArcsBefore places the edge's arcs that end by a vertex.
	addArcsBefore := func(vertex int16) {
		for len(arcs) > 0 && t.request.IsArc(arcs[0]) && t.request.Input.Graph.Arcs[arcs[0]].To <= vertex {
			l := t.placeArc(arcs[0])
			out.leaves = append(out.leaves, l)
			out.start = min(out.start, l.start)
			arcs = arcs[1:]
		}
	}
	for gap, child := range d.Children {
		addArcsBefore(t.runner.Forest().Nodes[child.Node].Start)
		out.leaves = append(out.leaves, leaf{isGap: true, gap: gap})
		out.gaps = append(out.gaps, t.place(child))
		out.start = min(out.start, out.gaps[gap].start)
	}
	addArcsBefore(t.runner.Forest().Nodes[d.Node].End)
	out.end = len(t.path)
	return out
}

func (t *transcript) placeArc(arc lattice.ArcID) leaf {
	l := leaf{word: t.request.Input.Graph.Arcs[arc].Word, start: len(t.path)}
	if t.request.IsLaterPart(arc) {
		l.start--
	} else {
		for _, word := range t.request.WordsOf(arc) {
			t.path = append(t.path, t.request.Tokens[word])
		}
	}
	l.end = len(t.path)
	return l
}
