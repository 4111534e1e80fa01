// Package meter stops a sentence that takes too much time or memory, without an
// error result at every level of the decoder's recursive loops.
package meter

import (
	"context"
	"errors"
)

const (
	// checkEvery is the number of steps between looks at the context.
	checkEvery = 1 << 16
	// The steps between two measurements: at least measureEvery, in which the arrays can
	// grow by some megabytes, and enough that measuring is a small part of the work.
	measureEvery  = 1 << 20
	stepsPerVisit = 200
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
	held                   int64 // when last measured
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
		size := m.budget.Measure()
		m.held = size.Bytes
		m.nextMeasure = m.Work + max(measureEvery, stepsPerVisit*size.visits)
	}
	if m.held+m.Charged > m.budget.Bytes {
		panic(stopped{ErrMemory})
	}
}

// Run calls work, and returns early with the cause if ctx ends or the budget is spent.
func (m *Meter) Run(ctx context.Context, budget Budget, work func() error) (err error) {
	*m = Meter{ctx: ctx, budget: budget, nextMeasure: measureEvery}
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
