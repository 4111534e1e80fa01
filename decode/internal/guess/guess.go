// Package guess reads an unknown word as known words: as another form of the same stem, or as
// the parts of a compound. It knows no language.
//
//	seichte          seichten
//	Hochzeitskuss    Hochzeit Kuss
package guess

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// Vocabulary is what a model knows.
type Vocabulary interface {
	// Translates reports whether a word has a translation of its own, and gives its place by frequency, from 0.
	Translates(word string) (byFrequency uint32, ok bool)
	// StartingWith returns some words that have a prefix.
	StartingWith(prefix string) []string
	// IsTarget reports whether the target language has a word, as it has most names.
	IsTarget(word string) bool
}

// Lengths are in characters.
const (
	longestWord  = 40
	shortestStem = 5
	// An ending is what a word has after its stem. The endings of the two forms have at most bothEndings together.
	longestEnding = 3
	bothEndings   = 4
	shortestPart  = 3
	// A filler, such as the s of Hochzeitskuss, may follow a part that is not of the shortest.
	longestFiller = 2
)

// A part costs the logarithm of its byFrequency, which by Zipf's law is how unlikely it is. These costs are in the same unit.
const (
	partCost = 2.3
	// oddCost is added for a part of the shortest length, and for each character of a filler.
	oddCost = 4
	// Parts that cost more than this for each character are likely to fit by chance.
	costPerCharacter = 2.7
)

// Readings returns the ways to read a word that has no translation. isFirst says that it starts its
// sentence, so that a capital says nothing.
func Readings(word string, isFirst bool, v Vocabulary) (readings [][]string) {
	letters := []rune(word)
	isOdd := func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M) && r != '-' }
	if len(letters) > longestWord || slices.ContainsFunc(letters, isOdd) || v.IsTarget(word) {
		return nil
	}
	mostCut := longestEnding
	if parts := cheapestParts(letters, v); parts != nil {
		readings = append(readings, parts)
		mostCut = 1 // or the last part would be taken for an ending
	}
	if form, ok := otherForm(letters, mostCut, v); ok {
		readings = append(readings, []string{form})
	}
	if lower := strings.ToLower(word); readings == nil && isFirst && lower != word {
		return Readings(lower, false, v)
	}
	return readings
}

// otherForm returns the most frequent of the words that share the longest stem with this one, which
// loses up to mostCut characters. It passes over words of both languages, or one name would be taken for another.
func otherForm(letters []rune, mostCut int, v Vocabulary) (best string, found bool) {
	var commonest uint32
	for ending := 0; ending <= mostCut && len(letters)-ending >= shortestStem && !found; ending++ {
		stem := letters[:len(letters)-ending]
		for _, form := range v.StartingWith(string(stem)) {
			if len([]rune(form))-len(stem) > min(longestEnding, bothEndings-ending) {
				continue
			}
			if byFrequency, ok := v.Translates(form); ok && (!found || byFrequency < commonest) && !v.IsTarget(form) {
				best = form
				commonest = byFrequency
				found = true
			}
		}
	}
	return best, found
}

// split is a way to cut the end of a word.
type split struct {
	cost  float64
	parts []string
}

// cheapestParts works from the right, and keeps the best split from each character on.
// The last part must have the case of the whole word, which spares most names.
func cheapestParts(letters []rune, v Vocabulary) []string {
	end := len(letters)
	best := slices.Repeat([]split{{cost: math.Inf(1)}}, end+1)
	best[end].cost = 0
	for start := end - shortestPart; start >= 0; start-- {
		if letters[start] == '-' {
			best[start] = best[start+1]
			continue
		}
		for stop := start + shortestPart; stop <= end; stop++ {
			for next := stop; next <= min(stop+longestFiller, end); next++ {
				isShortest := stop-start == shortestPart
				if math.IsInf(best[next].cost, 1) || start == 0 && next == end || isShortest && next > stop {
					continue
				}
				cases := []func(rune) rune{unicode.ToLower, unicode.ToTitle}
				if next == end {
					cases = []func(rune) rune{caseOf(letters[0])}
				}
				part, cost := cheapestCase(letters[start:stop], cases, v)
				cost += best[next].cost + oddCost*float64(next-stop)
				if cost < best[start].cost {
					best[start] = split{cost, slices.Concat([]string{part}, best[next].parts)}
				}
			}
		}
	}
	if best[0].cost > costPerCharacter*float64(end) {
		return nil
	}
	return best[0].parts
}

func caseOf(letter rune) func(rune) rune {
	if unicode.IsUpper(letter) {
		return unicode.ToTitle
	}
	return unicode.ToLower
}

// cheapestCase tries each case for a part's first letter. The cost is infinite if none is known.
func cheapestCase(letters []rune, cases []func(rune) rune, v Vocabulary) (best string, bestCost float64) {
	bestCost = math.Inf(1)
	for _, change := range cases {
		part := string(change(letters[0])) + string(letters[1:])
		byFrequency, ok := v.Translates(part)
		cost := math.Log(float64(byFrequency)+1) + partCost
		if len(letters) == shortestPart {
			cost += oddCost
		}
		if ok && cost < bestCost {
			best = part
			bestCost = cost
		}
	}
	return best, bestCost
}
