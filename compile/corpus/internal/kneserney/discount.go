package kneserney

import (
	"fmt"
	"strings"
)

// discounts holds what is taken off an adjusted count of 0, 1, 2, and 3 or more.
type discounts [4]float32

func (d *discounts) of(count uint64) float32 { return d[min(count, 3)] }

// fixedDiscounts serve where the formula fails. They are lmplz's.
func fixedDiscounts() discounts { return discounts{0, 0.5, 1, 1.5} }

// orderFacts is what is known of the n-grams of one order.
type orderFacts struct {
	// seen counts the n-grams of the text; kept counts the n-grams that are not pruned.
	seen, kept int64
	// withCount[k] is the number of n-grams whose adjusted count is k.
	withCount [5]int64
	discounts discounts
}

func (f *orderFacts) note(adjusted uint64) {
	if adjusted < uint64(len(f.withCount)) {
		f.withCount[adjusted]++
	}
}

// estimateDiscounts is equation 26 of Chen and Goodman (1998). With t[k] for the
// number of n-grams that have the adjusted count k:
//
//	Y = t[1] / (t[1] + 2 t[2])      D[k] = k - (k+1) Y t[k+1] / t[k]
//
// It fails where a t is 0 or a discount comes out as 0 or less.
func estimateDiscounts(t [5]int64) (d discounts, ok bool) {
	if t[1] == 0 || t[2] == 0 || t[3] == 0 {
		return d, false
	}
	y := float32(t[1]) / float32(t[1]+2*t[2])
	for k := 1; k <= 3; k++ {
		d[k] = float32(k) - float32(k+1)*y*float32(t[k+1])/float32(t[k])
		if d[k] <= 0 {
			return d, false
		}
	}
	return d, true
}

func (e *estimator) chooseDiscounts() {
	var failed []string
	for order := 1; order <= e.Order; order++ {
		facts := &e.orders[order]
		var ok bool
		facts.discounts, ok = estimateDiscounts(facts.withCount)
		if !ok && facts.seen > 0 {
			facts.discounts = fixedDiscounts()
			failed = append(failed, fmt.Sprintf("%d-grams", order))
		}
	}
	if len(failed) > 0 {
		e.Warn(fmt.Errorf("the text is too small or too repetitive to estimate discounts for its %s, so these get the fixed ones, 0.5, 1 and 1.5; "+
			"more text or a lower --order gives a better model", strings.Join(failed, ", ")))
	}
}
