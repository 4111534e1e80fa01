// Package meter lets the decoder's recursive loops be cancelled without an error
// result at every level.
package meter

import "context"

const checkEvery = 1 << 16

// Meter counts one sentence's work.
type Meter struct {
	// Work is the number of steps so far, each some nanoseconds long.
	Work int64

	ctx  context.Context
	next int64
}

type stopped struct{ cause error }

// Tick counts n steps. It does not return if Run's context has ended.
func (m *Meter) Tick(n int) {
	m.Work += int64(n)
	if m.Work >= m.next {
		m.check()
	}
}

func (m *Meter) check() {
	m.next = m.Work + checkEvery
	if m.ctx != nil && m.ctx.Err() != nil {
		panic(stopped{context.Cause(m.ctx)})
	}
}

// Run calls work, and returns early with the cause if ctx ends.
func (m *Meter) Run(ctx context.Context, work func() error) (err error) {
	*m = Meter{ctx: ctx}
	defer func() {
		m.ctx = nil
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
