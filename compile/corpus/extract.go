package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/extract"
	"cairn/compile/internal/config"
	"cairn/compile/internal/extsort"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/store/publish"
)

// These are Moses'.
const (
	defaultMaxSpan  = 10
	defaultMaxSize  = 3
	defaultMaxScope = 3
)

// fewRules is the size up to which a table is written whole, even under Frequent.
const fewRules = 1_500_000

// ExtractOptions configures Extract.
type ExtractOptions struct {
	Options
	// Grammar is hiero (the default), string-to-tree or tree-to-string. The file of a side
	// that is a tree has one on each line, as Penn brackets or Moses XML.
	Grammar string
	// MaxWords is the length of the longest sentence that is used; the default is 200.
	MaxWords int
	// MaxSpan limits the words of each side that a Hiero rule is taken from; the default is 10.
	MaxSpan int
	// MaxSize limits the inner nodes of a composed tree rule, apart from parts of speech; the default is 3.
	MaxSize int
	// MaxScope, if not nil, replaces the limit of 3 on the scope of a string-to-tree rule.
	MaxScope *int
	// Extended departs from Moses' recipe. It leaves out doubtful Hiero rules, any word stays a word,
	// and unknown words are guessed. Only Cairn can run the config.
	Extended bool
	// Raw makes decode.Options.Raw the default for the system.
	Raw bool
	// Frequent leaves out the rare Hiero rules of a large corpus, without ever sorting them. The other rules keep their scores.
	Frequent bool
	// Shards, if not nil, are the files that ExtractShard has written for the same corpus and options. The rules are then taken from them.
	Shards []string
	// Force replaces a directory that an earlier call wrote.
	Force bool

	// fewRules, if above 0, replaces the constant. Only tests set it.
	fewRules int64
}

// ExtractSummary reports on an extracted system.
type ExtractSummary struct {
	Pairs PairCounts
	// AllRules is how many rules there would be without Frequent. It is an estimate if that left any out.
	Rules, AllRules int64
	// Config is the path of the file to compile.
	Config string
}

var errFrequentShards = errors.New("shards have the whole table, so they cannot be used with --frequent")

// extraction is a corpus that has been read for extracting.
type extraction struct {
	extract.Config
	corpus *bitext.Corpus
	space  *extsort.Space
}

func (e extraction) pairs() PairCounts { return countsOf(e.corpus.Pairs, e.corpus.Skipped) }

// check completes the options.
func (o *ExtractOptions) check() (extract.Config, bitext.Limits, error) {
	if err := o.complete(); err != nil {
		return extract.Config{}, bitext.Limits{}, err
	}
	config, configErr := o.config()
	limits, limitsErr := limitsOf(o.MaxWords, 0)
	if err := cmp.Or(configErr, limitsErr); err != nil {
		return config, limits, badOption(err)
	}
	return config, limits, nil
}

// withCorpus reads the three files of a corpus for a function.
func (o *ExtractOptions) withCorpus(ctx context.Context, config extract.Config, limits bitext.Limits, paths []string, use func(extraction) error) (err error) {
	temporaries := o.temporaries()
	defer func() { err = errors.Join(err, temporaries.removeAll()) }()
	var escaper mosesEscaper
	corpus, err := o.readPairs(ctx, temporaries, reading(config, limits, &escaper), paths...)
	if err != nil {
		return err
	}
	if warning := escaper.warning(); warning != nil {
		o.Warn(warning)
	}
	space := extsort.NewSpace(extsort.Share(o.Memory, corpus.Bytes()), o.Threads, temporaries.create)
	defer space.Wait()
	return use(extraction{config, corpus, space})
}

// Extract writes a directory with a table of scored rules, and all else that its config needs
// but a language model. The three files have a line for each sentence pair; links is as Align writes it.
func Extract(ctx context.Context, dir, source, target, links string, opts ExtractOptions) (summary ExtractSummary, err error) {
	config, limits, err := opts.check()
	if err != nil {
		return summary, err
	}
	paths := []string{source, target, links}
	if err := publish.Spares(dir, slices.Concat(paths, opts.Shards)...); err != nil {
		return summary, err
	}
	out, err := publish.NewDirectory(dir, publish.Options{Kind: "an extracted system", IsPart: extract.IsSystemFile, MayFill: true, Force: opts.Force, Warn: opts.Warn})
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	err = opts.withCorpus(ctx, config, limits, paths, func(e extraction) error {
		report, err := e.writeSystem(ctx, out, opts.Shards)
		summary = ExtractSummary{Pairs: e.pairs(), Rules: report.Rules, AllRules: report.AllRules, Config: filepath.Join(dir, config.Grammar.ConfigFile())}
		return err
	})
	if err != nil {
		return summary, err
	}
	if summary.Rules == 0 {
		return summary, fmt.Errorf("%s: the links allow no rule within the limits; check that they belong to these sentences", links)
	}
	return summary, out.Publish()
}

