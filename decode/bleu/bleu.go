// Package bleu counts what BLEU-4 (Papineni et al. 2002) needs of tokenised text.
package bleu

import (
	"math"
	"strings"

	"cairn/index/text"
)

const order = 4

// Counts holds the n-gram counts of a translation, or the sum over many. They need not be whole, since a tuner scales them.
type Counts struct {
	// Total counts the n-grams of each length from 1, and Matched counts the n-grams that a reference has.
	Matched, Total [order]float64
	// Reference is the length of the reference that is closest to the translation's.
	Reference float64
}

// Add adds other counts, times a factor.
func (c *Counts) Add(other *Counts, factor float64) {
	for n := range order {
		c.Matched[n] += factor * other.Matched[n]
		c.Total[n] += factor * other.Total[n]
	}
	c.Reference += factor * other.Reference
}

// Score returns BLEU from 0 to 100, without smoothing.
func (c *Counts) Score() float64 {
	product := 1.0
	for n := range order {
		if c.Matched[n] <= 0 {
			return 0
		}
		product *= c.Matched[n] / c.Total[n]
	}
	score := 100 * math.Sqrt(math.Sqrt(product))
	if length := c.Total[0]; length < c.Reference {
		score *= math.Exp(1 - c.Reference/length)
	}
	return score
}

// References holds the reference translations of one sentence.
type References struct {
	lengths []int
	// most has each n-gram's highest count in any of them.
	most map[string]int
}

// NewReferences takes one or more translations.
func NewReferences(translations ...string) *References {
	r := &References{most: map[string]int{}}
	for _, translation := range translations {
		counts := map[string]int{}
		r.lengths = append(r.lengths, eachNGram(translation, func(gram string, _ int) {
			counts[gram]++
			r.most[gram] = max(r.most[gram], counts[gram])
		}))
	}
	return r
}

// eachNGram visits the n-grams of a text with their lengths, and returns its number of words.
func eachNGram(line string, visit func(gram string, n int)) int {
	words := text.Fields(line)
	rest := strings.Join(words, " ")
	for i, first := range words {
		size := -1
		for n, word := range words[i:min(i+order, len(words))] {
			size += 1 + len(word)
			visit(rest[:size], n+1)
		}
		rest = strings.TrimPrefix(rest[len(first):], " ")
	}
	return len(words)
}

// Count compares a translation with the references.
func (r *References) Count(translation string) (c Counts) {
	used := map[string]int{}
	length := eachNGram(translation, func(gram string, n int) {
		c.Total[n-1]++
		if most := r.most[gram]; most > 0 && used[gram] < most {
			used[gram]++
			c.Matched[n-1]++
		}
	})
	distance := func(other int) int { return max(other-length, length-other) }
	closest := math.MaxInt32
	for _, other := range r.lengths {
		if d := distance(other); d < distance(closest) || d == distance(closest) && other < closest {
			closest = other
		}
	}
	c.Reference = float64(closest)
	return c
}
