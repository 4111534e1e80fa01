package rules

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/lattice"
	"cairn/index/grammar"
)

// A wide node's words are spread over many records. Most of a sentence's words cannot come next
// on the path to that node, and their records need not be read. In "der mann sieht den hund":
//
//	path          can end before      so is followed by
//	mann          sieht               sieht
//	mann X        den, hund           den, hund
//	mann X den    hund                hund

// followers finds the words that can follow a path.
type followers struct {
	// graph is the input, or nil if any word may follow any path.
	graph *lattice.Graph

	// ends holds, by vertex, whether the path so far can end there.
	ends, nextEnds []bool
	words          []grammar.Symbol
}

// Follow says that every parse from now until Reset is of the given graph.
func (s *Set) Follow(graph *lattice.Graph) { s.stored.followers.graph = graph }

// followersOf returns the words that can follow the path to a node, sorted. They are valid until the next call.
func (t *storedTables) followersOf(n NodeID) []grammar.Symbol {
	f := &t.followers
	if f.graph == nil {
		return t.sentence
	}
	t.findEnds(n)
	f.words = f.words[:0]
	for _, arc := range f.graph.Arcs {
		if f.ends[arc.From] {
			f.words = append(f.words, arc.Word)
		}
	}
	t.set.meter.Tick(len(f.graph.Arcs))
	slices.Sort(f.words)
	return slices.Compact(f.words)
}

func (t *storedTables) findEnds(n NodeID) {
	f := &t.followers
	vertices := f.graph.End() + 1
	if isRoot := t.links[n].parent == NoNode; isRoot {
		f.ends = arena.Fill(f.ends, vertices, true)
		return
	}
	t.findEnds(t.links[n].parent)
	f.nextEnds = arena.Fill(f.nextEnds, vertices, false)
	if symbol := t.set.Nodes[n].Symbol; symbol.Kind() == grammar.Word {
		for _, id := range f.graph.With(symbol) {
			if arc := &f.graph.Arcs[id]; f.ends[arc.From] {
				f.nextEnds[arc.To] = true
			}
		}
	} else if first := slices.Index(f.ends, true); first >= 0 {
		for vertex := first + 1; vertex < vertices; vertex++ {
			f.nextEnds[vertex] = true
		}
	}
	f.ends, f.nextEnds = f.nextEnds, f.ends
}
