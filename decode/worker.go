package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"cairn/decode/internal/meter"
	"cairn/decode/internal/plan"
	"cairn/decode/internal/request"
	"cairn/decode/internal/rules"
	"cairn/index"
)

// maxRetained is the most bytes that an idle worker may hold. One that is larger is
// thrown away, so that a huge sentence does not keep its memory for good.
const maxRetained = 128 << 20

// worker holds the memory for one sentence at a time, and reuses it.
type worker struct {
	settings *settings
	model    *index.Model
	meter    meter.Meter
	gauge    meter.Gauge
	held     int64 // bytes, after the last sentence
	// resultBytes is the part of the meter's charge that outlives the sentence.
	resultBytes int64

	request *request.State
	rules   *rules.Set
	runner  *plan.Runner
}

func newWorker(s *settings) *worker {
	w := &worker{settings: s, model: s.rules.Model}
	w.rules = rules.New(s.rules, &w.meter)
	w.request = request.New(w.rules, &w.meter)
	w.runner = plan.NewRunner(s.plan, w.request, w.rules, &w.meter)
	return w
}

func (w *worker) measure() meter.Size { return meter.Measure(&w.gauge, w) }

// chargeResult is the meter's Charge for a part of the result.
func (w *worker) chargeResult(bytes int) {
	w.resultBytes += int64(bytes)
	w.meter.Charge(bytes)
}

// settle notes what the worker now holds, and returns the bytes that the last sentence added.
func (w *worker) settle() (added int64) {
	before := w.held
	w.held = w.measure().Bytes
	return max(w.held-before, 0) + w.meter.Charged
}

// run does job for a sentence. Damage that any read met outranks the job's
// outcome, which may be wrong because of it.
func (w *worker) run(ctx context.Context, read request.Request, budget *budget, job func() error) (err error) {
	ctx, cancel := withTimeout(ctx, w.settings.opts.Timeout)
	defer cancel()
	defer w.rules.Reader.Close()
	defer w.request.Release()
	// A mapped file that is cut short under us faults instead of failing a read.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			err = cmp.Or(w.model.Store.Verify(), fmt.Errorf("internal error: %v\n%s", r, debug.Stack()))
		}
		err = cmp.Or(w.model.Store.Unchanged(), w.rules.Reader.Err(), err)
	}()
	w.resultBytes = 0
	err = w.meter.Run(ctx, meter.Budget{Bytes: budget.left(), Measure: w.measure}, func() error {
		if err := w.request.Load(read); err != nil {
			return fmt.Errorf("%w: %w", ErrInput, err)
		}
		return job()
	})
	if errors.Is(err, meter.ErrMemory) {
		return budget.errSpent()
	}
	return err
}

// stats reports on the sentence that has just been searched.
func (w *worker) stats() Stats {
	work := &w.runner.Work
	return Stats{
		Words: w.request.Length(), Hypernodes: work.Hypernodes, Hyperedges: work.Hyperedges, Generated: work.Generated, Kept: work.Kept,
		TrieNodes: w.rules.Loaded(), CacheHits: w.rules.Reader.Hits, CacheMisses: w.rules.Reader.Misses,
		Coarse: work.Coarse, Parse: work.Parse, Forest: work.Forest, Search: work.Search,
	}
}
