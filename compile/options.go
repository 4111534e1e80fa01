package compile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"runtime"
	"slices"
	"strings"
	"time"

	"cairn/compile/internal/infile"
	"cairn/compile/internal/table"
	"cairn/compile/internal/toolkit"
	"cairn/index/defaults"
	"cairn/index/grammar"
	"cairn/index/memory"
	"cairn/index/pairs"
	"cairn/index/text"
	"cairn/store"
)

const (
	defaultSolverTime = time.Minute
	// The paper's 500 and 4000 are for a grammar from a far larger corpus.
	defaultCoarseSymbols   = 200
	defaultCoarseSequences = 1000
	// Each worker keeps its own vocabulary, and reading is one thread anyway.
	maxWorkers = 8
	// Positions in an alignment have four digits.
	maxSymbolsLimit = 9999
)

// ErrOption is wrapped by the error for an option that is invalid whatever the input.
var ErrOption = errors.New("bad option")

// Options configures Compile and Prune. The zero value keeps every rule and
// takes everything else from the config.
type Options struct {
	// LMs are ARPA or KenLM files. They replace a config's, in order.
	LMs []string
	// Weights is a weights file. It overrides a config's weights by name.
	Weights string
	// Overrides holds settings that replace the settings of a moses.ini, as the options on
	// Moses' command line do: {"max-chart-span": {"15"}}.
	Overrides map[string][]string
	// Dialect is the syntax of bare tables, if it is not to be detected: moses,
	// moses-phrase, moses-hiero, moses-tree, joshua, ppdb, cdec, cdec-tree,
	// travatar or travatar-tree.
	Dialect string
	// Encoding is the encoding of files with no byte-order mark; "" means UTF-8.
	Encoding string
	// Languages, if not nil, are the codes of the source and the target, which the model keeps.
	Languages []string
	// Style, if not nil, is how the model writes ordinary text.
	Style *grammar.Style
	// Sources, if not nil, are recorded as the model's origin, in place of the files that are read.
	// That suits a caller that has made those files from a corpus, and will remove them.
	Sources []store.Source

	// Pairs, if not nil, are kept in the model as its translation memory. They need their typed texts and
	// their words, and most need their links. PairsGiveRules has a decoder extract Hiero rules from them.
	Pairs          iter.Seq2[*memory.Pair, error]
	PairsGiveRules bool

	// MaxScope, if not nil, drops rules of a higher scope; MaxPrefixScope, rules
	// with a prefix of a higher scope. Compile spares glue rules.
	MaxScope, MaxPrefixScope *int
	// TableLimit, if not 0, drops all but that many rules for each source side.
	TableLimit int
	// Shrink, if above 1, keeps about one rule in so many: the rules that are used most, and gain
	// most over smaller rules. Glue is spared, and each word keeps a rule.
	Shrink int
	// Filter is a file of decoder input. Rules that cannot apply to it are dropped.
	Filter string
	// Shallow, if not 0, lets hierarchical rules nest only that deep.
	Shallow int
	// Quantize stores features and LM values in 8 bits.
	Quantize bool

	// Form is auto (the default), flat, lnf or alnf.
	Form string
	// Binarize is greedy (the default), left, right or optimal.
	Binarize string
	// SolverTime limits the optimal policy; the default is a minute.
	SolverTime time.Duration
	// Coarse is auto (the default), subset, cluster or none. Auto gives a subset
	// grammar to a normal form with rules above scope 3.
	Coarse string
	// CoarseSymbols and CoarseSequences size the subset grammar; the defaults
	// are 200 and 1000.
	CoarseSymbols, CoarseSequences int
	// Classes is a file for the cluster grammar, each line a class name and its
	// labels. The default has seven classes of Penn Treebank tags.
	Classes string

	// SkipBadRules drops malformed rules instead of failing.
	SkipBadRules bool
	// IgnoreUnsupported goes on without config features that Cairn lacks.
	IgnoreUnsupported bool
	// MaxLine limits a line's bytes, by default to 1 MiB; MaxSymbols limits a
	// rule's side, by default to 1000.
	MaxLine, MaxSymbols int

	// Memory is the budget in bytes; the default is 512 MiB.
	Memory int64
	// Threads defaults to the number of cores.
	Threads int
	// Force replaces an existing model.
	Force bool

	// Stdin is what the path "-" reads.
	Stdin io.Reader
	// Warn, if set, gets each warning.
	Warn func(error)
	// Progress, if set, is told how far a stage has come; total is -1 if unknown.
	// It is called from one goroutine at a time.
	Progress func(stage string, done, total int64)

	// fault, if set, can fail any operation on disk. Only tests set it.
	fault func() error
}

