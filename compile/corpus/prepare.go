package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"cairn/compile/corpus/internal/prepare"
	"cairn/compile/internal/extsort"
	"cairn/index/pairs"
	"cairn/store"
	"cairn/store/publish"
)

// PrepareOptions configures Prepare.
type PrepareOptions struct {
	Options
	// Grammar and MaxWords are as in ExtractOptions.
	Grammar  string
	MaxWords int
	// Languages, if not nil, are the codes of the source and the target. They choose among the
	// languages of a TMX file, and among columns whose headings are languages.
	Languages []string
	// Columns, if not nil, are the source and the target of a table, by number from 1 or by heading.
	Columns []string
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
	// Note, if set, gets lines that show each file's layout and the first pair, as soon as they are read.
	Note func(line string)
}

// PrepareSummary reports on a prepared corpus, and gives the paths of its files.
type PrepareSummary struct {
	Pairs PairCounts
	// Words has the source and the target for Align. Sides has them for Extract, with any trees.
	Words, Sides [2]string
	// LMText is spelled for a table that is extracted with ExtractOptions.Extended.
	LMText string
	// Memory has all the usable pairs, for ReadMemory.
	Memory string
	// Dev has the held-out inputs, and then their references. It is nil if there are none.
	Dev          []string
	DevSentences int
	// Languages are the codes that were given, or that the corpus names. It is nil if there are none.
	Languages []string
	// Sources describes the files that were read, for compile.Options.Sources.
	Sources []store.Source
}

// Prepare cleans and tokenises a corpus, and writes a directory of files for the other steps. paths
// are a file of sentences and one of their translations, or one file that has both: TMX, JSON Lines, or
// a table with tabs, |||, commas or semicolons between its columns.
func Prepare(ctx context.Context, dir string, paths []string, opts PrepareOptions) (summary PrepareSummary, err error) {
	if err := opts.complete(); err != nil {
		return summary, err
	}
	config, err := opts.config(paths)
	if err != nil {
		return summary, badOption(err)
	}
	if err := checkInputs(dir, slices.Concat(paths, opts.Dev, opts.LMTexts)); err != nil {
		return summary, err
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
	texts := opts.newTexts(config.Note)
	result, err := prepare.Run(ctx, texts.inputs(ctx, paths), config)
	if err != nil {
		return summary, err
	}
	summary = PrepareSummary{Pairs: countsOf(result.Pairs, result.Skipped), LMText: filepath.Join(dir, prepare.LMFile), DevSentences: result.DevSentences}
	summary.Memory = filepath.Join(dir, prepare.MemoryFile)
	summary.Languages = texts.languages
	summary.Sources = texts.sources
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
	config = prepare.Config{Learn: o.Learn, Threads: o.Threads, Progress: o.Progress, Warn: o.Warn, Note: o.Note}
	if o.Note == nil {
		config.Note = func(string) {}
	}
	config.Limits, err = limitsOf(o.MaxWords, maxRatio)
	if err != nil {
		return config, err
	}
	config.Grammar, err = grammarOf(o.Grammar)
	switch {
	case len(paths) != 1 && len(paths) != 2:
		return config, fmt.Errorf("a corpus is one file or two, not %d", len(paths))
	case o.Columns != nil && (len(o.Columns) != 2 || slices.Contains(o.Columns, "") || o.Columns[0] == o.Columns[1]):
		return config, errors.New("--columns takes two different numbers or headings, such as 2,4")
	case o.Columns != nil && len(paths) == 2 && len(o.Dev) != 1:
		return config, errors.New("--columns is for a corpus that is one file")
	}
	return config, cmp.Or(err, pairs.CheckLanguages(o.Languages), checkStdin(slices.Concat(paths, o.Dev, o.LMTexts)))
}
