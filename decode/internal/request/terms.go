package request

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cairn/decode/internal/glossary"
	"cairn/index/grammar"
	"cairn/index/input"
)

// Where a term's source phrase occurs, its arcs are replaced by one, with a word that only
// the term's own rules have. So every derivation uses the term, and may put it in a gap.
//
// Longer terms are replaced first, and terms of one length from left to right. With the
// terms "a b" and "b c d":
//
//	a b c      becomes   [a b] c
//	a b c d    becomes   a [b c d]

// occurrence is a path of a graph that spells a term.
type occurrence struct {
	arcs         []int
	translations [][]string
}

const growsByTerms = "with its terms"

// withTerms returns a tidy graph that has the paths of another, with their terms replaced.
func (s *State) withTerms(g graph) (graph, error) {
	if len(s.Glossaries) == 0 {
		return g, nil
	}
	for {
		found, err := s.findTerms(&g)
		if err != nil || len(found) == 0 {
			return g, err
		}
		longest := len(slices.MaxFunc(found, func(a, b occurrence) int { return cmp.Compare(len(a.arcs), len(b.arcs)) }).arcs)
		found = slices.DeleteFunc(found, func(o occurrence) bool { return len(o.arcs) < longest })
		if g, err = s.replace(&g, found); err != nil {
			return g, err
		}
	}
}

// termWord returns an arc's word as a glossary spells it, and reports whether it may be part of a term.
func (s *State) termWord(a *arc) (word string, ok bool) {
	if len(a.words) != 1 || a.translations != nil {
		return "", false
	}
	word = s.firstFactor(s.Words[a.words[0]])
	return input.Unescape(word, &s.spec.Input), true
}

// findTerms returns every occurrence of a term, even where occurrences overlap.
func (s *State) findTerms(g *graph) (found []occurrence, err error) {
	leaving := g.leaving()
	seen := map[string]bool{} // the paths of found
	var extend func(terms *glossary.Glossary, phrase glossary.Phrase, path []int, vertex int)
	extend = func(terms *glossary.Glossary, phrase glossary.Phrase, path []int, vertex int) {
		for _, id := range leaving[vertex] {
			word, ok := s.termWord(&g.arcs[id])
			longer, starts := terms.Extend(phrase, word)
			if !ok || !starts || err != nil {
				continue
			}
			arcs := append(slices.Clip(path), id)
			if translations := terms.Translations(longer); translations != nil && !seen[fmt.Sprint(arcs)] {
				seen[fmt.Sprint(arcs)] = true
				found = append(found, occurrence{arcs, translations})
			}
			err = s.checkArcs(len(found), growsByTerms)
			extend(terms, longer, arcs, g.arcs[id].to)
		}
	}
	for _, terms := range s.Glossaries {
		for vertex := range g.origins {
			extend(terms, 0, nil, vertex)
		}
	}
	return found, err
}

// In a lattice, only some of the paths through an arc may go on to spell a term. The
// others must keep the arc. So a vertex is split by what must not come next. With the term "a b":
//
//	0 -a-> 1 -b-> 2    becomes    0 -[a b]-------> 2
//	        \-c->/                 \-a-> 1 -c---->/
//
// A path that took the plain "a" has declined the occurrence, and may not complete it.

// declined is what a path must not go on with: for each occurrence that it has begun, the rest of its arcs.
type declined [][]int

// after returns what is declined once an arc has been taken, and reports whether it may be.
func (d declined) after(arc int) (rest declined, allowed bool) {
	for _, arcs := range d {
		switch {
		case arcs[0] != arc:
		case len(arcs) == 1:
			return nil, false
		default:
			rest = append(rest, arcs[1:])
		}
	}
	return rest, true
}

// splitGraph is a graph whose vertices are another graph's vertices, each with what is declined there.
type splitGraph struct {
	graph
	old      []int // by vertex: the other graph's
	declined []declined
	ids      map[string]int
}

func (g *splitGraph) vertex(from *graph, old int, d declined) int {
	key := fmt.Sprint(old, d)
	id, ok := g.ids[key]
	if !ok {
		id = len(g.old)
		g.ids[key] = id
		g.old = append(g.old, old)
		g.declined = append(g.declined, d)
		g.origins = append(g.origins, from.origins[old])
	}
	return id
}

// replace replaces occurrences that all have the same length.
func (s *State) replace(g *graph, found []occurrence) (graph, error) {
	startingWith := map[int][]occurrence{}
	for _, o := range found {
		startingWith[o.arcs[0]] = append(startingWith[o.arcs[0]], o)
	}
	leaving := g.leaving()
	split := splitGraph{ids: map[string]int{}}
	split.vertex(g, 0, nil)
	for vertex := 0; vertex < len(split.old); vertex++ {
		// add makes an arc for a path of the old graph, unless that completes what is declined.
		add := func(a arc, path []int, d declined) {
			for _, id := range path {
				rest, allowed := d.after(id)
				if !allowed {
					return
				}
				d = rest
			}
			a.from = vertex
			a.to = split.vertex(g, a.to, d)
			split.arcs = append(split.arcs, a)
		}
		for _, id := range leaving[split.old[vertex]] {
			d := slices.Clip(split.declined[vertex])
			for _, o := range startingWith[id] {
				add(s.termArc(g, o), o.arcs, split.declined[vertex])
				d = append(d, o.arcs)
			}
			add(g.arcs[id], []int{id}, d)
			if err := s.checkArcs(len(split.arcs), growsByTerms); err != nil {
				return graph{}, err
			}
		}
	}
	return split.tidy(split.vertex(g, len(g.origins)-1, nil))
}

// termArc returns the arc that stands for an occurrence.
func (s *State) termArc(g *graph, o occurrence) arc {
	joined := arc{translations: o.translations}
	for _, id := range o.arcs {
		joined.to = g.arcs[id].to
		joined.words = append(joined.words, g.arcs[id].words...)
		joined.scores = sumScores(joined.scores, g.arcs[id].scores)
	}
	joined.word = s.phraseWord(joined.words)
	return joined
}

// phraseWord returns a new word that stands for some of the sentence's.
func (s *State) phraseWord(words []int) grammar.Symbol {
	var spellings []string
	for _, word := range words {
		spellings = append(spellings, s.Words[word])
	}
	return s.newWord(strings.Join(spellings, " "))
}

// InTerms reports, for each of the sentence's words, whether it is part of a term on some path.
func (s *State) InTerms() []bool {
	in := make([]bool, len(s.Words))
	for _, a := range s.graph.arcs {
		for _, word := range a.words {
			in[word] = in[word] || a.translations != nil
		}
	}
	return in
}