// complete checks the options and fills in their defaults.
func (o *Options) complete() error {
	for _, c := range []struct {
		name    string
		value   *string
		choices []string
	}{
		{"form", &o.Form, []string{"auto", "flat", "lnf", "alnf"}},
		{"binarize", &o.Binarize, []string{"greedy", "left", "right", "optimal"}},
		{"coarse", &o.Coarse, []string{"auto", "subset", "cluster", "none"}},
	} {
		*c.value = cmp.Or(*c.value, c.choices[0])
		if !slices.Contains(c.choices, *c.value) {
			return fmt.Errorf("%w: %s is %q, not one of %s", ErrOption, c.name, *c.value, strings.Join(c.choices, ", "))
		}
	}
	_, err := toolkit.ParseDialect(o.Dialect)
	switch {
	case min(o.TableLimit, o.Shrink, o.Shallow, o.CoarseSymbols, o.CoarseSequences, o.MaxLine, o.MaxSymbols, o.Threads) < 0,
		o.Memory < 0, o.SolverTime < 0, o.MaxScope != nil && *o.MaxScope < 0, o.MaxPrefixScope != nil && *o.MaxPrefixScope < 0:
		err = errors.New("a size or limit is negative")
	case o.MaxSymbols > maxSymbolsLimit:
		err = fmt.Errorf("a rule cannot have more than %d symbols", maxSymbolsLimit)
	case o.Form == "flat" && o.wantsCoarse():
		err = errors.New("a coarse grammar needs the form lnf or alnf")
	case o.Classes != "" && o.Coarse != "cluster":
		err = errors.New("a class file needs --coarse cluster")
	}
	if err = cmp.Or(err, text.CheckEncoding(o.Encoding), pairs.CheckLanguages(o.Languages)); err != nil {
		return fmt.Errorf("%w: %w", ErrOption, err)
	}
	o.Memory = cmp.Or(o.Memory, defaults.Memory)
	o.SolverTime = cmp.Or(o.SolverTime, defaultSolverTime)
	o.CoarseSymbols = cmp.Or(o.CoarseSymbols, defaultCoarseSymbols)
	o.CoarseSequences = cmp.Or(o.CoarseSequences, defaultCoarseSequences)
	o.MaxSymbols = cmp.Or(o.MaxSymbols, table.DefaultMaxSymbols)
	o.Threads = min(cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), maxWorkers)
	if o.Warn == nil {
		o.Warn = func(error) {}
	}
	if o.Progress == nil {
		o.Progress = func(string, int64, int64) {}
	}
	return nil
}

func (o *Options) wantsCoarse() bool { return o.Coarse == "subset" || o.Coarse == "cluster" }

func (o *Options) files() *infile.Set {
	return &infile.Set{
		Stdin: o.Stdin, Text: text.Options{Encoding: o.Encoding, MaxLine: o.MaxLine},
		Progress: func(name string, done, total int64) { o.Progress("reading "+name, done, total) },
	}
}

// recorded returns the options that shape a model, under their flags' names. It takes the two
// that a config or the rules may have settled.
func (o *Options) recorded(scope scopeLimits, coarse string) map[string]string {
	out := map[string]string{"form": o.Form, "binarize": o.Binarize, "coarse": coarse}
	values := map[string]string{
		"dialect": o.Dialect, "encoding": o.Encoding, "table-limit": fmt.Sprint(o.TableLimit), "shallow": fmt.Sprint(o.Shallow),
		"quantize": fmt.Sprint(o.Quantize), "skip-bad-rules": fmt.Sprint(o.SkipBadRules), "ignore-unsupported": fmt.Sprint(o.IgnoreUnsupported),
	}
	for name, value := range values {
		if value != "" && value != "0" && value != "false" {
			out[name] = value
		}
	}
	if o.Shrink > 1 {
		out["shrink"] = fmt.Sprint(o.Shrink)
	}
	for key, values := range o.Overrides {
		out["override "+key] = strings.Join(values, " ")
	}
	for name, limit := range map[string]*int{"max-scope": scope.whole, "max-prefix-scope": scope.prefix} {
		if limit != nil {
			out[name] = fmt.Sprint(*limit)
		}
	}
	if coarse == "subset" || coarse == "auto" {
		out["coarse-symbols"] = fmt.Sprint(o.CoarseSymbols)
		out["coarse-sequences"] = fmt.Sprint(o.CoarseSequences)
	}
	return out
}
