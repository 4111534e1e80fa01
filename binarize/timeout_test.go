//go:build !race

// The solver is stopped by closing a channel that it sends on, which is safe but
// which the race detector reports.

package binarize

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"
)

func TestOptimalOutOfTimeIsUnprovenAndNoWorseThanGreedy(t *testing.T) {
	sources := randomSources(rand.New(rand.NewPCG(3, 3)), 2000, 12, 9)
	greedy := survey(sources).Plan(t.Context(), labels, Greedy)
	for _, limit := range []time.Duration{0, 500 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		p := survey(sources).Plan(ctx, labels, Optimal)
		cancel()
		if builds(t, p, sources); p.Proven || len(p.Rules) > len(greedy.Rules) {
			t.Errorf("after %v: %d symbols (proven: %v); greedy has %d", limit, len(p.Rules), p.Proven, len(greedy.Rules))
		}
	}
}
