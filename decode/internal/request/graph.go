package request

import (
	"cmp"
	"fmt"
	"slices"

	"cairn/decode/internal/lattice"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
	"cairn/index/input"
)

// graph is a lattice.Graph while it is being made.
type graph struct {
	arcs []arc // sorted by from, once it is tidy
	// origins has, for each vertex, the input's node that it stands for. In a sentence
	// that is the number of words before it, and so -1 before <s>.
	origins []int
}

type arc struct {
	from, to int
	word     grammar.Symbol // or noWord
	// words are the places in the input's Words of the words that the arc stands for.
	words  []int
	scores []input.Score
	// translations, for a term, are what it may become.
	translations [][]string
	role         role
	// reading, on the first part of a guess, has all its parts.
	reading string
}

// role says whether an arc is a part of a guess, which stands for its words together with the other parts.
type role uint8

const (
	asGiven role = iota
	firstPart
	laterPart
)

// noWord is on an empty arc. It is not a word, since it is of another kind.
const noWord grammar.Symbol = 0

// maxVertices leaves a vertex's 16 bits room to add a span to it.
const maxVertices = 16_003

// graphOf returns the tidy graph of a sentence or lattice whose words have the given symbols.
func (s *State) graphOf(in *input.Sentence, words []grammar.Symbol) (g graph, err error) {
	first := 0 // the vertex before the words
	if s.spec.Input.Markers {
		first = 1
		g.arcs = append(g.arcs, arc{from: 0, to: first, word: begin()})
	}
	last := first
	for i, word := range words {
		a := arc{from: first + i, to: first + i + 1, word: word, words: []int{i}}
		if in.Arcs != nil {
			a.from = first + in.Arcs[i].From
			a.to = first + in.Arcs[i].To
			a.scores = in.Arcs[i].Scores
		}
		if in.Arcs != nil && in.Tokens[i] == input.Epsilon {
			a.word = noWord
		}
		g.arcs = append(g.arcs, a)
		last = max(last, a.to)
	}
	if s.spec.Input.Markers {
		g.arcs = append(g.arcs, arc{from: last, to: last + 1, word: end()})
		last++
	}
	for vertex := range last + 1 {
		g.origins = append(g.origins, vertex-first)
	}
	if in.Arcs == nil {
		return g, nil
	}
	if g, err = s.withoutEmptyArcs(g); err != nil {
		return g, err
	}
	return g.tidy(last)
}

// leaving returns the ids of the arcs from each vertex.
func (g *graph) leaving() [][]int {
	ids := make([][]int, len(g.origins))
	for id, a := range g.arcs {
		ids[a.from] = append(ids[a.from], id)
	}
	return ids
}

// checkArcs refuses a lattice that has grown to too many.
func (s *State) checkArcs(arcs int, why string) error {
	s.meter.Tick(20)
	if s.MaxArcs > 0 && arcs > s.MaxArcs {
		return fmt.Errorf("%s the lattice has more than %d arcs; prune it or raise --max-arcs", why, s.MaxArcs)
	}
	return nil
}

func sumScores(a, b []input.Score) []input.Score {
	sum := slices.Clone(a)
	for _, score := range b {
		if i := slices.IndexFunc(sum, func(s input.Score) bool { return s.Feature == score.Feature }); i >= 0 {
			sum[i].Value += score.Value
		} else {
			sum = append(sum, score)
		}
	}
	return sum
}

