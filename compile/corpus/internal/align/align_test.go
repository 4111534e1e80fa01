package align

import (
	"fmt"
	"math"
	"testing"

	"cairn/compile/corpus/internal/bitext"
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
