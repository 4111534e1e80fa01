package align

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"cairn/compile/internal/vocab"
)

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

func TestARareWordHasAStandIn(t *testing.T) {
	var words vocab.Table
	for word := range strings.FieldsSeq("Spielende spielen spielt Spiegel spiel1 \xfcspiel \xfdspiel") {
		words.Add([]byte(word))
	}
	if got := standInsOf(&words, []int64{2, 400, 900, 3, 1, 1, 2}); fmt.Sprint(got) != "[2 1 2 3 4 5 6]" {
		t.Errorf("got %v", got)
	}
}
