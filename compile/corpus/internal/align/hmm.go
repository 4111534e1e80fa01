package align

import (
	"math"
	"slices"

	"cairn/compile/corpus/internal/bitext"
)

// In the hidden Markov model (Vogel et al. 1996), where a word's explanation is likely to be
// depends on where the last word's link was. A state is a position in the other sentence, from 1, and
// 0 is its start. A word that null explains leaves the state as it is (Och and Ney 2003).
//
//	other     das  haus  ist  klein
//	words     the  house  is  very  small
//	state      1     2     3    3     4     (end: 5)
//	jump      +1    +1    +1  null   +1     +1

// The model has no sparse prior on its word probabilities. Training the two directions to agree already
// keeps a rare word from collecting links, and the prior on top of that lowers BLEU.

// farthest is the widest jump that has a weight of its own. Wider jumps share that weight.
const farthest = 12

// jumps holds something for each width of a jump, from -farthest to farthest.
type jumps[T any] [2*farthest + 1]T

func (j *jumps[T]) at(from, to int) *T { return &j[min(max(to-from, -farthest), farthest)+farthest] }

// firstJumps returns weights that favour the next word, and fall with the distance from it.
func firstJumps() (weights jumps[float64]) {
	const decay = 0.6
	for width := -farthest; width <= farthest; width++ {
		*weights.at(0, width) = math.Pow(decay, math.Abs(float64(width-1)))
	}
	return weights
}

// infer fills in the trellis of each direction.
func (w *worker) infer(pair *bitext.Pair) {
	const nullShare = 0.1
	w.lookUp(pair)
	for _, side := range []bitext.Side{bitext.Source, bitext.Target} {
		t := &w.trellises[side]
		t.reset(len(pair.Words[side]), len(pair.Words[side.Other()]), &w.jumpWeights[side])
		for i, word := range pair.Words[side] {
			row := t.emissions.row(i)
			row[0] = nullShare * float64(w.words.Get(withNull(side, word)).probability[side])
			for j := range row[1:] {
				row[j+1] = (1 - nullShare) * float64(w.cell(side, i, j).probability[side])
			}
		}
		t.goForward()
		t.goBackward()
	}
}

// expectJointly is the E step. A link counts as much as both directions believe in it: the
// product of its two probabilities (Liang et al. 2006).
func (w *worker) expectJointly(pair *bitext.Pair) {
	w.infer(pair)
	for _, side := range []bitext.Side{bitext.Source, bitext.Target} {
		other := &w.trellises[side.Other()]
		for i, word := range pair.Words[side] {
			posteriors := w.trellises[side].posteriors.row(i)
			unlinked := posteriors[0]
			for j, p := range posteriors[1:] {
				agreement := other.posteriors.row(j)[i+1]
				w.cell(side, i, j).count[side].add(p * agreement)
				unlinked *= max(1-agreement, 0)
			}
			w.words.Get(withNull(side, word)).count[side].add(unlinked)
		}
		w.countJumps(side)
	}
}

func (w *worker) countJumps(side bitext.Side) {
	t := &w.trellises[side]
	var counts jumps[float64]
	for from := range t.states {
		for to, count := range t.taken.row(from) {
			*counts.at(from, to) += count
		}
	}
	for i, count := range counts {
		w.jumpCounts[side][i].add(count)
	}
}

// maximizeJumps turns the counts of jumps into weights, and clears them.
func (m *model) maximizeJumps() {
	const evenShare = 0.05 // which is spread over all widths
	for side := range m.jumpCounts {
		weights := m.jumpWeights[side][:]
		for i, count := range m.jumpCounts[side] {
			weights[i] = count.value() + 1
		}
		// The two ends have the counts of many widths, and must be the weight of a single width.
		weights[0] = min(weights[0], weights[1]/2)
		weights[2*farthest] = min(weights[2*farthest], weights[2*farthest-1]/2)
		normalize(weights)
		for i := range weights {
			weights[i] += evenShare / float64(len(weights))
		}
		clear(m.jumpCounts[side][:])
	}
}

// likeliestLinks links each word of a side to its most probable partner, and skips words that null explains best.
func (w *worker) likeliestLinks(side bitext.Side) (links []bitext.Link) {
	t := &w.trellises[side]
	for i := range t.words {
		posteriors := t.posteriors.row(i)
		if position := slices.Index(posteriors, slices.Max(posteriors)); position > 0 {
			var link bitext.Link
			link[side] = i
			link[side.Other()] = position - 1
			links = append(links, link)
		}
	}
	return links
}
