package main

import (
	"fmt"
	"sync"
	"time"

	"cairn/decode"
	"cairn/tools/internal/usage"
)

// totals sums the statistics of a run.
type totals struct {
	mu        sync.Mutex
	start     time.Time
	sentences int
	sum       decode.Stats
}

func newTotals() *totals { return &totals{start: time.Now()} }

// add counts a sentence and returns its line of the report.
func (t *totals) add(id int, s decode.Stats) string {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.sentences++
	t.sum.Add(s)
	return fmt.Sprintf("stats id=%d %s", id, usage.Line(s, s.Coarse+s.Parse+s.Forest+s.Search))
}

func (t *totals) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return fmt.Sprintf("stats total sentences=%d %s", t.sentences, usage.Line(t.sum, time.Since(t.start)))
}
