// Package lattice is the input as the parsers see it: a graph whose arcs are words.
//
// Vertices are numbered from 0 such that every arc leads to a higher one, and
// each path from the first vertex to the last is one reading of the input. A
// sentence is the simplest case, with arc i from vertex i to vertex i+1:
//
//	0 -der-> 1 -hund-> 2 -schläft-> 3
//
// A span is a pair of vertices. It covers whichever words lie on a path between them.
package lattice

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index/grammar"
)

// Arc is one word of the input.
type Arc struct {
	From, To int16
	Word     grammar.Symbol
	// Score is added to a derivation that uses the arc.
	Score float32
	// MoreWords is how many words besides the first the arc stands for, as one for a
	// glossary's term does. They count towards span limits.
	MoreWords int16
}

// ArcID is an arc's place in Graph.Arcs. The ids after the last arc are free for other parts of
// an input that have features, such as the edges of a forest.
type ArcID int32

// Graph is an input.
type Graph struct {
	// Arcs is sorted by From.
	Arcs []Arc

	end     int
	leaving []arena.IDs[ArcID] // of Arcs, by vertex

	words  []grammar.Symbol // the different words, sorted
	byWord []ArcID          // the arcs, sorted by word and then by To
	runs   []arena.Range    // of byWord, one for each of words

	longest   int   // the most words on a path
	distances []int // scratch
}

// SetSentence makes g the graph of a sentence.
func (g *Graph) SetSentence(words []grammar.Symbol) {
	arcs := g.Arcs[:0]
	for at, word := range words {
		arcs = append(arcs, Arc{From: int16(at), To: int16(at + 1), Word: word})
	}
	g.Set(arcs)
}

// Set makes g the graph of arcs, which must be sorted by From.
func (g *Graph) Set(arcs []Arc) {
	g.Arcs = arcs
	g.end = 0
	g.byWord = g.byWord[:0]
	for id, arc := range arcs {
		g.end = max(g.end, int(arc.To))
		g.byWord = append(g.byWord, ArcID(id))
	}
	g.leaving = arena.Fill(g.leaving, g.end+1, arena.IDs[ArcID]{})
	for id, arc := range arcs {
		run := &g.leaving[arc.From]
		if run.Empty() {
			run.From = ArcID(id)
		}
		run.To = ArcID(id + 1)
	}
	g.indexWords()
	g.distances = arena.Fill(g.distances, g.end+1, 0)
	for _, arc := range arcs {
		g.distances[arc.To] = max(g.distances[arc.To], g.distances[arc.From]+arc.words())
	}
	g.longest = g.distances[g.end]
}

func (a Arc) words() int { return 1 + int(a.MoreWords) }

func (g *Graph) indexWords() {
	slices.SortStableFunc(g.byWord, func(a, b ArcID) int {
		return cmp.Or(cmp.Compare(g.Arcs[a].Word, g.Arcs[b].Word), cmp.Compare(g.Arcs[a].To, g.Arcs[b].To))
	})
	g.words = g.words[:0]
	g.runs = g.runs[:0]
	for i, id := range g.byWord {
		word := g.Arcs[id].Word
		if i == 0 || word != g.words[len(g.words)-1] {
			g.words = append(g.words, word)
			g.runs = append(g.runs, arena.Range{From: int32(i)})
		}
		g.runs[len(g.runs)-1].To = int32(i + 1)
	}
}

// End returns the last vertex. For a sentence that is its number of words.
func (g *Graph) End() int { return g.end }

// Longest returns the most words on any path.
func (g *Graph) Longest() int { return g.longest }

// Leaving returns the arcs that start at a vertex.
func (g *Graph) Leaving(vertex int) []Arc { return arena.Part(g.Arcs, g.leaving[vertex]) }

// LeavingIDs returns the ids of the arcs that start at a vertex.
func (g *Graph) LeavingIDs(vertex int) arena.IDs[ArcID] { return g.leaving[vertex] }

// With returns the ids of the arcs that have a word, sorted by To.
func (g *Graph) With(word grammar.Symbol) []ArcID {
	i, ok := slices.BinarySearch(g.words, word)
	if !ok {
		return nil
	}
	return arena.Part(g.byWord, g.runs[i])
}

// Distances returns the fewest words on a path from start to each vertex from start on,
// as far as any is within a limit. The others have more than the limit. The result is
// valid until the next call.
func (g *Graph) Distances(start, limit int) []int {
	g.distances = append(g.distances[:0], 0)
	for i := 0; i < len(g.distances); i++ {
		for _, arc := range g.Leaving(start + i) {
			distance := g.distances[i] + arc.words()
			if distance > limit {
				continue
			}
			to := int(arc.To) - start
			g.distances = arena.Pad(g.distances, to+1, limit+1)
			g.distances[to] = min(g.distances[to], distance)
		}
	}
	return g.distances
}
