// Package tune finds the weights under which a decoder translates some sentences best, by BLEU.
//
// Each round translates the sentences into n-best lists, adds them to the lists of the earlier
// rounds, and optimises the weights on all of them.
package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"cairn/decode"
	"cairn/decode/tune/internal/optimize"
	"cairn/index/defaults"
)

const (
	// maxDense is the most features that MERT is chosen for.
	maxDense = 30
)

// The values of Options.Method.
const (
	methodAuto = "auto"
	methodMERT = "mert"
	methodMIRA = "mira"
	methodRisk = "risk"
)

// Sentence is an input with its translations by people.
type Sentence struct {
	// Input is anything that the decoder takes, such as a lattice.
	Input      string
	References []string
	// Place says where it is from, for an error.
	Place string
}

// Options configures Run. The zero value is ready to use.
type Options struct {
	// Method is mert, mira or risk. The default, auto, is mert while at most 30 features vary within the lists, and else mira.
	Method string
	// Rounds is how often the sentences are translated, at most; the default is 5.
	Rounds int
	// NBest is the length of a round's lists; the default is 50.
	NBest int
	Seed  uint64
	// Tokenize, if set, is applied to translations and references before they are compared.
	// It must be safe for concurrent use.
	Tokenize func(text string) string

	// Threads defaults to the number of cores, and never changes the result.
	Threads int
	// Memory is the budget in bytes; the default is 512 MiB. The oldest candidates are dropped
	// once the lists take half of it.
	Memory int64

	// Report, if set, gets each round as it ends.
	Report func(Round)
	// Progress, if set, is told how far a stage has come.
	Progress func(stage string, done, total int64)
}

// Round is one translation of all the sentences.
type Round struct {
	// Number counts from 1. The first has the weights that the decoder was opened with.
	Number  int
	Weights []decode.Feature
	BLEU    float64
	// Candidates counts the entries of its lists that no earlier round had.
	Candidates int
}

// String gives its number, its BLEU and its new candidates.
func (r Round) String() string {
	return fmt.Sprintf("round %d  BLEU %.2f  %d new candidates", r.Number, r.BLEU, r.Candidates)
}

// Run returns the round with the highest BLEU, and leaves the decoder with its weights.
// Nothing else may use the decoder meanwhile.
func Run(ctx context.Context, d *decode.Decoder, sentences []Sentence, opts Options) (best Round, err error) {
	if err := opts.complete(sentences); err != nil {
		return best, fmt.Errorf("%w: %w", decode.ErrOption, err)
	}
	t := &tuner{decoder: d, pool: newPool(sentences, &opts), opts: &opts, refused: map[string]bool{}}
	for _, f := range d.Weights() {
		t.pool.numbering.placeOf(f)
		t.weights = append(t.weights, f.Values...)
	}
	t.checked = len(t.pool.numbering.features)
	for number := 1; ; number++ {
		round := Round{Number: number, Weights: t.settable(t.pool.numbering.named(t.weights))}
		if err := d.SetWeights(round.Weights); err != nil {
			return best, err
		}
		round.BLEU, round.Candidates, err = t.pool.translate(ctx, d, fmt.Sprintf("translating, round %d of %d", number, opts.Rounds))
		if err != nil {
			return best, err
		}
		opts.Report(round)
		isBetter := number == 1 || round.BLEU > best.BLEU
		if isBetter {
			best = round
		}
		if number == opts.Rounds || round.Candidates == 0 && !isBetter {
			return best, d.SetWeights(best.Weights)
		}
		if err := t.optimize(ctx, number); err != nil {
			return best, err
		}
	}
}

func (o *Options) complete(sentences []Sentence) error {
	o.Method = cmp.Or(o.Method, methodAuto)
	switch {
	case !slices.Contains([]string{methodAuto, methodMERT, methodMIRA, methodRisk}, o.Method):
		return fmt.Errorf("the method is %q, not auto, mert, mira or risk", o.Method)
	case min(o.Rounds, o.NBest, o.Threads) < 0, o.Memory < 0:
		return errors.New("a size or limit is negative")
	case len(sentences) == 0, slices.ContainsFunc(sentences, func(s Sentence) bool { return len(s.References) == 0 }):
		return errors.New("tuning needs sentences, each with a reference")
	}
	o.Rounds = cmp.Or(o.Rounds, defaults.TuningRounds)
	o.NBest = cmp.Or(o.NBest, defaults.TuningNBest)
	o.Threads = cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	o.Memory = cmp.Or(o.Memory, defaults.Memory)
	if o.Tokenize == nil {
		o.Tokenize = func(text string) string { return text }
	}
	if o.Report == nil {
		o.Report = func(Round) {}
	}
	if o.Progress == nil {
		o.Progress = func(string, int64, int64) {}
	}
	return nil
}

// tuner is one run.
type tuner struct {
	decoder *decode.Decoder
	pool    *pool
	opts    *Options
	weights []float64
	// checked counts the features that the decoder has been asked to weigh, and refused names
	// the features that it would not weigh, which only a sentence's own rules have.
	checked int
	refused map[string]bool
}

// checkNewFeatures finds out which features the decoder takes no weight for.
func (t *tuner) checkNewFeatures() {
	unchecked := t.pool.numbering.features[t.checked:]
	t.checked += len(unchecked)
	if t.decoder.SetWeights(unchecked) == nil {
		return
	}
	for _, f := range unchecked {
		t.refused[f.Name] = t.decoder.SetWeights([]decode.Feature{f}) != nil
	}
}

func (t *tuner) settable(weights []decode.Feature) []decode.Feature {
	return slices.DeleteFunc(weights, func(f decode.Feature) bool { return t.refused[f.Name] })
}

func (t *tuner) optimize(ctx context.Context, round int) (err error) {
	t.opts.Progress("optimising", 0, -1)
	t.checkNewFeatures()
	numbering := &t.pool.numbering
	t.weights = append(t.weights, make([]float64, int(numbering.size)-len(t.weights))...)
	p := optimize.Problem{
		Lists: t.pool.lists, Weights: t.weights, Spreads: t.pool.lists.Spreads(len(t.weights)),
		Seed: t.opts.Seed<<16 + uint64(round), Threads: t.opts.Threads,
	}
	untuneable := t.decoder.Describe().Untuneable
	for _, f := range numbering.features {
		if t.refused[f.Name] || slices.Contains(untuneable, f.Name) {
			clear(p.Spreads[numbering.first[f.Name]:][:len(f.Values)]) // which keeps the weights as they are
		}
	}
	varying := 0
	for _, spread := range p.Spreads {
		if spread > 0 {
			varying++
		}
	}
	method := optimize.MIRA
	switch {
	case t.opts.Method == methodRisk:
		method = optimize.Risk
	case t.opts.Method == methodMERT, t.opts.Method == methodAuto && varying <= maxDense:
		method = optimize.MERT
	}
	t.weights, err = method(ctx, p)
	return err
}
