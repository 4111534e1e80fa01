package main

import (
	"os"
	"runtime/debug"
	"time"
)

// By how many percent the heap may grow between collections.
const (
	decoderGrowth = 20
	batchGrowth   = 25
)

const firstMoment = 80 * time.Millisecond

// collectOften makes the collector run when the heap has grown by so many percent,
// unless the user has set GOGC. That is cheap, because the heap is mostly large
// arrays without pointers.
//
// While the heap is tiny, that would be a dozen times during the first sentence. So for the
// first moment the collector waits for 24 MB, which is what the runtime makes of 600 percent.
func collectOften(growth int) {
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(600)
	time.AfterFunc(firstMoment, func() { debug.SetGCPercent(growth) })
}

// limitMemory keeps the collector's slack within the budget of a batch job. It
// returns a function that lifts the limit again.
func limitMemory(budget int64) (lift func()) {
	// Under a limit that the job cannot meet, the collector would run all the time.
	const leastLimit = 256 << 20
	collectOften(batchGrowth)
	before := debug.SetMemoryLimit(max(budget, leastLimit))
	return func() { debug.SetMemoryLimit(before) }
}
