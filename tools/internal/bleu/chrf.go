package bleu

import (
	"fmt"
	"strings"
)

// These are sacreBLEU's defaults.
const (
	characterOrder = 6
	beta           = 2 // how many times as much recall counts as precision
)

// ChrF accumulates the counts for chrF (Popović 2015), an F-score of character n-grams
// with white space left out. Its zero value is empty.
type ChrF struct{ orders [characterOrder]overlap }

// overlap counts the n-grams of one length.
type overlap struct{ hypothesis, reference, matched int }

func characters(text string) []string {
	return strings.Split(strings.Join(strings.FieldsFunc(text, isSpace), ""), "")
}

// Add counts one hypothesis against the reference that gives it the best score.
func (c *ChrF) Add(hypothesis string, references ...string) {
	var best ChrF
	for i, reference := range references {
		if one := compareCharacters(characters(hypothesis), characters(reference)); i == 0 || one.Score() > best.Score() {
			best = one
		}
	}
	for n, o := range best.orders {
		c.orders[n].hypothesis += o.hypothesis
		c.orders[n].reference += o.reference
		c.orders[n].matched += o.matched
	}
}

func compareCharacters(hypothesis, reference []string) (c ChrF) {
	for n := 1; n <= min(characterOrder, len(reference)); n++ {
		o := &c.orders[n-1]
		o.reference = len(reference) - n + 1
		wanted := ngrams(reference, n)
		for gram, count := range ngrams(hypothesis, n) {
			o.hypothesis += count
			o.matched += min(count, wanted[gram])
		}
	}
	return c
}

// Score returns chrF from 0 to 100. Precision and recall are means over the lengths that both sides have.
func (c *ChrF) Score() float64 {
	var precision, recall, lengths float64
	for _, o := range c.orders {
		if o.hypothesis > 0 && o.reference > 0 {
			precision += float64(o.matched) / float64(o.hypothesis)
			recall += float64(o.matched) / float64(o.reference)
			lengths++
		}
	}
	if precision == 0 {
		return 0
	}
	precision /= lengths
	recall /= lengths
	return 100 * (1 + beta*beta) * precision * recall / (beta*beta*precision + recall)
}

// String returns the score with its usual name.
func (c *ChrF) String() string { return fmt.Sprintf("chrF%d = %.2f", beta, c.Score()) }

func ngrams(characters []string, n int) map[string]int {
	counts := map[string]int{}
	for i := n; i <= len(characters); i++ {
		counts[strings.Join(characters[i-n:i], "")]++
	}
	return counts
}
