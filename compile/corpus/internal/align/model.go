package align

import (
	"iter"
	"math"
	"sync/atomic"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/wordpair"
	"cairn/index/links"
)

// These numbers are from Dyer et al. (2013).
const (
	nullProbability = 0.08
	firstTension    = 4
	// alpha is the concentration of the prior on word probabilities. Being small, it keeps
	// a rare word from explaining every word that it occurs with.
	alpha = 0.01
)

// expected is a sum of probabilities, in units of 2^-30. Whole numbers add up to the same in
// any order, so the result does not depend on the threads.
type expected uint64

const one expected = 1 << 30

func (e *expected) add(p float64) {
	if units := uint64(p * float64(one)); units > 0 {
		atomic.AddUint64((*uint64)(e), units)
	}
}

func (e expected) value() float64 { return float64(e) / float64(one) }

// entry is what is known of a pair of words. Both arrays are by the side whose word is explained.
type entry struct {
	probability [2]float32
	count       [2]expected
}

// lengths holds the lengths of a pair's sentences, by side.
type lengths [2]int

// model is both directions. Its arrays are by the side that is explained.
type model struct {
	words      wordpair.Table[entry]
	vocabulary [2]int // sizes
	// weightOf and totalWeights turn the counts of the last round into probabilities. Before the first round, weightOf is nil.
	// totalWeights is by the word that explains.
	weightOf     estimator
	totalWeights [2][]float64
	tension      [2]float64
	// pairs counts the pairs of each shape. shapes lists the shapes in the order in which they were met.
	pairs  map[lengths]int64
	shapes []lengths
	// linked is how many words are not explained by null, and distance is the sum of their links' distances from the diagonal.
	linked, distance [2]expected
	// Only the HMM uses these fields.
	jumpWeights [2]links.Jumps[float64]
	jumpCounts  [2]links.Jumps[expected]
}

func newModel(c *bitext.Corpus) *model {
	return &model{
		vocabulary:  [2]int{c.Words[bitext.Source].Len(), c.Words[bitext.Target].Len()},
		tension:     [2]float64{firstTension, firstTension},
		jumpWeights: [2]links.Jumps[float64]{links.UsualJumps(), links.UsualJumps()},
		pairs:       map[lengths]int64{},
	}
}

// withNull returns the key of a side's word with the null word.
func withNull(side bitext.Side, word uint32) wordpair.Key {
	if side == bitext.Source {
		return wordpair.Key{Source: word, Target: bitext.Null}
	}
	return wordpair.Key{Source: bitext.Null, Target: word}
}

// add makes room for a pair's words.
func (m *model) add(pair *bitext.Pair) {
	for side, words := range pair.Words {
		for _, word := range words {
			m.words.Add(withNull(bitext.Side(side), word))
		}
	}
	for _, source := range pair.Words[bitext.Source] {
		for _, target := range pair.Words[bitext.Target] {
			m.words.Add(wordpair.Key{Source: source, Target: target})
		}
	}
	shape := lengths{len(pair.Words[bitext.Source]), len(pair.Words[bitext.Target])}
	if m.pairs[shape] == 0 {
		m.shapes = append(m.shapes, shape)
	}
	m.pairs[shape]++
}

// estimator turns a count into a weight. A word's probability is the weight of its count over the weight of the total.
type estimator func(count float64) float64

// sparse is variational Bayes (§4.1), under which a small count weighs next to nothing.
func sparse(count float64) float64 { return math.Exp(digamma(count)) }

// plain is for the HMM, where the agreement of the two directions has that effect already.
// It takes back nearly all that the prior has added.
func plain(count float64) float64 { return count - 0.99*alpha }

// wordTotals has the counts of all the words that each word explains. It is by the side that is explained, and then by the word.
type wordTotals [2][]wordTotal

type wordTotal struct {
	count expected
	words int64
}

func (m *model) newTotals() *wordTotals {
	return &wordTotals{make([]wordTotal, m.vocabulary[bitext.Target]), make([]wordTotal, m.vocabulary[bitext.Source])}
}

// explainers returns the word of a key that explains each side.
func explainers(key wordpair.Key) [2]uint32 { return [2]uint32{key.Target, key.Source} }

func (t *wordTotals) add(key wordpair.Key, count [2]expected) {
	for side, word := range explainers(key) {
		t[side][word].count += count[side]
		t[side][word].words++
	}
}

// maximizeWords is the M step for the words. It takes effect at the next estimate.
func (m *model) maximizeWords(totals *wordTotals, weightOf estimator) {
	m.weightOf = weightOf
	for side, byWord := range totals {
		m.totalWeights[side] = m.totalWeights[side][:0]
		for _, total := range byWord {
			m.totalWeights[side] = append(m.totalWeights[side], weightOf(total.count.value()+alpha*float64(max(total.words, 1))))
		}
	}
}

// estimate turns the counts of some entries into probabilities, and clears the counts. At first all words are equally likely.
func (m *model) estimate(entries iter.Seq2[wordpair.Key, *entry]) {
	const least = 1e-30 // so that every word can be explained
	for key, e := range entries {
		if m.weightOf == nil {
			e.probability = [2]float32{1, 1}
			continue
		}
		for side, word := range explainers(key) {
			e.probability[side] = float32(max(m.weightOf(e.count[side].value()+alpha)/m.totalWeights[side][word], least))
			e.count[side] = 0
		}
	}
}

// maximizeTensions gives each prior the tension at which its links are on average as far from
// the diagonal as the links that were counted. The paper climbs the gradient to that point (§4.2);
// here it is found by bisection.
func (m *model) maximizeTensions() {
	const loosest, tightest, steps = 0.1, 14, 10
	for _, side := range []bitext.Side{bitext.Source, bitext.Target} {
		counted := m.distance[side].value() / m.linked[side].value()
		low := float64(loosest)
		high := float64(tightest)
		for range steps {
			middle := (low + high) / 2
			if m.meanDistance(side, middle) > counted {
				low = middle
			} else {
				high = middle
			}
		}
		m.tension[side] = (low + high) / 2
	}
}

func (m *model) meanDistance(side bitext.Side, tension float64) float64 {
	var sum, words float64
	var p prior
	for _, shape := range m.shapes {
		pairs := float64(m.pairs[shape])
		p.reset(shape[side], shape[side.Other()], tension)
		for i := range shape[side] {
			sum += pairs * p.meanDistance(i)
		}
		words += pairs * float64(shape[side])
	}
	return sum / words
}

func (m *model) clearDistances() {
	clear(m.linked[:])
	clear(m.distance[:])
}
