package memory

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"cairn/index/links"
)

// Null is the word that an unlinked word is said to be linked to.
const Null = ""

// Translation is an entry of a word table.
type Translation struct {
	// Target is the low half of the target word's WordHash.
	Target uint32
	// Costs has the cost of each side's word, given the other side's word.
	Costs [2]Cost
}

// WordTable is what a model knows of single words.
type WordTable interface {
	// Translations returns the translations of a source word or of Null, in order of their Target.
	Translations(source string) []Translation
}

// A word is left over if nothing on the other side is known to translate it. Such words most likely translate
// each other, whether they are new to the model or correct it:
//
//	der  hund   schläft         the table has der-the and schläft-sleeps, but only hund-dog
//	the  hound  sleeps          so hund and hound are left over
//
// These are the least probabilities of two words.
const (
	sameSpelling = 0.5
	sameStart    = 0.05
	bothLeftOver = 0.02
	oneLeftOver  = 2e-4
	noneLeftOver = 2e-5
	// unlinked is for a word with null.
	unlinked = 1e-4
)

// OnceLinked is the least probability that Align leaves two linked words with, since the pair is evidence itself.
const OnceLinked = 0.03

// grid has the probability of each word of a pair, given each word of the other side or null. It is by side, by the
// word's position, and then by the other word's position from 1, with null at 0.
type grid [2][][]float64

// raise sets the probabilities of two words, by side, unless they are higher already.
func (g *grid) raise(link links.Link, probabilities [2]float64) {
	for side, word := range link {
		cell := &g[side][word][link[links.Side(side).Other()]+1]
		*cell = max(*cell, probabilities[side])
	}
}

// probabilitiesOf returns zeros for a target that is not among some translations.
func probabilitiesOf(translations []Translation, target uint32) (probabilities [2]float64) {
	at, ok := slices.BinarySearchFunc(translations, target, func(t Translation, target uint32) int { return cmp.Compare(t.Target, target) })
	for side := 0; side < len(probabilities) && ok; side++ {
		probabilities[side] = math.Exp(translations[at].Costs[side].Log())
	}
	return probabilities
}

// bySpelling takes two words in lower case.
func bySpelling(source, target string) float64 {
	const startLetters = 4
	shared := 0
	for shared < min(len(source), len(target)) && source[shared] == target[shared] {
		shared++
	}
	switch {
	case source == target:
		return sameSpelling
	case utf8.RuneCountInString(source[:shared]) >= startLetters:
		return sameStart
	}
	return 0
}

// knownGrid has what the table and the spellings say.
func knownGrid(p *Pair, table WordTable) (g grid) {
	for side, words := range p.Words {
		for range words {
			g[side] = append(g[side], make([]float64, len(p.Words[links.Side(side).Other()])+1))
		}
	}
	var lower []string
	var hashes []uint32
	ofNull := table.Translations(Null)
	for j, word := range p.Words[links.Target] {
		lower = append(lower, strings.ToLower(word))
		hashes = append(hashes, uint32(WordHash(word)))
		g[links.Target][j][0] = max(probabilitiesOf(ofNull, hashes[j])[links.Target], unlinked)
	}
	for i, word := range p.Words[links.Source] {
		translations := table.Translations(word)
		g[links.Source][i][0] = max(probabilitiesOf(translations, uint32(WordHash(Null)))[links.Source], unlinked)
		word = strings.ToLower(word)
		for j, hash := range hashes {
			alike := bySpelling(word, lower[j])
			g.raise(links.Link{i, j}, probabilitiesOf(translations, hash))
			g.raise(links.Link{i, j}, [2]float64{alike, alike})
		}
	}
	return g
}

// leftOver has 1 for each word of a side that is left over, and else 0. A word that is often unlinked is not, and nor is a mark.
func (g *grid) leftOver(side links.Side, words []string) []int {
	const explained, oftenUnlinked = 0.02, 0.01
	marks := make([]int, len(words))
	for word, row := range g[side] {
		best := 0.0
		for other, probability := range row[1:] {
			// A rare word makes a frequent word likely, so both directions must agree.
			best = max(best, math.Sqrt(probability*g[side.Other()][other][word+1]))
		}
		if best < explained && row[0] < oftenUnlinked && strings.ContainsFunc(words[word], unicode.IsLetter) {
			marks[word] = 1
		}
	}
	return marks
}

func gridOf(p *Pair, table WordTable) grid {
	g := knownGrid(p, table)
	sources := g.leftOver(links.Source, p.Words[links.Source])
	targets := g.leftOver(links.Target, p.Words[links.Target])
	for i := range sources {
		for j := range targets {
			least := [...]float64{noneLeftOver, oneLeftOver, bothLeftOver}[sources[i]+targets[j]]
			g.raise(links.Link{i, j}, [2]float64{least, least})
		}
	}
	return g
}

// Align sets a pair's links and costs from its words. It runs the hidden Markov model in both directions, as training does.
func (p *Pair) Align(table WordTable) {
	const nullShare = 0.1
	g := gridOf(p, table)
	lengths := p.Lengths()
	jumps := links.UsualJumps()
	var trellis links.Trellis
	var directions [2][]links.Link
	for side, rows := range g {
		trellis.Reset(len(rows), lengths[links.Side(side).Other()], &jumps)
		for i, row := range rows {
			emissions := trellis.Emissions(i)
			for j, probability := range row {
				emissions[j] = (1 - nullShare) * probability
			}
			emissions[0] = nullShare * row[0]
		}
		trellis.Infer()
		directions[side] = trellis.Likeliest(links.Side(side))
	}
	p.Links = links.GrowDiagFinalAnd(lengths[links.Source], lengths[links.Target], directions)
	links.Sort(p.Links, links.Target)
	p.SetCosts(func(side links.Side, word, given int) float64 {
		if given == Unlinked {
			return g[side][word][0]
		}
		return max(g[side][word][given+1], OnceLinked)
	})
}

// Unlinked is the position of Null.
const Unlinked = -1

// SetCosts gives each word the cost of its mean probability given the words that it is linked to. The sum of
// a phrase's costs is then its lexical weight (Koehn et al. 2003). probability takes positions.
func (p *Pair) SetCosts(probability func(side links.Side, word, given int) float64) {
	for _, side := range []links.Side{links.Source, links.Target} {
		sums := make([]float64, len(p.Words[side]))
		counts := make([]float64, len(sums))
		for _, link := range p.Links {
			sums[link[side]] += probability(side, link[side], link[side.Other()])
			counts[link[side]]++
		}
		p.Costs[side] = make([]Cost, len(sums))
		for word, sum := range sums {
			if counts[word] == 0 {
				sum = probability(side, word, Unlinked)
			}
			p.Costs[side][word] = CostOf(sum / max(counts[word], 1))
		}
	}
}
