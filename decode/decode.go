// Package decode translates with a model made by package compile. It reads only
// the rules that a sentence needs, so it starts at once and stays small.
package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"sync"

	"cairn/decode/internal/markup"
	"cairn/decode/internal/raw"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/text"
	"cairn/store"
)

// The kinds of error, for errors.Is.
var (
	// ErrOption marks an option that is invalid, or invalid for the model.
	ErrOption = errors.New("bad option")
	// ErrInput marks a sentence that is malformed or beyond a limit, the limits on
	// time and memory included. The decoder goes on working.
	ErrInput = errors.New("cannot translate")
	// ErrDamaged marks a model whose files are not as they were compiled.
	ErrDamaged = store.ErrDamaged
)

var errClosed = errors.New("the decoder is closed")

// Decoder translates with one model. It is safe for concurrent use, and each
// concurrent call has its own working memory.
type Decoder struct {
	name string
	opts Options
	// given holds the weights of the options.
	given []text.Weight
	input grammar.Input
	terms *fileTerms // or nil
	// splitter returns the splitter for ordinary text.
	splitter func() *raw.Splitter

	open  sync.RWMutex // held for reading by each call
	model *index.Model // nil once closed

	mu       sync.Mutex
	settings *settings
	idle     []*worker // which all have those settings
}

// Open opens the model in dir. The caller must Close the decoder.
func Open(dir string, opts Options) (*Decoder, error) {
	if err := opts.complete(); err != nil {
		return nil, err
	}
	model, err := index.OpenLazily(dir, opts.CacheSize)
	if err != nil {
		return nil, err
	}
	d := &Decoder{name: filepath.Base(dir), opts: opts, model: model, splitter: sync.OnceValue(raw.NewSplitter)}
	if err := d.applyOptions(); err != nil {
		return nil, errors.Join(err, model.Close())
	}
	return d, nil
}

func (d *Decoder) applyOptions() (err error) {
	if d.input, err = d.opts.inputOf(d.model.Spec.Input); err != nil {
		return err
	}
	if d.given, err = weightsOf(&d.opts); err != nil {
		return err
	}
	var unknown []text.Weight
	if d.settings, unknown, err = newSettings(d.model, &d.opts, d.given); err != nil {
		return err
	}
	for _, w := range unknown {
		d.opts.Warn(w.Unused())
	}
	d.opts.warnOfIgnored(d.model)
	isRaw, err := d.isRaw(nil)
	if err != nil || d.opts.GlossaryFile == "" {
		return err
	}
	return d.readGlossary(isRaw)
}

