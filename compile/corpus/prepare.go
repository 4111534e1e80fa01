package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"cairn/compile/corpus/internal/layout"
	"cairn/compile/corpus/internal/prepare"
	"cairn/compile/internal/extsort"
	"cairn/index/text"
	"cairn/store/publish"
)

// PrepareOptions configures Prepare.
type PrepareOptions struct {
	Options
	// Grammar and MaxWords are as in ExtractOptions.
	Grammar  string
	MaxWords int
	// Languages, if not nil, are the codes of the source and the target in any TMX file.
	Languages []string
	// Learn, if set, says that the text is ordinary. It is given all lines of one language, and
	// returns a function that cuts a line into words. Set it to tokenize.Learn.
	Learn func(lines iter.Seq[string]) func(line string) []string
	// Dev is a file of held-out sentences, and then files of their translations; or one file that
	// has both. If it is nil, a part of the corpus is held out.
	Dev []string
	// LMTexts are more files in the target language.
	LMTexts []string
	// Force replaces a directory that an earlier call wrote.
	Force bool
}

// PrepareSummary reports on a prepared corpus, and gives the paths of its files.
type PrepareSummary struct {
	Pairs PairCounts
	// Words has the source and the target for Align. Sides has them for Extract, with any trees.
	Words, Sides [2]string
	// LMText is spelled for a table that is extracted with ExtractOptions.Extended.
	LMText string
	// Dev has the held-out inputs, and then their references. It is nil if there are none.
	Dev          []string
	DevSentences int
}

// Prepare cleans and tokenises a corpus, and writes a directory of files for the other steps. paths
// are a file of sentences and one of their translations, or one file that has both: TMX, or
// lines with a tab or ||| between the two.
func Prepare(ctx context.Context, dir string, paths []string, opts PrepareOptions) (summary PrepareSummary, err error) {
	if err := opts.complete(); err != nil {
		return summary, err
	}
	config, err := opts.config(paths)
	if err != nil {
		return summary, badOption(err)
	}
	out, err := publish.NewDirectory(dir, publish.Options{Kind: "a prepared corpus", IsPart: prepare.IsOutput, Force: opts.Force, Warn: opts.Warn})
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	temporaries := opts.temporaries()
	defer func() { err = errors.Join(err, temporaries.removeAll()) }()
	config.Temporary = func() (extsort.File, error) { return temporaries.create() }
	config.Write = out.WriteFile
	choice := &layout.Choice{Codes: opts.Languages}
	result, err := prepare.Run(ctx, opts.inputs(ctx, paths, choice), config)
	if err != nil {
		return summary, err
	}
	if opts.Languages != nil && !choice.Used {
		return summary, badOption(errors.New("--languages chooses among the languages of a TMX file, and no input is such a file"))
	}
	summary = PrepareSummary{Pairs: countsOf(result.Pairs, result.Skipped), LMText: filepath.Join(dir, prepare.LMFile), DevSentences: result.DevSentences}
	if summary.Pairs.Used == 0 {
		return summary, noPairError(paths[0], summary.Pairs)
	}
	for side := range summary.Words {
		summary.Words[side] = filepath.Join(dir, result.Words[side])
		summary.Sides[side] = filepath.Join(dir, result.Sides[side])
	}
	for _, name := range result.Dev {
		summary.Dev = append(summary.Dev, filepath.Join(dir, name))
	}
	return summary, out.Publish()
}

func (o *PrepareOptions) config(paths []string) (config prepare.Config, err error) {
	config = prepare.Config{Learn: o.Learn, Threads: o.Threads, Progress: o.Progress, Warn: o.Warn}
	config.Limits, err = limitsOf(o.MaxWords, maxRatio)
	if err != nil {
		return config, err
	}
	config.Grammar, err = grammarOf(o.Grammar)
	switch {
	case len(paths) != 1 && len(paths) != 2:
		return config, fmt.Errorf("a corpus is one file or two, not %d", len(paths))
	case o.Languages != nil && (len(o.Languages) != 2 || slices.Contains(o.Languages, "") || o.Languages[0] == o.Languages[1]):
		return config, errors.New("--languages takes two different codes, such as de,en")
	}
	return config, cmp.Or(err, checkStdin(slices.Concat(paths, o.Dev, o.LMTexts)))
}

func (o *PrepareOptions) inputs(ctx context.Context, paths []string, choice *layout.Choice) prepare.Inputs {
	in := prepare.Inputs{Corpus: o.pairsIn(ctx, paths, choice)}
	if len(o.Dev) > 0 {
		in.Dev = o.pairsIn(ctx, o.Dev, choice)
	}
	for _, path := range o.LMTexts {
		in.LMTexts = append(in.LMTexts, o.rowsIn(ctx, []string{path}))
	}
	return in
}

// rowsIn reads files side by side.
func (o *Options) rowsIn(ctx context.Context, paths []string) layout.Rows {
	return func(visit func(layout.Row) error) error {
		return o.withLines(ctx, paths, func(files []*text.Reader) error { return layout.ReadFiles(files, visit) })
	}
}

func (o *Options) pairsIn(ctx context.Context, paths []string, choice *layout.Choice) layout.Rows {
	if len(paths) > 1 {
		return o.rowsIn(ctx, paths)
	}
	return func(visit func(layout.Row) error) error {
		files := o.files()
		defer files.Close()
		f, err := files.Open(ctx, "text", paths[0])
		if err != nil {
			return err
		}
		return layout.ReadOne(f.Name, f, layout.Options{Text: files.Text, Choice: choice, Warn: o.Warn}, visit)
	}
}
