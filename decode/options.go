package decode

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"cairn/decode/internal/plan"
	"cairn/index"
	"cairn/index/defaults"
	"cairn/index/grammar"
	"cairn/index/text"
)

// Options configures a Decoder. The zero value uses the settings of the config
// that the model was compiled from.
type Options struct {
	// Input is text, lattice, tree or forest, or by default auto, which is what the
	// model's toolkit would take each input for.
	Input string
	// Raw, if true, makes input and output ordinary text, and not tokens. It is then the
	// text of glossaries too. If nil, it is true for a model that was trained on such text.
	Raw *bool
	// HTML makes input and output HTML: a whole document or a fragment, whose text is ordinary.
	HTML bool
	// Guess, if true, lets a string model read a word that it has no rule for as another form
	// of the word, or as the parts of a compound. If nil, it is true for a model that Cairn trained.
	Guess *bool
	// Forced makes every input "source ||| target", whatever the model's toolkit.
	Forced bool
	// GlossaryFile has terms for every request, each line a source phrase, a tab and a
	// target phrase. It may also be CSV, JSON Lines or TMX.
	GlossaryFile string
	// Learned, if not nil, has pairs that are used besides the model. Its owner must close it after the decoder.
	Learned *Learned
	// ReadRules parses the rules that come with a sentence, in the syntax of one of the
	// model's tables. Set it to compile.ReadRules; without it such rules are an error.
	ReadRules func(in *text.Reader, model *index.Meta, table, maxRules int) (*grammar.List, error)
	// OpenRuleFiles lets an input name files of rules, as <seg grammar="..."> does, and a
	// model take them from a folder. Leave it off for input that is not trusted.
	OpenRuleFiles bool
	// Encoding is the encoding of the files of rules and of the glossary, if they have no byte-order mark;
	// "" means UTF-8.
	Encoding string

	// Search is auto (the default), cube, grow, group or incremental.
	Search string
	// Fast gives up a little model score, and hardly any BLEU, for several times the speed. It sets the
	// pop limit to 30, unless PopLimit is set, and leaves out the steps that follow auto's first search.
	Fast bool
	// PopLimit, TableLimit and MaxSpan override the model's settings if not nil;
	// 0 means no limit. MaxSpan does not apply to glue rules. The search auto takes
	// a model's pop limit as 1000 if it is lower.
	PopLimit, TableLimit, MaxSpan *int
	// Beam is the size of the incremental search's bins. If nil it is PopLimit,
	// or else 1000; 0 means no limit.
	Beam *int
	// Margin, in model score, prunes whatever has a max marginal that far below
	// the best derivation. If 0, cube and group use none and the other searches
	// derive one from the pop limit. +Inf prunes nothing.
	Margin float64
	// CoarseMargin is the same for the coarse pass of a model that has a coarse
	// grammar. If 0 it is derived from the pop limit; +Inf skips the pass.
	CoarseMargin float64
	// Recombine is lm (the default), which merges derivations with the same LM
	// state, or translation, which merges only derivations with the same words.
	Recombine string
	// SkipRecombined keeps merged derivations from counting towards the pop limit.
	SkipRecombined bool
	// NoLM searches exactly, without the language models.
	NoLM bool

	// WeightsFile, and then Weights, override the model's weights by name.
	WeightsFile string
	Weights     []Feature

	// CacheSize bounds the bytes of rules and n-grams kept in memory. The default is
	// 6 MiB for the rules and up to 12 MiB for the language models.
	CacheSize int64
	// MaxWords limits a sentence, and MaxDepth a tree or HTML; the defaults are 500.
	MaxWords, MaxDepth int
	// MaxArcs limits a lattice, by default to 100,000. MaxEdges limits a forest, MaxTerms
	// a glossary, and MaxRules the rules that come with a sentence; the defaults are 1,000,000.
	MaxArcs, MaxEdges, MaxTerms, MaxRules int
	// MaxNBest limits an n-best list; the default is 100,000.
	MaxNBest int
	// MaxMemory limits the bytes for one request, with its result; the default is 1 GiB.
	MaxMemory int64
	// Timeout limits the time for one sentence, and for cutting ordinary text into sentences; the default is five minutes.
	Timeout time.Duration

	// Warn, if set, gets the warnings of Open.
	Warn func(error)
}

