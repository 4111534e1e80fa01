package links

import "slices"

// GrowDiagFinalAnd merges the links of the two directions (Koehn et al. 2005). It starts with
// the links that both have. It then grows by any link that touches a chosen link, diagonally too, and has
// a word that is still unlinked. Finally it takes the links whose words are both unlinked.
//
//	both  .    .    .          #  .  .  .
//	.     one  one  .    →     .  #  #  .      grown, the second from the first
//	one   .    .    .          #  .  .  .      grown
//	.     .    .    one        .  .  .  #      final
func GrowDiagFinalAnd(sourceWords, targetWords int, directions [2][]Link) []Link {
	g := grid{chosen: make([]bool, sourceWords*targetWords), linked: [2][]bool{make([]bool, sourceWords), make([]bool, targetWords)}}
	inFirst := make([]bool, len(g.chosen))
	for _, link := range directions[0] {
		inFirst[g.cell(link)] = true
	}
	for _, link := range directions[1] {
		if inFirst[g.cell(link)] {
			g.choose(link)
		}
	}
	either := slices.Concat(directions[Target], directions[Source])
	inOrder := slices.Clone(either)
	Sort(inOrder, Source)
	for before := -1; before < len(g.links); {
		before = len(g.links)
		for _, link := range inOrder {
			if g.unlinkedWords(link) > 0 && g.touches(link) {
				g.choose(link)
			}
		}
	}
	for _, link := range either {
		if g.unlinkedWords(link) == 2 {
			g.choose(link)
		}
	}
	Sort(g.links, Source)
	return g.links
}

// grid holds the links that have been chosen.
type grid struct {
	links  []Link
	chosen []bool    // by cell
	linked [2][]bool // by side and position
}

func (g *grid) cell(link Link) int {
	return link[Source]*len(g.linked[Target]) + link[Target]
}

func (g *grid) choose(link Link) {
	g.links = append(g.links, link)
	g.chosen[g.cell(link)] = true
	for side, position := range link {
		g.linked[side][position] = true
	}
}

func (g *grid) unlinkedWords(link Link) (count int) {
	for side, position := range link {
		if !g.linked[side][position] {
			count++
		}
	}
	return count
}

func (g *grid) touches(link Link) bool {
	around := func(side Side) Span {
		return Span{Start: max(link[side]-1, 0), End: min(link[side]+2, len(g.linked[side]))}
	}
	sources := around(Source)
	targets := around(Target)
	for source := sources.Start; source < sources.End; source++ {
		for target := targets.Start; target < targets.End; target++ {
			if g.chosen[g.cell(Link{source, target})] {
				return true
			}
		}
	}
	return false
}
