package align

import (
	"cairn/compile/corpus/internal/bitext"
	"cairn/index/links"
)

// This file trains the hidden Markov model, which package links describes.

// The model has no sparse prior on its word probabilities. Training the two directions to agree already
// keeps a rare word from collecting links, and the prior on top of that lowers BLEU.

// infer fills in the trellis of each direction.
func (w *worker) infer(pair *bitext.Pair) {
	const nullShare = 0.1
	w.lookUp(pair)
	for _, side := range []bitext.Side{bitext.Source, bitext.Target} {
		t := &w.trellises[side]
		t.Reset(len(pair.Words[side]), len(pair.Words[side.Other()]), &w.jumpWeights[side])
		for i, word := range pair.Words[side] {
			row := t.Emissions(i)
			row[0] = nullShare * float64(w.words.Get(withNull(side, word)).probability[side])
			for j := range row[1:] {
				row[j+1] = (1 - nullShare) * float64(w.cell(side, i, j).probability[side])
			}
		}
		t.Infer()
	}
}

// expectJointly is the E step. A link counts as much as both directions believe in it: the
// product of its two probabilities (Liang et al. 2006).
func (w *worker) expectJointly(pair *bitext.Pair) {
	w.infer(pair)
	for _, side := range []bitext.Side{bitext.Source, bitext.Target} {
		other := &w.trellises[side.Other()]
		for i, word := range pair.Words[side] {
			posteriors := w.trellises[side].Posteriors(i)
			unlinked := posteriors[0]
			for j, p := range posteriors[1:] {
				agreement := other.Posteriors(j)[i+1]
				w.cell(side, i, j).count[side].add(p * agreement)
				unlinked *= max(1-agreement, 0)
			}
			w.words.Get(withNull(side, word)).count[side].add(unlinked)
		}
		w.countJumps(side)
	}
}

func (w *worker) countJumps(side bitext.Side) {
	for i, count := range w.trellises[side].Taken {
		w.jumpCounts[side][i].add(count)
	}
}

// maximizeJumps turns the counts of jumps into weights, and clears them.
func (m *model) maximizeJumps() {
	for side := range m.jumpCounts {
		var counts links.Jumps[float64]
		for i, count := range m.jumpCounts[side] {
			counts[i] = count.value()
		}
		m.jumpWeights[side] = links.JumpsFrom(counts)
		clear(m.jumpCounts[side][:])
	}
}