// tidy returns the arcs that lie on a path from vertex 0 to the given last one, with
// their vertices numbered in order.
func (g *graph) tidy(last int) (tidied graph, err error) {
	arcs := slices.Clone(g.arcs)
	slices.SortStableFunc(arcs, func(a, b arc) int {
		return cmp.Or(cmp.Compare(g.origins[a.from], g.origins[b.from]), cmp.Compare(a.from, b.from))
	})
	reached := make([]bool, len(g.origins))
	reached[0] = true
	for _, a := range arcs {
		reached[a.to] = reached[a.to] || reached[a.from]
	}
	leadsToLast := make([]bool, len(g.origins))
	leadsToLast[last] = true
	for _, a := range slices.Backward(arcs) {
		leadsToLast[a.from] = leadsToLast[a.from] || leadsToLast[a.to]
	}
	tidied.arcs = slices.DeleteFunc(arcs, func(a arc) bool { return !reached[a.from] || !leadsToLast[a.to] })

	numbers := make([]int, len(g.origins))
	for i, a := range tidied.arcs {
		if i == 0 || a.from != tidied.arcs[i-1].from {
			numbers[a.from] = len(tidied.origins)
			tidied.origins = append(tidied.origins, g.origins[a.from])
		}
	}
	numbers[last] = len(tidied.origins)
	tidied.origins = append(tidied.origins, g.origins[last])
	for i := range tidied.arcs {
		a := &tidied.arcs[i]
		a.from = numbers[a.from]
		a.to = numbers[a.to]
	}
	if len(tidied.origins) > maxVertices {
		return tidied, fmt.Errorf("the lattice has %d nodes and the limit is 16000; split or prune it", len(tidied.origins))
	}
	return tidied, nil
}

// scoreOf returns the score of some features, and warns of any that has no weight.
func (s *State) scoreOf(scores []input.Score) float32 {
	const mostWarnings = 5
	sum := 0.0
	for _, score := range scores {
		sum += float64(s.rules.Weight(int(s.rules.Feature(score.Feature))) * score.Value)
		if score.Value != 0 && len(s.Warnings) < mostWarnings && !s.rules.IsWeighed(score.Feature) {
			s.warn("the input's scores count for nothing, since " + score.Feature + " has no weight; --weights gives it one")
		}
	}
	return float32(sum)
}

func (s *State) warn(warning string) {
	if !slices.Contains(s.Warnings, warning) {
		s.Warnings = append(s.Warnings, warning)
	}
}

// rule returns a rule that translates the arc alone.
func (a *arc) rule(reason rules.Reason, lhs uint32, target []grammar.Symbol) rules.Extra {
	return rules.Extra{Rule: grammar.Rule{LHS: lhs, Source: []grammar.Symbol{a.word}, Target: target}, Reason: reason, MoreWords: a.moreWords()}
}

// fill makes out the graph that parsers read.
func (s *State) fill(out *lattice.Graph, g *graph) {
	slices.SortStableFunc(g.arcs, func(a, b arc) int { return cmp.Compare(a.from, b.from) })
	arcs := out.Arcs[:0]
	for _, a := range g.arcs {
		arcs = append(arcs, lattice.Arc{From: int16(a.from), To: int16(a.to), Word: a.word, Score: s.scoreOf(a.scores), MoreWords: int16(a.moreWords())})
	}
	out.Set(arcs)
}

func (a *arc) moreWords() int { return max(len(a.words)-1, 0) }

// setGraph ends the changes to the source's graph.
func (s *State) setGraph() {
	s.fill(&s.Input.Graph, &s.graph)
	for _, a := range s.graph.arcs {
		s.parts = append(s.parts, a.scores)
	}
}

// addPart returns the id of a new part of the input, which has the given features.
func (s *State) addPart(scores []input.Score) lattice.ArcID {
	s.parts = append(s.parts, scores)
	return lattice.ArcID(len(s.parts) - 1)
}

// Untranslated returns the words of the input's best path, for when it has no derivation.
// The output has the same but for its terms.
func (s *State) Untranslated() (words, output []string) {
	const unreached = -1
	g := &s.graph
	scores := make([]float32, len(g.origins))
	lastArcs := slices.Repeat([]int{unreached}, len(g.origins))
	for id, a := range g.arcs {
		if a.role != asGiven {
			continue
		}
		if score := scores[a.from] + s.scoreOf(a.scores); lastArcs[a.to] == unreached || score > scores[a.to] {
			scores[a.to] = score
			lastArcs[a.to] = id
		}
	}
	var path []arc
	for vertex := len(g.origins) - 1; vertex > 0; vertex = g.arcs[lastArcs[vertex]].from {
		path = append(path, g.arcs[lastArcs[vertex]])
	}
	for _, a := range slices.Backward(path) {
		first := len(words)
		for _, word := range a.words {
			words = append(words, s.Tokens[word])
		}
		if a.translations != nil {
			output = append(output, a.translations[0]...)
		} else {
			output = append(output, words[first:]...)
		}
	}
	return words, output
}
