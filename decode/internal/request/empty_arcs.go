package request

import (
	"slices"

	"cairn/index/input"
)

// withoutEmptyArcs gives the scores of empty arcs to the word that follows them, or at
// the end to the word before. Each path stays one path, unless it has no word at all.
//
//	0 -*EPS*-> 1 -a-> 2 -*EPS*-> 3    becomes    0 -a-> 3
func (s *State) withoutEmptyArcs(g graph) (graph, error) {
	if !slices.ContainsFunc(g.arcs, func(a arc) bool { return a.word == noWord }) {
		return g, nil
	}
	const why = "without its empty arcs"
	last := len(g.origins) - 1
	leaving := g.leaving()
	// For each vertex, its new arcs, and the scores of each way to the end that has no word.
	arcsFrom := make([][]arc, len(g.origins))
	endings := make([][][]input.Score, len(g.origins))
	count := 0
	for vertex := last - 1; vertex >= 0; vertex-- {
		for _, id := range leaving[vertex] {
			a := g.arcs[id]
			arcs, ways := joinEmpty(a, arcsFrom[a.to], endings[a.to], last)
			arcsFrom[vertex] = append(arcsFrom[vertex], arcs...)
			endings[vertex] = append(endings[vertex], ways...)
			count += len(arcs) + len(ways)
			if err := s.checkArcs(count, why); err != nil {
				return g, err
			}
		}
	}
	g.arcs = slices.Concat(arcsFrom...)
	return g, nil
}

// joinEmpty returns what an arc becomes, given the arcs and endings of the vertex after it.
func joinEmpty(a arc, next []arc, nextEndings [][]input.Score, last int) (arcs []arc, endings [][]input.Score) {
	if a.word != noWord {
		arcs = append(arcs, a)
		for _, scores := range nextEndings {
			final := a
			final.to = last
			final.scores = sumScores(a.scores, scores)
			arcs = append(arcs, final)
		}
		return arcs, nil
	}
	for _, joined := range next {
		joined.from = a.from
		joined.scores = sumScores(a.scores, joined.scores)
		arcs = append(arcs, joined)
	}
	if a.to == last {
		endings = append(endings, a.scores)
	}
	for _, scores := range nextEndings {
		endings = append(endings, sumScores(a.scores, scores))
	}
	return arcs, endings
}
