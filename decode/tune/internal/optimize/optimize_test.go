package optimize

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cairn/decode/bleu"
)

// randomLists has small whole values, so that lines are often parallel or cross in one point.
// A candidate has the more matches, the higher it scores under some hidden weights.
func randomLists(r *rand.Rand, sentences int, hidden []float64) (lists Lists) {
	for range sentences {
		list := make([]Candidate, 1+r.IntN(12))
		for i := range list {
			c := &list[i]
			for _, feature := range r.Perm(len(hidden))[:min(len(hidden), 5)] {
				c.Features = append(c.Features, Value{int32(feature), float32(r.IntN(7) - 3)})
			}
			length := float64(18 + r.IntN(5))
			matched := math.Round(length / (1 + math.Exp(-c.score(hidden)/4)))
			c.Counts = bleu.Counts{Matched: [4]float64{matched, matched, matched, matched}, Total: [4]float64{length, length, length, length}, Reference: 20}
		}
		lists = append(lists, list)
	}
	return lists
}

func randomVector(r *rand.Rand, size int) []float64 {
	vector := make([]float64, size)
	for i := range vector {
		vector[i] = r.NormFloat64()
	}
	return vector
}

func TestTheLineSearchEqualsAGridSearch(t *testing.T) {
	const maxStep, points = 2.0, 4000
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 20))
		lists := randomLists(r, 4, randomVector(r, 3))
		// Lines then cross only at fractions with a denominator of at most 36, which the grid tells apart.
		weights := []float64{float64(r.IntN(5) - 2), float64(r.IntN(5) - 2), 1}
		direction := []float64{float64(r.IntN(5) - 2), 1, float64(r.IntN(5) - 2)}
		at := func(step float64) float64 {
			moved := slices.Clone(weights)
			addScaled(moved, direction, step)
			return lists.BLEU(moved)
		}
		want := 0.0
		for i := range points {
			want = max(want, at(maxStep*(2*(float64(i)+1/math.Pi)/points-1)))
		}
		search := lineSearch{lists: lists}
		if step, got := search.best(weights, direction, maxStep); got != want || at(step) != want {
			t.Errorf("seed %d: the step %g has BLEU %g and is said to have %g, want %g", seed, step, at(step), got, want)
		}
	}
}

func TestTheOptimisersComeCloseToHiddenWeights(t *testing.T) {
	for name, c := range map[string]struct {
		optimize         func(context.Context, Problem) ([]float64, error)
		features, rounds int
	}{"MERT": {MERT, 5, 3}, "MIRA": {MIRA, 60, 3}, "Risk": {Risk, 10, 8}} {
		r := rand.New(rand.NewPCG(1, 21))
		hidden := randomVector(r, c.features)
		lists := randomLists(r, 400, hidden)
		p := Problem{Lists: lists, Weights: randomVector(r, c.features), Spreads: lists.Spreads(c.features), Threads: 2}
		start := lists.BLEU(p.Weights)
		for range c.rounds {
			var err error
			if p.Weights, err = c.optimize(t.Context(), p); err != nil {
				t.Fatal(err)
			}
		}
		if got, best := lists.BLEU(p.Weights), lists.BLEU(hidden); got < start+0.9*(best-start) {
			t.Errorf("%s goes from %.1f to %.1f, and the hidden weights have %.1f", name, start, got, best)
		}
	}
}

func TestALargePenaltyDoesNotSwampTheOtherWeights(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 22))
	lists := randomLists(r, 100, randomVector(r, 5))
	lists[0] = append(lists[0], Candidate{Features: []Value{{5, -100}}})
	weights, err := MERT(t.Context(), Problem{Lists: lists, Weights: []float64{0.1, 0.1, 0.1, 0.1, 0.1, 1}, Spreads: lists.Spreads(6), Threads: 1})
	if err != nil || slices.Max(weights[:5]) > 0.5 || slices.Min(weights[:5]) < -0.5 {
		t.Errorf("got %v, %v", weights, err)
	}
}

func TestTheGradientOfTheRiskEqualsItsDifferences(t *testing.T) {
	const step = 1e-6
	r := rand.New(rand.NewPCG(1, 23))
	for _, reference := range []float64{15, 25} { // without and with the brevity penalty
		e := expectation{lists: randomLists(r, 50, randomVector(r, 5)), sharpness: 0.7}
		for _, list := range e.lists {
			for i := range list {
				list[i].Counts.Reference = reference
			}
		}
		weights := randomVector(r, 5)
		before := e.counts(weights)
		for feature, got := range e.gradient(weights) {
			moved := slices.Clone(weights)
			moved[feature] += step
			after := e.counts(moved)
			if want := math.Log(after.Score()/before.Score()) / step / e.sharpness; math.Abs(got-want) > 1e-5 {
				t.Errorf("feature %d has the slope %g, want %g", feature, got, want)
			}
		}
	}
}