// SetWeights overrides, by name, the weights that the decoder was opened with, in
// place of any earlier call. Later translations are the same as from a model compiled with
// these weights; calls under way finish with the old weights. A name that neither the
// model nor a lattice or forest can have is an error, and an error changes nothing.
func (d *Decoder) SetWeights(weights []Feature) error {
	d.open.RLock()
	defer d.open.RUnlock()
	if d.model == nil {
		return errClosed
	}
	changed, unknown, err := newSettings(d.model, &d.opts, slices.Concat(d.given, asWeights(weights)))
	if err != nil {
		return err
	}
	for _, w := range unknown {
		if slices.ContainsFunc(weights, func(f Feature) bool { return f.Name == w.Name }) {
			return fmt.Errorf("%w: the model has no feature %s", ErrOption, w.Name)
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.settings = changed
	d.idle = nil
	return nil
}

// Weights returns the weights in use, in the order of a translation's features. Last come
// any that were given for the scores of an input, and that the model was compiled without.
func (d *Decoder) Weights() (weights []Feature) {
	d.open.RLock()
	defer d.open.RUnlock()
	if d.model == nil {
		return nil
	}
	d.mu.Lock()
	config := d.settings.rules
	d.mu.Unlock()
	for id := range d.model.FeatureCount() {
		weights = appendValue(weights, d.model.Feature(id).Name, config.Scorer.Weight(id))
	}
	for _, name := range slices.Sorted(maps.Keys(config.SpareWeights)) {
		if d.model.Spec.Expects(name) {
			weights = appendValue(weights, name, config.SpareWeights[name])
		}
	}
	return weights
}

// Do answers a request. After an error, the result has only Stats.Bytes.
func (d *Decoder) Do(ctx context.Context, asked Request) (result Result, err error) {
	if asked.NBest == 0 {
		asked.NBest = 1
	}
	if err := d.checkNBest(asked.NBest); err != nil {
		return Result{}, err
	}
	var bytes, resultBytes int64
	var sentences []translated
	document, err := d.with(ctx, asked, true, func(w *worker, s *sentence, budget *budget) error {
		defer func() { bytes += w.settle() }() // even if the meter stops the work
		result, err := w.translate(asked, s)
		sentences = append(sentences, translated{result, s.tokens, s.passage})
		// Each entry of the joined list repeats what it takes of each sentence.
		kept := w.resultBytes + int64(asked.NBest*len(s.tokens)*joinedWordBytes)
		resultBytes += kept
		return cmp.Or(err, budget.spend(kept))
	})
	switch {
	case err != nil:
	case document != nil:
		result, err = joiner{asked, document, sentences, d.input.Style}.join(ctx)
	default:
		result = sentences[0].Result
	}
	result.Stats.Bytes = bytes
	if err == nil {
		result.Stats.ResultBytes = resultBytes
	}
	return result, err
}

func (d *Decoder) checkNBest(n int) error {
	if n < 1 || n > d.opts.MaxNBest {
		return fmt.Errorf("%w: an n-best list has from 1 to %d entries (--max-nbest raises the limit), not %d", ErrOption, d.opts.MaxNBest, n)
	}
	return nil
}

// Translate returns the best translation of one line of input; see Request.
func (d *Decoder) Translate(ctx context.Context, sentence string) (Result, error) {
	return d.Do(ctx, Request{Input: sentence})
}

// NBest is Translate for up to n derivations, best first. With distinct, no two
// have the same words.
func (d *Decoder) NBest(ctx context.Context, sentence string, n int, distinct bool) (Result, error) {
	if err := d.checkNBest(n); err != nil {
		return Result{}, err
	}
	return d.Do(ctx, Request{Input: sentence, NBest: n, Distinct: distinct})
}

// CountDerivations is Count for a line of input.
func (d *Decoder) CountDerivations(ctx context.Context, sentence string) (count float64, err error) {
	return d.Count(ctx, Request{Input: sentence})
}

// Count returns the number of a request's derivations, within the table and span limits.
func (d *Decoder) Count(ctx context.Context, asked Request) (count float64, err error) {
	count = 1
	_, err = d.with(ctx, asked, false, func(w *worker, _ *sentence, _ *budget) error {
		count *= w.runner.Count()
		w.settle()
		return nil
	})
	if err != nil || math.IsNaN(count) { // which is infinity times 0
		return 0, err
	}
	return count, nil
}

// with runs job for each sentence of a request, on a worker that has been given the sentence. wantsStored says
// that the job can use a sentence's stored translation. with returns the document of ordinary text.
func (d *Decoder) with(ctx context.Context, asked Request, wantsStored bool, job func(*worker, *sentence, *budget) error) (_ *markup.Document, err error) {
	d.open.RLock()
	defer d.open.RUnlock()
	if d.model == nil {
		return nil, errClosed
	}
	w := d.take() // one for all, so that they have the same weights
	memories := d.openMemories(ctx, w, asked, wantsStored)
	defer func() { err = cmp.Or(memories.close(), err) }()
	budget := d.budgetFor(asked)
	r, err := d.read(ctx, asked, budget, memories)
	if err != nil {
		w.rules.Reader.Close()
		d.putBack(w)
		return nil, err
	}
	for i := range r.sentences {
		s := &r.sentences[i]
		memories.consult(s)
		err := w.run(ctx, s.Request, budget, func() error { return job(w, s, budget) })
		s.Neighbours = nil
		if err != nil {
			return nil, err
		}
	}
	d.putBack(w)
	return r.document, nil
}

func (d *Decoder) take() *worker {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.idle) == 0 {
		return newWorker(d.settings)
	}
	last := len(d.idle) - 1
	w := d.idle[last]
	d.idle = slices.Delete(d.idle, last, last+1)
	return w
}

func (d *Decoder) putBack(w *worker) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if w.settings == d.settings && w.held <= min(maxRetained, d.opts.MaxMemory/2) {
		d.idle = append(d.idle, w)
	}
}

// Trim lets go of the working memory and the cache that are kept for the next
// sentences, which then take a little longer.
func (d *Decoder) Trim() {
	d.open.RLock()
	defer d.open.RUnlock()
	if d.model == nil {
		return
	}
	d.model.Trim()
	d.mu.Lock()
	defer d.mu.Unlock()
	d.idle = nil
	fresh := *d.settings // so that putBack also drops the workers that are in use
	d.settings = &fresh
}

// Inputs returns the inputs in a file, each with the number of its first line. An input
// is a line, or a tree or forest that goes on over several. HTML goes on until its elements are closed, and
// keeps its line breaks. Afterwards in.Err says whether the whole file was read.
func (d *Decoder) Inputs(in *text.Reader) iter.Seq[text.Line] {
	if d.opts.HTML {
		return markup.Records(in, d.opts.MaxDepth)
	}
	return input.Records(in, &d.input)
}

// Close waits for the calls under way and releases the model.
func (d *Decoder) Close() error {
	d.open.Lock()
	defer d.open.Unlock()
	model := d.model
	if model == nil {
		return nil
	}
	d.model = nil
	d.settings = nil
	d.idle = nil
	return model.Close()
}