// complete checks the options and fills in their defaults.
func (o *Options) complete() error {
	searches := plan.Searches()
	negative := func(limit *int) bool { return limit != nil && *limit < 0 }
	o.Search = cmp.Or(o.Search, plan.Auto)
	o.Recombine = cmp.Or(o.Recombine, "lm")
	o.Input = cmp.Or(o.Input, inputNames()[grammar.Usual])
	err := text.CheckEncoding(o.Encoding)
	switch {
	case !slices.Contains(inputNames(), o.Input):
		err = fmt.Errorf("input is %q, not one of %s", o.Input, strings.Join(inputNames(), ", "))
	case !slices.Contains(searches, o.Search):
		err = fmt.Errorf("search is %q, not one of %s", o.Search, strings.Join(searches, ", "))
	case o.Recombine != "lm" && o.Recombine != "translation":
		err = fmt.Errorf("recombine is %q, not lm or translation", o.Recombine)
	case o.HTML && (o.Forced || o.Raw != nil && !*o.Raw):
		err = errors.New("HTML is ordinary text, and cannot be forced to a target")
	case o.Recombine != "lm" && o.Search == plan.Incremental:
		err = errors.New("the incremental search recombines on stack and LM state only")
	case slices.ContainsFunc([]*int{o.PopLimit, o.TableLimit, o.MaxSpan, o.Beam, &o.MaxWords, &o.MaxDepth, &o.MaxNBest}, negative),
		min(o.MaxArcs, o.MaxEdges, o.MaxTerms, o.MaxRules) < 0,
		o.CacheSize < 0, o.MaxMemory < 0, o.Timeout < 0, o.Margin < 0, o.CoarseMargin < 0, math.IsNaN(o.Margin + o.CoarseMargin):
		err = errors.New("a size, limit or margin is negative")
	case o.MaxWords > defaults.MostWords:
		err = fmt.Errorf("a sentence cannot have more than %d words", defaults.MostWords)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrOption, err)
	}
	o.Timeout = cmp.Or(o.Timeout, defaults.Timeout)
	o.MaxMemory = cmp.Or(o.MaxMemory, defaults.MaxMemory)
	o.MaxWords = cmp.Or(o.MaxWords, defaults.MaxWords)
	o.MaxDepth = cmp.Or(o.MaxDepth, defaults.MaxDepth)
	o.MaxArcs = cmp.Or(o.MaxArcs, defaults.MaxArcs)
	o.MaxEdges = cmp.Or(o.MaxEdges, defaults.MaxEdges)
	o.MaxTerms = cmp.Or(o.MaxTerms, defaults.MaxTerms)
	o.MaxRules = cmp.Or(o.MaxRules, defaults.MaxRules)
	o.MaxNBest = cmp.Or(o.MaxNBest, defaults.MaxNBest)
	if o.Warn == nil {
		o.Warn = func(error) {}
	}
	return nil
}

// warnOfIgnored warns of each option that has no effect on a model.
func (o *Options) warnOfIgnored(model *index.Model) {
	warnIf := func(isIgnored bool, flag, reason string) {
		if isIgnored {
			o.Warn(fmt.Errorf("%s is ignored, since %s", flag, reason))
		}
	}
	warnIf(o.Beam != nil && o.Search != plan.Incremental, "--beam", "it is for --search incremental; --pop-limit is the beam of the other searches")
	warnIf(o.CoarseMargin > 0 && !math.IsInf(o.CoarseMargin, 1) && len(model.Coarse) == 0, "--coarse-margin", "the model has no coarse grammar")
	warnIf(o.Guess != nil && *o.Guess && model.Spec.Input.Tree, "--guess", "the model translates trees")
}

// inputNames returns the values of Options.Input, by what they stand for.
func inputNames() []string {
	return []string{grammar.Usual: "auto", grammar.Text: "text", grammar.Lattices: "lattice", grammar.Trees: "tree", grammar.Forests: "forest"}
}

// inputOf returns how inputs are read under the options, for a model that has its own way.
func (o *Options) inputOf(in grammar.Input) (grammar.Input, error) {
	in.Forced = o.Forced
	if o.Guess != nil {
		in.Guess = *o.Guess
	}
	in.Format = cmp.Or(grammar.Format(slices.Index(inputNames(), o.Input)), in.Format)
	if in.Tree && (in.Format == grammar.Lattices || in.Format == grammar.Text && !in.FlatTrees) {
		return in, fmt.Errorf("%w: the model translates parse trees, so its input is tree or forest, not %s", ErrOption, o.Input)
	}
	return in, nil
}
