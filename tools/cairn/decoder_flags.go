package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"cairn/compile"
	"cairn/decode"
	"cairn/index/defaults"
)

// decoderFlags are the flags of every command that opens a decoder.
type decoderFlags struct {
	decode.Options
	countRecombined bool
	memory          size
	threads         int
	learnedDir      string
}

func (d *decoderFlags) add(cmd *cobra.Command, maxNBest int, maxMemory int64) {
	f := cmd.Flags()
	choice(cmd, &d.Input, "input", "kind of input; auto does as the model's toolkit does", "auto", "text", "lattice", "tree", "forest")
	f.VarPF(optionalBool{&d.Raw}, "raw", "", "read and write ordinary text, and not tokens (default: as the model was trained)").NoOptDefVal = "true"
	f.BoolVar(&d.HTML, "html", false, "read and write HTML: whole documents, or fragments")
	f.VarPF(optionalBool{&d.Guess}, "guess", "", "read unknown words as known forms or compounds (default: on for a model that train made)").NoOptDefVal = "true"
	f.BoolVar(&d.Forced, "forced", false, "read each input as source ||| target, and find the derivations of that target")
	f.StringVar(&d.GlossaryFile, "glossary", "", "terms that must be used: lines of source phrase, tab and target phrase, or CSV, JSON Lines or TMX")
	f.StringVar(&d.learnedDir, "learned", "", "also use the pairs that were learned in this directory")
	choice(cmd, &d.Search, "search", "search algorithm", "auto", "cube", "grow", "group", "incremental")
	f.BoolVar(&d.Fast, "fast", false, "search several times as quickly, with about the same BLEU")
	f.Var(optional{&d.PopLimit}, "pop-limit", "derivations per span or node; 0 for no limit (default: the config's, and for auto at least 1000)")
	f.Var(optional{&d.Beam}, "beam", "bin size of the incremental search; 0 for no limit (default: --pop-limit, else 1000)")
	f.Var(optional{&d.TableLimit}, "table-limit", "rules per source side; 0 for no limit (default: the config's)")
	f.Var(optional{&d.MaxSpan}, "max-span", "words under a rule other than glue; 0 for no limit (default: the config's)")
	f.Float64Var(&d.Margin, "margin", 0, "max-marginal threshold in model score; inf for none (default: from the pop limit)")
	f.Float64Var(&d.CoarseMargin, "coarse-margin", 0, "threshold of the coarse pass; inf skips it (default: from the pop limit)")
	choice(cmd, &d.Recombine, "recombine", "what derivations must share to be merged", "lm", "translation")
	f.BoolVar(&d.countRecombined, "count-recombined", true, "count merged derivations towards the pop limit")
	f.BoolVar(&d.NoLM, "no-lm", false, "search exactly, without the language model")
	f.StringVar(&d.WeightsFile, "weights", "", "weights file; overrides the model's by name")
	f.IntVar(&d.threads, "threads", 0, "sentences translated at once (default: all cores)")
	f.Var((*size)(&d.CacheSize), "cache", "memory for rules and n-grams kept across sentences (default 10 to 18 MB)")
	f.Var(&d.memory, "memory", "heap size to stay under; a quarter of it is the default cache")
	f.IntVar(&d.MaxWords, "max-words", defaults.MaxWords, "longest sentence")
	f.IntVar(&d.MaxDepth, "max-depth", defaults.MaxDepth, "deepest tree")
	f.IntVar(&d.MaxArcs, "max-arcs", defaults.MaxArcs, "most arcs in a lattice")
	f.IntVar(&d.MaxEdges, "max-edges", defaults.MaxEdges, "most edges in a forest")
	f.IntVar(&d.MaxTerms, "max-terms", defaults.MaxTerms, "most terms in a glossary")
	f.IntVar(&d.MaxRules, "max-rules", defaults.MaxRules, "most rules that come with a sentence")
	f.IntVar(&d.MaxNBest, "max-nbest", maxNBest, "longest n-best list")
	d.MaxMemory = maxMemory
	f.Var((*size)(&d.MaxMemory), "max-memory", "memory allowed for one line or request")
	f.DurationVar(&d.Timeout, "timeout", defaults.Timeout, "time allowed for one sentence")
}

func (d *decoderFlags) workers() int { return cmp.Or(max(d.threads, 0), runtime.GOMAXPROCS(0)) }

// keepToCores lets the process run on at most n cores at once, and returns a function that lifts
// the limit again. The collector would otherwise wake every idle core, which costs more than it saves.
func keepToCores(n int) (lift func()) {
	before := runtime.GOMAXPROCS(0)
	if n >= before {
		return func() {}
	}
	runtime.GOMAXPROCS(n)
	return func() { runtime.GOMAXPROCS(before) }
}

// openLearned opens the directory of --learned, if that is given, for the decoders that are opened afterwards.
// The caller must call done once they are closed.
func (d *decoderFlags) openLearned(open func(dir string) (*decode.Learned, error)) (done func() error, err error) {
	if d.learnedDir == "" {
		return func() error { return nil }, nil
	}
	if d.Learned, err = open(d.learnedDir); err != nil {
		if inner := innerStore(d.learnedDir); inner != "" {
			err = fmt.Errorf("%s has a store for each model of a server; name one, such as %s", d.learnedDir, inner)
		}
		return nil, err
	}
	return d.Learned.Close, nil
}

// withDecoder calls use with a decoder, which reads any learned pairs and cannot add to them.
func (d *decoderFlags) withDecoder(ctx context.Context, s *streams, model string, use func(*decode.Decoder) error) error {
	closeLearned, err := d.openLearned(decode.ReadLearned)
	if err != nil {
		return err
	}
	decoder, err := d.open(ctx, s, model)
	if err != nil {
		return errors.Join(err, closeLearned())
	}
	return errors.Join(use(decoder), decoder.Close(), closeLearned())
}

// cacheSize returns 0 for the decoder's default.
func (d *decoderFlags) cacheSize() int64 {
	if d.CacheSize == 0 && d.memory > 0 {
		return max(int64(d.memory)/4, 1)
	}
	return d.CacheSize
}

// open opens a decoder and sets the process's memory policy to suit it.
func (d *decoderFlags) open(ctx context.Context, s *streams, dir string) (*decode.Decoder, error) {
	if d.threads < 0 {
		return nil, usagef("--threads is negative")
	}
	opts := d.Options
	opts.SkipRecombined = !d.countRecombined
	opts.CacheSize = d.cacheSize()
	opts.Warn = s.warn
	opts.ReadRules = compile.ReadRules
	collectOften(decoderGrowth)
	if d.memory > 0 {
		debug.SetMemoryLimit(int64(d.memory))
	}
	return interruptible(ctx, func() (*decode.Decoder, error) { return decode.Open(dir, opts) })
}
