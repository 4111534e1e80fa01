// Package bleu reports corpus BLEU-4 and chrF as other tools do.
package bleu

import (
	"fmt"
	"math"

	"cairn/decode/bleu"
)

// Corpus accumulates the counts of many sentences. Its zero value is empty.
type Corpus struct {
	// Smoothed gives the first order with no match half a match, the next a quarter, and so
	// on, as mteval-v13a and sacreBLEU do. Otherwise such an order makes the score 0.
	Smoothed bool

	sum bleu.Counts
}

// Add counts one hypothesis against its references, of which there must be one or more.
func (c *Corpus) Add(hypothesis string, references ...string) {
	counts := bleu.NewReferences(references...).Count(hypothesis)
	c.sum.Add(&counts, 1)
}

func (c *Corpus) counts() *bleu.Counts {
	counts := c.sum
	share := 1.0
	for n, matched := range counts.Matched {
		if c.Smoothed && matched == 0 && counts.Total[n] > 0 && counts.Matched[0] > 0 {
			share /= 2
			counts.Matched[n] = share
		}
	}
	return &counts
}

// Score returns BLEU from 0 to 100.
func (c *Corpus) Score() float64 { return c.counts().Score() }

// String has the layout of Moses' multi-bleu.perl, which many scripts parse.
func (c *Corpus) String() string {
	counts := c.counts()
	precision := func(n int) float64 { return 100 * (counts.Matched[n] / max(counts.Total[n], 1)) }
	ratio := counts.Total[0] / max(counts.Reference, 1)
	brevityPenalty := min(math.Exp(1-1/ratio), 1)
	return fmt.Sprintf("BLEU = %.2f, %.1f/%.1f/%.1f/%.1f (BP=%.3f, ratio=%.3f, hyp_len=%.0f, ref_len=%.0f)", counts.Score(),
		precision(0), precision(1), precision(2), precision(3), brevityPenalty, ratio, counts.Total[0], counts.Reference)
}
