package train

import (
	"fmt"
	"os"
	"time"

	"cairn/store/publish"
)

// This file says beforehand what a run will take.

// warnOfRoom needs the prepared corpus.
func (t *trainer) warnOfRoom() {
	// The most bytes of disk for each byte of the corpus' text.
	const frequentRules, wholeTable = 50, 250
	factor := int64(wholeTable)
	if t.extractsFrequent() {
		factor = frequentRules
	}
	var textBytes int64
	for _, path := range t.Prepared.Words {
		if info, err := os.Stat(path); err == nil {
			textBytes += info.Size()
		}
	}
	if warning := publish.CheckRoom(t.TempDir, factor*textBytes); warning != nil && t.Warn != nil {
		t.Warn(fmt.Errorf("%w; free some, or give --temp-dir", warning))
	}
}

// forecast estimates the time that is left, from how long the finished steps took for their costs.
type forecast struct {
	// doneCost is the cost of the steps that this call has finished, in the time spent.
	doneCost, leftCost float64
	spent              time.Duration
}

// finalCost is the cost of the compile that follows the steps.
const finalCost = 6

func forecastOf(steps []step) *forecast {
	f := &forecast{leftCost: finalCost}
	for _, s := range steps {
		f.leftCost += s.cost
	}
	return f
}

func (f *forecast) finish(s step, took time.Duration) {
	if s.cost > 0 {
		f.doneCost += s.cost
		f.leftCost -= s.cost
		f.spent += took
	}
}

// left returns a phrase such as ", about 12 min left", given the time that the present step has taken so far. It
// returns "" if nothing is known yet, or if under a minute is left.
func (f *forecast) left(present step, soFar time.Duration) string {
	if f.doneCost == 0 {
		return ""
	}
	timeOf := func(cost float64) time.Duration { return time.Duration(float64(f.spent) * cost / f.doneCost) }
	left := timeOf(f.leftCost) - min(soFar, timeOf(present.cost))
	if left < time.Minute {
		return ""
	}
	return fmt.Sprintf(", about %.0f min left", left.Minutes())
}
