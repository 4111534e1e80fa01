package links

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestGrowDiagFinalAnd(t *testing.T) {
	// Both have 0-0, from which 1-1, 1-2 and 2-0 are grown. The last step takes 4-4, and not 0-4.
	got := GrowDiagFinalAnd(5, 5, [2][]Link{{{0, 0}, {1, 2}, {4, 4}}, {{0, 0}, {1, 1}, {2, 0}, {0, 4}}})
	if fmt.Sprint(got) != "[[0 0] [1 1] [1 2] [2 0] [4 4]]" {
		t.Errorf("got %v", got)
	}
}

// The oracle lists every way to explain the words. Some sentences are long enough for far jumps.
func TestTheTrellisEqualsASumOverAllAlignments(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 20))
	for range 50 {
		var weights, taken Jumps[float64]
		for i := range weights {
			weights[i] = r.Float64()
		}
		var got Trellis
		got.Reset(1+r.IntN(3), 1+r.IntN(30), &weights)
		for i := range got.emissions.cells {
			got.emissions.cells[i] = r.Float64()
		}
		got.Infer()

		move := func(from, to int) float64 {
			total := 0.0
			for other := 1; other <= got.states; other++ {
				total += *weights.at(from, other)
			}
			return *weights.at(from, to) / total
		}
		var posteriors matrix
		posteriors.reset(got.words, got.states)
		// extend returns the probability of all alignments that go on from a state, which has been reached with p.
		var extend func(i, state int, p float64) float64
		extend = func(i, state int, p float64) (sum float64) {
			if i == got.words {
				sum = p * move(state, got.states)
				*taken.at(state, got.states) += sum
				return sum
			}
			sum = extend(i+1, state, p*got.Emissions(i)[0])
			posteriors.row(i)[0] += sum
			for to := 1; to < got.states; to++ {
				way := extend(i+1, to, p*move(state, to)*got.Emissions(i)[to])
				posteriors.row(i)[to] += way
				*taken.at(state, to) += way
				sum += way
			}
			return sum
		}
		total := extend(0, 0, 1)
		isNear := func(got, joint float64) bool { return math.Abs(got-joint/total) < 1e-12 }
		if !slices.EqualFunc(got.posteriors.cells, posteriors.cells, isNear) || !slices.EqualFunc(got.Taken[:], taken[:], isNear) {
			t.Fatalf("got %v and %v, want %v and %v over %g", got.posteriors, got.Taken, posteriors, taken, total)
		}
	}
}
