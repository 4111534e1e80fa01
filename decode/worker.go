package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"cairn/decode/internal/forced"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/rules"
	"cairn/decode/internal/search"
	"cairn/decode/internal/source"
	"cairn/index"
)

// maxRetained is the most bytes that an idle worker may hold. One that is larger is
// thrown away, so that a huge sentence does not keep its memory for good.
const maxRetained = 128 << 20

// worker holds the memory for one sentence at a time, and reuses it. Its parts
// are in the order in which a sentence passes through them.
type worker struct {
	settings *settings
	model    *index.Model
	meter    meter.Meter
	stats    Stats
	scale    meter.Scale
	held     int64 // bytes, after the last sentence

	source *source.Source
	rules  *rules.Set
	parser *parse.Parser
	// The chart's forest and, for a target, the part of it that is the target's.
	first  forest.Builder
	forced forced.Chart
	second forest.Builder
	own    forced.Target // the search's own translation; see rederive.go
	// forest is the one of the two that was built last, and that derivations refer to.
	forest *forest.Builder `weigh:"no"`
	search search.Search
	cube   search.Cube // for the searches that no margin guides
	graph  *search.Graph
}

func newWorker(s *settings) *worker {
	w := &worker{settings: s, model: s.rules.Model, search: s.newSearch()}
	w.rules = rules.New(s.rules, &w.meter)
	w.source = source.New(w.rules, &w.meter)
	w.parser = parse.New(w.rules, &w.meter)
	w.first.Meter = &w.meter
	w.own.Meter = &w.meter
	w.second.Meter = &w.meter
	var models []index.WeightedLM
	if !s.exact() {
		models = s.rules.Scorer.Private().LMs
	}
	w.graph = search.NewGraph(w.rules, lm.New(models), &w.meter)
	return w
}

func (w *worker) weigh() meter.Weight { return meter.Weigh(&w.scale, w) }

// settle notes what the worker now holds, and returns the bytes that the last sentence added.
func (w *worker) settle() (added int64) {
	before := w.held
	w.held = w.weigh().Bytes
	return max(w.held-before, 0) + w.meter.Charged
}

// run does job for a sentence. Damage that any read met outranks the job's
// outcome, which may be wrong because of it.
func (w *worker) run(ctx context.Context, request source.Request, job func() error) (err error) {
	timeout := w.settings.opts.Timeout
	ctx, cancel := context.WithTimeoutCause(ctx, timeout,
		fmt.Errorf("%w: the sentence took more than %v; split it, lower --max-span or raise --timeout", ErrInput, timeout))
	defer cancel()
	defer w.rules.Reader.Close()
	defer w.source.Release()
	// A mapped file that is cut short under us faults instead of failing a read.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			err = cmp.Or(w.model.Store.Verify(), fmt.Errorf("internal error: %v\n%s", r, debug.Stack()))
		}
		err = cmp.Or(w.model.Store.Unchanged(), w.rules.Reader.Err(), err)
	}()
	budget := w.settings.opts.MaxMemory
	err = w.meter.Run(ctx, meter.Budget{Bytes: budget, Weigh: w.weigh}, func() error {
		if err := w.source.Load(request); err != nil {
			return fmt.Errorf("%w: %w", ErrInput, err)
		}
		w.stats = Stats{Words: w.source.Length()}
		return job()
	})
	if errors.Is(err, meter.ErrMemory) {
		return fmt.Errorf("%w: the sentence needs more than %d MB; split it, lower --nbest, --pop-limit or --max-span, or raise --max-memory", ErrInput, budget>>20)
	}
	return err
}

func (w *worker) count() float64 {
	if w.source.Empty() {
		return 0
	}
	if w.source.Target != nil {
		if !w.intersect() {
			return 0
		}
		return w.forced.Count()
	}
	return w.parser.Count(&w.source.Input)
}
