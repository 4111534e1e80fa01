package decode

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"

	"cairn/decode/internal/ablation"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/rules"
	"cairn/decode/internal/search"
	"cairn/index"
	"cairn/index/input"
)

// maxRetainedWork is the work after which a worker is thrown away, so that one
// huge sentence does not keep its memory for good.
const maxRetainedWork = 2 << 30

// worker holds the memory for one sentence at a time, and reuses it.
type worker struct {
	*Decoder
	model *index.Model
	meter meter.Meter
	rules *rules.Set

	source
	variant   parse.Variant
	viterbi   parsers[float32]
	counting  parsers[float64]
	survivors parse.Survivors
	forest    forest.Builder
	searcher  *search.Searcher
	stats     Stats
}

func newWorker(d *Decoder) *worker {
	w := &worker{Decoder: d, model: d.config.Model}
	w.rules, w.forest.Meter = rules.New(&d.config, &w.meter), &w.meter
	var models []index.WeightedLM
	if !d.exact() {
		models = d.config.Scorer.Private().LMs
	}
	w.searcher = search.New(w.rules, lm.New(models), &w.meter)
	return w
}

func (w *worker) bloated() bool { return w.meter.Work > maxRetainedWork }

// run does job for a sentence. Damage that any read met outranks the job's
// outcome, which may be wrong because of it.
func (w *worker) run(ctx context.Context, sentence input.Sentence, job func(*worker) error) (err error) {
	defer w.rules.Reader.Close()
	// A mapped file that is cut short under us faults instead of failing a read.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			err = cmp.Or(w.model.Store.Verify(), fmt.Errorf("internal error: %v\n%s", r, debug.Stack()))
		}
		err = cmp.Or(w.rules.Reader.Err(), err)
	}()
	if variant := ablation.From(ctx); variant != w.variant {
		w.variant, w.viterbi, w.counting = variant, parsers[float32]{}, parsers[float64]{}
	}
	return w.meter.Run(ctx, func() error {
		w.stats = Stats{Words: len(sentence.Words)}
		w.load(sentence)
		return job(w)
	})
}

// parsers holds the one parser that the model needs, in one semiring.
type parsers[T parse.Value] struct {
	flat *parse.CYKPlus[T]
	cky  *parse.CKY[T]
	tree *parse.Matcher[T]
}

type chart[T parse.Value] interface {
	forest.Chart
	Total() T
}

// parse runs the inside pass over w's sentence, which must not be empty.
func (p *parsers[T]) parse(w *worker) chart[T] {
	switch {
	case w.model.Spec.Input.Tree:
		if p.tree == nil {
			p.tree = parse.NewMatcher[T](w.rules, &w.meter)
		}
		p.tree.Parse(w.tokens)
		return p.tree
	case w.model.Form == index.Flat:
		if p.flat == nil {
			p.flat = parse.NewCYKPlus[T](w.rules, &w.meter, w.variant)
		}
		p.flat.Parse(w.sentence)
		return p.flat
	}
	p.normal(w).Parse(w.sentence)
	return p.cky
}

func (p *parsers[T]) normal(w *worker) *parse.CKY[T] {
	if p.cky == nil {
		p.cky = parse.NewCKY[T](w.rules, &w.meter, w.variant)
	}
	return p.cky
}

func (w *worker) count() float64 {
	if w.empty() {
		return 0
	}
	return w.counting.parse(w).Total()
}
