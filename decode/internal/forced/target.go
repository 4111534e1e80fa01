// Package forced finds the derivations whose translation is a given target.
//
// The target is a graph of words, as a source is. It is used twice. Before parsing, Admits
// rules out the rules whose words it lacks. Afterwards, Chart intersects it with all the
// derivations that are left. Neither step prunes, so no derivation of the target is lost.
package forced

import (
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/meter"
	"cairn/index/grammar"
)

// Target is what a translation must be: any path of its graph. It has the sentence
// markers if the model's rules do.
type Target struct {
	Graph lattice.Graph
	// Parts holds, by arc, what stands for its features among the arcs of an edge, or
	// parse.NoPart.
	Parts []lattice.ArcID
	Meter *meter.Meter
}

// IsString reports whether the graph has one path.
func (t *Target) IsString() bool { return len(t.Graph.Arcs) == t.Graph.End() }

const nowhere = -1

// Admits reports whether a rule with the given target side could be part of the target:
// each run of its words must occur there, after the run before.
func (t *Target) Admits(side []grammar.Symbol) bool {
	earliest := 0 // where the next run may start
	for len(side) > 0 && earliest != nowhere {
		words := 0
		for words < len(side) && side[words].Kind() == grammar.Word {
			words++
		}
		if words > 0 {
			earliest = t.firstEnd(side[:words], earliest)
		}
		side = side[max(words, 1):]
	}
	return earliest != nowhere
}

// firstEnd returns the lowest vertex at which some words end that start no earlier than another.
func (t *Target) firstEnd(words []grammar.Symbol, earliest int) int {
	first := nowhere
	for _, id := range t.Graph.With(words[0]) {
		if arc := &t.Graph.Arcs[id]; int(arc.From) >= earliest {
			first = lowest(first, t.endAfter(int(arc.To), words[1:]))
		}
	}
	return first
}

// endAfter returns the lowest vertex that some words lead to from another.
func (t *Target) endAfter(vertex int, words []grammar.Symbol) int {
	t.Meter.Tick(2)
	if len(words) == 0 {
		return vertex
	}
	first := nowhere
	for _, arc := range t.Graph.Leaving(vertex) {
		if arc.Word == words[0] {
			first = lowest(first, t.endAfter(int(arc.To), words[1:]))
		}
	}
	return first
}

func lowest(a, b int) int {
	if a == nowhere || b != nowhere && b < a {
		return b
	}
	return a
}
