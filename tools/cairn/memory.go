package main

import (
	"os"
	"runtime/debug"
)

// collectOften makes the collector run when the heap has grown by a quarter,
// unless the user has set GOGC. That is cheap, because the heap is mostly large
// arrays without pointers.
func collectOften() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
}

// limitMemory keeps the collector's slack within the budget of a batch job. It
// returns a function that lifts the limit again.
func limitMemory(budget int64) (lift func()) {
	// Under a limit that the job cannot meet, the collector would run all the time.
	const leastLimit = 256 << 20
	collectOften()
	before := debug.SetMemoryLimit(max(budget, leastLimit))
	return func() { debug.SetMemoryLimit(before) }
}
