package links

import (
	"math"
	"slices"
)

// In the hidden Markov model (Vogel et al. 1996), where a word's explanation is likely to be
// depends on where the last word's link was. A state is a position in the other sentence, from 1, and
// 0 is its start. A word that null explains leaves the state as it is (Och and Ney 2003).
//
//	other     das  haus  ist  klein
//	words     the  house  is  very  small
//	state      1     2     3    3     4     (end: 5)
//	jump      +1    +1    +1  null   +1     +1

// farthest is the widest jump that has a weight of its own. Wider jumps share that weight.
const farthest = 12

// Jumps holds something for each width of a jump, from the widest jump back to the widest jump forward.
type Jumps[T any] [2*farthest + 1]T

func (j *Jumps[T]) at(from, to int) *T { return &j[min(max(to-from, -farthest), farthest)+farthest] }

// UsualJumps returns weights that favour the next word, and fall with the distance from it.
func UsualJumps() (weights Jumps[float64]) {
	const decay = 0.6
	for width := -farthest; width <= farthest; width++ {
		*weights.at(0, width) = math.Pow(decay, math.Abs(float64(width-1)))
	}
	return weights
}

// JumpsFrom turns counts of jumps into weights.
func JumpsFrom(counts Jumps[float64]) (weights Jumps[float64]) {
	const evenShare = 0.05 // which is spread over all widths
	for i, count := range counts {
		weights[i] = count + 1
	}
	// The two ends have the counts of many widths, and must be the weight of a single width.
	weights[0] = min(weights[0], weights[1]/2)
	weights[2*farthest] = min(weights[2*farthest], weights[2*farthest-1]/2)
	normalize(weights[:])
	for i := range weights {
		weights[i] += evenShare / float64(len(weights))
	}
	return weights
}

// reversed returns the weights for going through a sentence from its end.
func (j *Jumps[T]) reversed() Jumps[T] {
	out := *j
	slices.Reverse(out[:])
	return out
}

// spread adds to each place of arrived the sum, over all places, of their value times the weight of the jump from there.
// The far jumps share a weight, so they are one running sum on each side, and the time is linear:
//
//	values    a  b  c  ...  |  the near places  |  ...  y  z
//	          one sum          a weight for each     one sum
func spread(arrived, values []float64, weights *Jumps[float64]) {
	var behind, ahead float64
	last := len(values) - 1
	for to := range values {
		if to >= farthest {
			behind += values[to-farthest]
			ahead += values[last-to+farthest]
			arrived[last-to] += weights[0] * ahead
		}
		sum := weights[2*farthest] * behind
		for from := max(to-farthest+1, 0); from <= min(to+farthest-1, last); from++ {
			sum += values[from] * weights[to-from+farthest]
		}
		arrived[to] += sum
	}
}

// countJumps adds to the count of each width the sum of leaving[from] × arriving[to] over the jumps of that width.
func countJumps(counts *Jumps[float64], leaving, arriving []float64) {
	var behind, ahead float64
	last := len(leaving) - 1
	for to, onward := range arriving {
		if to >= farthest {
			behind += leaving[to-farthest]
			ahead += leaving[last-to+farthest]
			counts[2*farthest] += behind * onward
			counts[0] += ahead * arriving[last-to]
		}
		for from := max(to-farthest+1, 0); from <= min(to+farthest-1, last); from++ {
			counts[to-from+farthest] += leaving[from] * onward
		}
	}
}
