package align

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/vocab"
)

func TestGrowDiagFinalAnd(t *testing.T) {
	// Both have 0-0, from which 1-1, 1-2 and 2-0 are grown. The last step takes 4-4, and not 0-4.
	got := growDiagFinalAnd(5, 5, [2][]bitext.Link{{{0, 0}, {1, 2}, {4, 4}}, {{0, 0}, {1, 1}, {2, 0}, {0, 4}}})
	if fmt.Sprint(got) != "[[0 0] [1 1] [1 2] [2 0] [4 4]]" {
		t.Errorf("got %v", got)
	}
}

func TestThePriorIsThatOfThePaper(t *testing.T) {
	var p prior
	p.reset(7, 11, 3.5)
	for i := range 7 {
		row, _ := p.weights(i)
		for j, got := range row {
			if want := math.Exp(-3.5 * math.Abs(float64(i+1)/7-float64(j+1)/11)); math.Abs(got-want) > 1e-12 {
				t.Errorf("the link %d-%d has the weight %g, want %g", i, j, got, want)
			}
		}
	}
}

func TestDigamma(t *testing.T) {
	const euler = 0.5772156649015329
	for x, want := range map[float64]float64{0.5: -euler - 2*math.Ln2, 1: -euler, 3: 1.5 - euler} {
		if got := digamma(x); math.Abs(got-want) > 1e-11 {
			t.Errorf("digamma(%g) is %g, want %g", x, got, want)
		}
	}
}

// The oracle lists every way to explain the words.
func TestTheTrellisEqualsASumOverAllAlignments(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 20))
	for range 50 {
		var weights jumps[float64]
		for i := range weights {
			weights[i] = r.Float64()
		}
		var got trellis
		got.reset(1+r.IntN(4), 1+r.IntN(4), &weights)
		for i := range got.emissions.cells {
			got.emissions.cells[i] = r.Float64()
		}
		got.goForward()
		got.goBackward()

		var posteriors, taken matrix
		posteriors.reset(got.words, got.states)
		taken.reset(got.states, got.states+1)
		// extend returns the probability of all alignments that go on from a state, which has been reached with p.
		var extend func(i, state int, p float64) float64
		extend = func(i, state int, p float64) (sum float64) {
			if i == got.words {
				sum = p * got.moves.row(state)[got.states]
				taken.row(state)[got.states] += sum
				return sum
			}
			sum = extend(i+1, state, p*got.emissions.row(i)[0])
			posteriors.row(i)[0] += sum
			for to := 1; to < got.states; to++ {
				way := extend(i+1, to, p*got.moves.row(state)[to]*got.emissions.row(i)[to])
				posteriors.row(i)[to] += way
				taken.row(state)[to] += way
				sum += way
			}
			return sum
		}
		total := extend(0, 0, 1)
		isNear := func(got, joint float64) bool { return math.Abs(got-joint/total) < 1e-12 }
		if !slices.EqualFunc(got.posteriors.cells, posteriors.cells, isNear) || !slices.EqualFunc(got.taken.cells, taken.cells, isNear) {
			t.Fatalf("got %v and %v, want %v and %v over %g", got.posteriors, got.taken, posteriors, taken, total)
		}
	}
}

func TestARareWordHasAStandIn(t *testing.T) {
	var words vocab.Table
	for word := range strings.FieldsSeq("Spielende spielen spielt Spiegel spiel1 \xfcspiel \xfdspiel") {
		words.Add([]byte(word))
	}
	if got := standInsOf(&words, []int64{2, 400, 900, 3, 1, 1, 2}); fmt.Sprint(got) != "[2 1 2 3 4 5 6]" {
		t.Errorf("got %v", got)
	}
}
