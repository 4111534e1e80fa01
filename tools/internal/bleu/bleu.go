// Package bleu scores translations with corpus BLEU-4 (Papineni et al. 2002), and with chrF.
package bleu

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cairn/index/text"
)

const order = 4

// Corpus accumulates the counts of many sentences. Its zero value is empty.
type Corpus struct {
	// Smoothed gives the first order with no match half a match, the next a quarter, and so
	// on, as mteval-v13a and sacreBLEU do. Otherwise such an order makes the score 0.
	Smoothed bool

	matched, total [order]int
	reference      int // the sum of the closest reference lengths
}

func ngrams(words []string, n int) map[string]int {
	counts := map[string]int{}
	for i := n; i <= len(words); i++ {
		counts[strings.Join(words[i-n:i], " ")]++
	}
	return counts
}

// Add counts one hypothesis against its references, of which there must be one or more.
func (c *Corpus) Add(hypothesis string, references ...string) {
	words, closest := text.Fields(hypothesis), math.MaxInt32
	distance := func(length int) int { return max(length-len(words), len(words)-length) }
	var refs [][]string
	for _, r := range references {
		ref := text.Fields(r)
		if d := distance(len(ref)); d < distance(closest) || d == distance(closest) && len(ref) < closest {
			closest = len(ref)
		}
		refs = append(refs, ref)
	}
	c.reference += closest
	for n := 1; n <= order; n++ {
		most := map[string]int{}
		for _, ref := range refs {
			for gram, count := range ngrams(ref, n) {
				most[gram] = max(most[gram], count)
			}
		}
		for gram, count := range ngrams(words, n) {
			c.total[n-1] += count
			c.matched[n-1] += min(count, most[gram])
		}
	}
}

func (c *Corpus) precision(n int) float64 {
	matched := float64(c.matched[n])
	if c.Smoothed && matched == 0 && c.total[n] > 0 && c.matched[0] > 0 {
		firstUnmatched := slices.Index(c.matched[:], 0)
		matched = math.Pow(0.5, float64(n-firstUnmatched+1))
	}
	return matched / float64(max(c.total[n], 1))
}

func (c *Corpus) ratio() float64 { return float64(c.total[0]) / float64(max(c.reference, 1)) }

func (c *Corpus) brevityPenalty() float64 { return min(math.Exp(1-1/c.ratio()), 1) }

// Score returns BLEU from 0 to 100.
func (c *Corpus) Score() float64 {
	product := 1.0
	for n := range order {
		product *= c.precision(n)
	}
	return 100 * c.brevityPenalty() * math.Pow(product, 1.0/order)
}

// String has the layout of Moses' multi-bleu.perl, which many scripts parse.
func (c *Corpus) String() string {
	return fmt.Sprintf("BLEU = %.2f, %.1f/%.1f/%.1f/%.1f (BP=%.3f, ratio=%.3f, hyp_len=%d, ref_len=%d)", c.Score(),
		100*c.precision(0), 100*c.precision(1), 100*c.precision(2), 100*c.precision(3), c.brevityPenalty(), c.ratio(), c.total[0], c.reference)
}