func (e extraction) writeSystem(ctx context.Context, out *publish.Directory, shards []string) (report extract.Report, err error) {
	err = out.WriteFile(extract.RulesFile, func(w io.Writer) (err error) {
		if len(shards) > 0 {
			report, err = extract.MergeShards(ctx, w, e.corpus, e.space, e.Config, shards)
		} else {
			report, err = extract.WriteRules(ctx, w, e.corpus, e.space, e.Config)
		}
		return err
	})
	if err != nil {
		return report, err
	}
	others, err := extract.OtherFiles(ctx, e.corpus, e.Config)
	for name, content := range others {
		err = cmp.Or(err, out.WriteString(name, content))
	}
	return report, err
}

// ExtractShard does part number part of an extraction, counted from 1 to parts, and writes it to out. Extract merges
// such files; see ExtractOptions.Shards. The summary has no Config.
func ExtractShard(ctx context.Context, out io.Writer, source, target, links string, part, parts int, opts ExtractOptions) (summary ExtractSummary, err error) {
	config, limits, err := opts.check()
	switch {
	case err != nil:
		return summary, err
	case part < 1 || part > parts:
		return summary, badOption(fmt.Errorf("there is no shard %d of %d", part, parts))
	case opts.Frequent:
		return summary, badOption(errFrequentShards)
	}
	err = opts.withCorpus(ctx, config, limits, []string{source, target, links}, func(e extraction) error {
		rules, err := extract.WriteShard(ctx, out, e.corpus, e.space, e.Config, part, parts)
		summary = ExtractSummary{Pairs: e.pairs(), Rules: rules, AllRules: rules}
		return err
	})
	return summary, err
}

func grammarOf(name string) (extract.Grammar, error) {
	names := []string{extract.Hiero: "hiero", extract.StringToTree: "string-to-tree", extract.TreeToString: "tree-to-string"}
	g := extract.Grammar(slices.Index(names, cmp.Or(name, names[extract.Hiero])))
	if g < 0 {
		return g, fmt.Errorf("the grammar is %q, not one of %s", name, strings.Join(names, ", "))
	}
	return g, nil
}

func (o *ExtractOptions) config() (extract.Config, error) {
	g, err := grammarOf(o.Grammar)
	config := extract.Config{
		Grammar: g, Extended: o.Extended, Raw: o.Raw, Frequent: o.Frequent, FewRules: cmp.Or(o.fewRules, fewRules),
		MaxSpan: cmp.Or(o.MaxSpan, defaultMaxSpan), MaxSize: cmp.Or(o.MaxSize, defaultMaxSize), MaxScope: defaultMaxScope,
		Memory: o.Memory, Progress: o.Progress,
	}
	if o.MaxScope != nil {
		config.MaxScope = *o.MaxScope
	}
	switch {
	case err != nil:
		return config, err
	case o.Raw && g == extract.TreeToString:
		return config, errors.New("a tree-to-string model takes trees, so it cannot be raw")
	case min(config.MaxSpan, config.MaxSize, config.MaxScope) < 0:
		return config, errors.New("a limit is negative")
	case o.MaxSpan != 0 && config.Grammar != extract.Hiero:
		return config, errors.New("--max-span is for hiero rules only")
	case o.Frequent && config.Grammar != extract.Hiero:
		return config, errors.New("--frequent is for hiero rules only")
	case o.Frequent && o.Shards != nil:
		return config, errFrequentShards
	case o.MaxSize != 0 && config.Grammar == extract.Hiero:
		return config, errors.New("--max-size is for tree rules only")
	case o.MaxScope != nil && config.Grammar != extract.StringToTree:
		return config, errors.New("--max-scope is for string-to-tree rules only")
	}
	return config, nil
}

// reading says how a grammar's corpus is read.
func reading(c extract.Config, limits bitext.Limits, escaper *mosesEscaper) bitext.Files {
	how := bitext.Files{Limits: limits, Parsed: c.Grammar.Parsed()}
	switch c.Grammar {
	case extract.StringToTree:
		how.Trees = &grammar.Input{Tree: true}
	case extract.TreeToString: // whose config has the decoder binarize its input in the same way
		how.Trees = &grammar.Input{Tree: true, Binarize: grammar.RightBranching}
	}
	own := &grammar.Input{Escapes: config.OwnEscapes()}
	how.Respell = func(side bitext.Side, word []byte) []byte {
		if c.Grammar == extract.StringToTree && side == bitext.Target {
			word = []byte(extract.WithoutPennBrackets(string(word)))
		}
		switch {
		case c.Extended:
			return []byte(input.Escape(string(word), own))
		case c.Grammar == extract.TreeToString:
			return word
		}
		return escaper.escape(word)
	}
	return how
}
