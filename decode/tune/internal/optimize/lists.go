// Package optimize finds weights under which the best entries of some n-best lists have a high BLEU.
package optimize

import (
	"math"

	"cairn/decode/bleu"
)

// Value is the value of one feature. Features are numbered from 0.
type Value struct {
	Feature int32
	Value   float32
}

// Candidate is a translation.
type Candidate struct {
	// Features leaves out the features that are 0.
	Features []Value
	Counts   bleu.Counts
}

func (c *Candidate) score(weights []float64) (sum float64) {
	for _, v := range c.Features {
		sum += float64(weights[v.Feature] * float64(v.Value)) // the conversion forbids a fused multiply-add
	}
	return sum
}

// Lists has the candidates of each sentence, of which there is at least one.
type Lists [][]Candidate

// BLEU returns the BLEU of the candidates which score best.
func (l Lists) BLEU(weights []float64) float64 {
	var sum bleu.Counts
	for _, list := range l {
		best := 0
		bestScore := math.Inf(-1)
		for i := range list {
			if score := list[i].score(weights); score > bestScore {
				best = i
				bestScore = score
			}
		}
		sum.Add(&list[best].Counts, 1)
	}
	return sum.Score()
}

// Spreads returns how far each feature typically is from its mean within a list, in the lists
// where it varies at all. It is 0 for a feature that never does, and whose weight so decides nothing.
func (l Lists) Spreads(features int) []float64 {
	type moments struct{ sum, squares float64 }
	variances := make([]float64, features)
	lists := make([]float64, features)
	inList := map[int32]moments{}
	for _, list := range l {
		clear(inList)
		for _, c := range list {
			for _, v := range c.Features {
				m := inList[v.Feature]
				inList[v.Feature] = moments{m.sum + float64(v.Value), m.squares + float64(v.Value)*float64(v.Value)}
			}
		}
		for feature, m := range inList {
			const roundingError = 1e-10
			mean := m.sum / float64(len(list))
			if variance := m.squares/float64(len(list)) - mean*mean; variance > roundingError*mean*mean {
				variances[feature] += variance
				lists[feature]++
			}
		}
	}
	for feature, sum := range variances {
		variances[feature] = math.Sqrt(sum / max(lists[feature], 1))
	}
	return variances
}
