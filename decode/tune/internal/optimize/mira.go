package optimize

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"cairn/decode/bleu"
)

// These numbers are from Cherry and Foster (2012).
const (
	epochs  = 30
	maxStep = 0.01 // C
	decay   = 0.999
)

// MIRA is batch k-best MIRA (Cherry and Foster 2012, Algorithm 1). For each sentence it moves the
// weights towards a hope, a candidate with a high score and a high BLEU, and away from a fear,
// which has a high score and a low BLEU. After each epoch it averages all weights so far, and it
// returns the average with the best BLEU.
//
// Unlike the paper, it divides a feature by its spread if that is large. Otherwise a penalty of
// -100 would use up every step that it has a part in.
func MIRA(ctx context.Context, p Problem) ([]float64, error) {
	m := mira{Problem: p, weights: slices.Clone(p.Weights), lateness: make([]float64, len(p.Weights)), difference: make([]float64, len(p.Weights))}
	m.background = bleu.Counts{Matched: [4]float64{1, 1, 1, 1}, Total: [4]float64{1, 1, 1, 1}, Reference: 1}
	random := rand.New(rand.NewPCG(p.Seed, 0))
	best := p.Weights
	bestScore := p.Lists.BLEU(best)
	for range epochs {
		for _, sentence := range random.Perm(len(p.Lists)) {
			m.learn(p.Lists[sentence])
		}
		average := slices.Clone(m.weights)
		addScaled(average, m.lateness, -1/m.steps)
		if score := p.Lists.BLEU(average); score > bestScore {
			best = average
			bestScore = score
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return best, nil
}

type mira struct {
	Problem
	weights []float64
	// background is the fading counts of earlier sentences, among which a candidate's BLEU is measured.
	background bleu.Counts
	// lateness is the sum of each change times the steps that came before it. Taking it over the
	// steps from the weights gives their average, with no pass over all features at each step.
	steps    float64
	lateness []float64
	// difference is 0 between steps.
	difference []float64
}

// gain is a candidate's BLEU among the background, scaled to be about the words that it gets right.
func (m *mira) gain(c *Candidate) float64 {
	counts := m.background
	counts.Add(&c.Counts, 1)
	return counts.Score() / 100 * counts.Reference
}

// pick is the candidate with the highest value so far.
type pick struct {
	*Candidate
	value float64
}

func (p *pick) offer(c *Candidate, value float64) {
	if p.Candidate == nil || value > p.value {
		*p = pick{c, value}
	}
}

func (m *mira) learn(list []Candidate) {
	var hope, fear pick
	for i := range list {
		c := &list[i]
		score := c.score(m.weights)
		gain := m.gain(c)
		hope.offer(c, score+gain)
		fear.offer(c, score-gain)
	}
	// The hope should lead in score by as much as it does in gain.
	if loss := m.gain(hope.Candidate) - m.gain(fear.Candidate) - hope.score(m.weights) + fear.score(m.weights); loss > 0 {
		m.update(hope.Candidate, fear.Candidate, loss)
	}
	m.steps++
	m.background.Add(&m.background, decay-1)
	m.background.Add(&hope.Counts, 1)
}

func (m *mira) update(hope, fear *Candidate, loss float64) {
	for _, v := range hope.Features {
		m.difference[v.Feature] += float64(v.Value)
	}
	for _, v := range fear.Features {
		m.difference[v.Feature] -= float64(v.Value)
	}
	var changes []Value
	squares := 0.0
	for _, v := range slices.Concat(hope.Features, fear.Features) {
		const largeSpread = 5
		d := m.difference[v.Feature]
		m.difference[v.Feature] = 0
		if spread := m.Spreads[v.Feature]; d != 0 && spread > 0 {
			change := d / math.Pow(max(spread/largeSpread, 1), 2)
			changes = append(changes, Value{v.Feature, float32(change)})
			squares += d * change
		}
	}
	for _, v := range changes {
		change := min(maxStep, loss/squares) * float64(v.Value)
		m.weights[v.Feature] += change
		m.lateness[v.Feature] += m.steps * change
	}
}
