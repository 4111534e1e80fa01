//go:build !race

// The solver is stopped by closing a channel that it sends on, which is safe but
// which the race detector reports.

package binarize

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/crillab/gophersat/solver"
)

func TestOptimalOutOfTimeIsUnprovenAndNoWorseThanGreedy(t *testing.T) {
	sources := randomSources(rand.New(rand.NewPCG(3, 3)), 2000, 12, 9)
	greedy := survey(sources).Plan(t.Context(), labels, Greedy)
	for _, limit := range []time.Duration{0, 500 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		p := survey(sources).Plan(ctx, labels, Optimal)
		cancel()
		builds(t, p, sources)
		if p.Proven || len(p.Rules) > len(greedy.Rules) {
			t.Errorf("after %v: %d symbols (proven: %v); greedy has %d", limit, len(p.Rules), p.Proven, len(greedy.Rules))
		}
	}
}

func TestASolversOwnPanicIsNotTakenForATimeout(t *testing.T) {
	defer func() {
		if r := recover(); !strings.Contains(fmt.Sprint(r), "the SAT solver failed") {
			t.Errorf("recovered %v", r)
		}
	}()
	satisfy(t.Context(), []solver.CardConstr{{Lits: []int{0, 1}, AtLeast: 1}}) // 0 is no literal
}
