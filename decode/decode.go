// Package decode translates with a model made by package compile. It reads only
// the rules that a sentence needs, so it starts at once and stays small.
package decode

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"sync"

	"cairn/decode/internal/rules"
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
	// ErrInput marks a sentence that is malformed or beyond a limit, the time
	// limit included. The decoder goes on working.
	ErrInput = errors.New("cannot translate")
	// ErrDamaged marks a model whose files are not as they were compiled.
	ErrDamaged = store.ErrDamaged
)

// Decoder translates with one model. It is safe for concurrent use, and each
// concurrent call has its own working memory.
type Decoder struct {
	opts     Options
	config   rules.Config
	popLimit int
	// unit is the score of one power of ten in the language models.
	unit float32

	open sync.RWMutex // held for reading by each call
	mu   sync.Mutex
	idle []*worker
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
	d := &Decoder{opts: opts, config: rules.Config{Model: model, NoLM: opts.NoLM}, popLimit: model.Spec.PopLimit}
	if err := errors.Join(d.setLimits(), d.setWeights()); err != nil {
		return nil, errors.Join(err, model.Close())
	}
	return d, nil
}

func (d *Decoder) setLimits() error {
	o, spec := &d.opts, &d.config.Model.Spec
	if o.Search == "incremental" {
		if !spec.Input.Tree {
			return fmt.Errorf("%w: the incremental search needs a tree-to-string model", ErrOption)
		}
		d.popLimit = defaultBeam
	}
	if o.PopLimit != nil {
		d.popLimit = *o.PopLimit
	}
	if o.Beam != nil && o.Search == "incremental" {
		d.popLimit = *o.Beam
	}
	d.popLimit = min(d.popLimit, maxPopLimit)
	d.config.Tables = slices.Clone(spec.Tables)
	for i := range d.config.Tables {
		t := &d.config.Tables[i]
		if o.TableLimit != nil && !t.Structural {
			t.Limit = *o.TableLimit
		}
		if o.MaxSpan != nil && !t.Glue {
			t.MaxSpan = *o.MaxSpan
		}
	}
	return nil
}

// exact reports whether no language model has a say, so that search needs no beam.
func (d *Decoder) exact() bool { return d.opts.NoLM || d.unit == 0 }

func readWeights(path string) ([]text.Weight, error) {
	if path == "" {
		return nil, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, text.FileError(path, err)
	}
	defer func() { _ = f.Close() }()
	in, err := text.NewReader(path, f, text.Options{})
	if err != nil {
		return nil, err
	}
	return text.ReadWeights(in)
}

func (d *Decoder) setWeights() error {
	model := d.config.Model
	given, err := readWeights(d.opts.WeightsFile)
	if err != nil {
		return err
	}
	for _, f := range d.opts.Weights {
		given = append(given, text.Weight{Name: f.Name, Values: f.Values, File: "weights"})
	}
	scorer, unknown, err := model.Scorer(given)
	if err != nil {
		return err
	}
	for _, w := range unknown {
		d.opts.Warn(w.Unused())
	}
	d.config.Scorer = scorer
	d.config.Reweighted = scorer.Reweighted()
	for _, lm := range d.config.Scorer.LMs {
		d.unit += float32(math.Abs(lm.Weight))
	}
	vectors := model.Vectors()
	for _, r := range model.Spec.Fallback.Rules {
		var rule grammar.Rule
		if rule.LHS, _ = model.Label(r.Label); r.Feature != "" {
			rule.Sparse = []grammar.Value{{Feature: uint32(vectors[r.Feature].First), Value: float32(r.Value)}}
		}
		d.config.Fallbacks = append(d.config.Fallbacks, rule)
	}
	return nil
}

// Weights returns the weights in use, in the order of a translation's features.
func (d *Decoder) Weights() []Feature {
	d.open.RLock()
	defer d.open.RUnlock()
	var out []Feature
	for i := 0; d.config.Model != nil && i < d.config.Model.FeatureCount(); i++ {
		out = appendValue(out, d.config.Model.Feature(i).Name, d.config.Scorer.Weight(i))
	}
	return out
}

// Translate returns the best translation of one line of input: tokens separated
// by spaces or, for a tree-to-string model, a Penn or Moses XML tree.
func (d *Decoder) Translate(ctx context.Context, sentence string) (Result, error) {
	return d.NBest(ctx, sentence, 1, false)
}

// NBest is Translate for up to n derivations, best first. With distinct, no two
// have the same words.
func (d *Decoder) NBest(ctx context.Context, sentence string, n int, distinct bool) (result Result, err error) {
	if n < 1 || n > d.opts.MaxNBest {
		return result, fmt.Errorf("%w: an n-best list has from 1 to %d entries (--max-nbest raises the limit), not %d", ErrOption, d.opts.MaxNBest, n)
	}
	err = d.with(ctx, sentence, func(w *worker) (err error) {
		result, err = w.translate(n, distinct)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	return result, nil
}

// CountDerivations returns the number of derivations of a line of input, within
// the table and span limits.
func (d *Decoder) CountDerivations(ctx context.Context, sentence string) (count float64, err error) {
	err = d.with(ctx, sentence, func(w *worker) error {
		count = w.count()
		return nil
	})
	return count, err
}

// with runs job on a worker that has been given the sentence.
func (d *Decoder) with(ctx context.Context, line string, job func(*worker) error) error {
	d.open.RLock()
	defer d.open.RUnlock()
	if d.config.Model == nil {
		return errors.New("the decoder is closed")
	}
	sentence, err := input.Read(line, &d.config.Model.Spec.Input, input.Limits{Words: d.opts.MaxWords, Depth: d.opts.MaxDepth})
	if err != nil {
		return fmt.Errorf("%w: %w", ErrInput, err)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, d.opts.Timeout,
		fmt.Errorf("%w: the sentence took more than %v; split it, lower --max-span or raise --timeout", ErrInput, d.opts.Timeout))
	defer cancel()
	w := d.take()
	if err = w.run(ctx, sentence, job); err == nil && !w.bloated() {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.idle = append(d.idle, w)
	}
	return err
}

func (d *Decoder) take() *worker {
	d.mu.Lock()
	defer d.mu.Unlock()
	n := len(d.idle)
	if n == 0 {
		return newWorker(d)
	}
	w := d.idle[n-1]
	d.idle[n-1], d.idle = nil, d.idle[:n-1]
	return w
}

// Close waits for the calls under way and releases the model.
func (d *Decoder) Close() error {
	d.open.Lock()
	defer d.open.Unlock()
	model := d.config.Model
	if d.config.Model, d.idle = nil, nil; model == nil {
		return nil
	}
	return model.Close()
}
