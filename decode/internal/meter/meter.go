// Package meter stops a sentence that takes too much time or memory, without an
// error result at every level of the decoder's recursive loops.
package meter

import (
	"context"
	"errors"
	"runtime/debug"
)

const (
	// checkEvery is the number of steps between looks at the context.
	checkEvery = 1 << 16
	// The steps between two measurements: at least measureEvery, in which the arrays can
	// grow by some megabytes, and enough that measuring is a small part of the work.
	measureEvery  = 1 << 20
	stepsPerVisit = 200
	// Near the end of the budget, the meter measures before the work can have used up what is left.
	mostBytesPerStep   = 64
	leastStepsPerVisit = 10

	// peakShare is how much of the budget may be in use for the moment in which an array is copied.
	peakShare = 1.3
)

// ErrMemory ends the work that has gone over its budget.
var ErrMemory = errors.New("over the memory budget")

// Meter counts one sentence's work.
type Meter struct {
	// Work is the number of steps so far, each some nanoseconds long.
	Work int64
	// Charged is the bytes of the objects that are made for the sentence alone.
	Charged int64

	ctx                    context.Context
	budget                 Budget
	size                   Size  // when last measured
	released               int64 // the bytes in use when old arrays were last released
	nextCheck, nextMeasure int64
}

// Budget limits the memory of some work. The zero value does not.
type Budget struct {
	// Bytes bounds what Measure finds plus what is charged.
	Bytes   int64
	Measure func() Size
}

type stopped struct{ cause error }

// Tick counts n steps. It does not return if Run's context has ended, or its budget is spent.
func (m *Meter) Tick(n int) {
	m.Work += int64(n)
	if m.Work >= m.nextCheck {
		m.check()
	}
}

// Charge is Tick for making an object of so many bytes, which Measure cannot see.
func (m *Meter) Charge(bytes int) {
	m.Charged += int64(bytes)
	m.Tick(bytes / 8)
}

func (m *Meter) check() {
	m.nextCheck = m.Work + checkEvery
	if m.ctx != nil && m.ctx.Err() != nil {
		panic(stopped{context.Cause(m.ctx)})
	}
	if m.budget.Bytes == 0 {
		return
	}
	if m.Work >= m.nextMeasure {
		m.size = m.budget.Measure()
		m.nextMeasure = m.Work + m.stepsToNextMeasure()
	}
	used := m.size.Bytes + m.Charged
	if used > m.budget.Bytes || float64(used+m.size.growth) > peakShare*float64(m.budget.Bytes) {
		panic(stopped{ErrMemory})
	}
	m.releaseOldArrays(used)
}

// stepsToNextMeasure is short once much of the budget is used, at some cost in time.
func (m *Meter) stepsToNextMeasure() int64 {
	left := m.budget.Bytes - m.size.Bytes - m.Charged
	usual := max(measureEvery, stepsPerVisit*m.size.visits)
	return max(min(usual, left/mostBytesPerStep), leastStepsPerVisit*m.size.visits)
}

// releaseOldArrays gives the system back the arrays that slices have outgrown. A larger array cannot
// use their pages, and the runtime would keep them for minutes. Work that stays small never pays for this.
func (m *Meter) releaseOldArrays(used int64) {
	if m.released == 0 { // so arrays that are kept from earlier work do not count as growth
		m.released = used
	}
	if used > m.budget.Bytes/4 && used-m.released > m.budget.Bytes/16 {
		m.released = used
		debug.FreeOSMemory()
	}
}

// Run calls work, and returns early with the cause if ctx ends or the budget is spent.
func (m *Meter) Run(ctx context.Context, budget Budget, work func() error) (err error) {
	*m = Meter{ctx: ctx, budget: budget, nextMeasure: min(measureEvery, budget.Bytes/mostBytesPerStep)}
	defer func() {
		m.ctx = nil
		m.budget = Budget{}
		switch r := recover().(type) {
		case nil:
		case stopped:
			err = r.cause
		default:
			panic(r)
		}
	}()
	m.check()
	return work()
}
