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
	// Force replaces a directory that an earlier call wrote.
	Force bool
}

// ExtractSummary reports on an extracted system.
type ExtractSummary struct {
	Pairs PairCounts
	Rules int64
	// Config is the path of the file to compile.
	Config string
}

// Extract writes a directory with a table of scored rules, and all else that its config needs
// but a language model. The three files have a line for each sentence pair; links is as Align writes it.
func Extract(ctx context.Context, dir, source, target, links string, opts ExtractOptions) (summary ExtractSummary, err error) {
	if err := opts.complete(); err != nil {
		return summary, err
	}
	config, err := opts.config()
	if err != nil {
		return summary, badOption(err)
	}
	limits, err := limitsOf(opts.MaxWords, 0)
	if err != nil {
		return summary, badOption(err)
	}
	if err := publish.Spares(dir, source, target, links); err != nil {
		return summary, err
	}
	out, err := publish.NewDirectory(dir, publish.Options{Kind: "an extracted system", IsPart: extract.IsSystemFile, MayFill: true, Force: opts.Force, Warn: opts.Warn})
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	temporaries := opts.temporaries()
	defer func() { err = errors.Join(err, temporaries.removeAll()) }()
	var escaper mosesEscaper
	corpus, err := opts.readPairs(ctx, temporaries, reading(config, limits, &escaper), source, target, links)
	if err != nil {
		return summary, err
	}
	if warning := escaper.warning(); warning != nil {
		opts.Warn(warning)
	}
	summary = ExtractSummary{Pairs: countsOf(corpus.Pairs, corpus.Skipped), Config: filepath.Join(dir, config.Grammar.ConfigFile())}
	space := extsort.NewSpace(extsort.Share(opts.Memory, corpus.Bytes()), opts.Threads, temporaries.create)
	defer space.Wait()
	err = out.WriteFile(extract.RulesFile, func(w io.Writer) (err error) {
		summary.Rules, err = extract.WriteRules(ctx, w, corpus, space, config)
		return err
	})
	if err != nil {
		return summary, err
	}
	if summary.Rules == 0 {
		return summary, fmt.Errorf("%s: the links allow no rule within the limits; check that they belong to these sentences", links)
	}
	others, err := extract.OtherFiles(ctx, corpus, config)
	for name, content := range others {
		err = cmp.Or(err, out.WriteString(name, content))
	}
	if err != nil {
		return summary, err
	}
	return summary, out.Publish()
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
		Grammar: g, Extended: o.Extended, Raw: o.Raw,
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
