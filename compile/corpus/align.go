package corpus

import (
	"context"
	"errors"
	"io"

	"cairn/compile/corpus/internal/align"
	"cairn/compile/corpus/internal/bitext"
)

const (
	defaultMaxWords = 200
	// maxRatio is how many times as long as its translation a sentence may be, for it to be aligned.
	maxRatio = 9
)

// AlignOptions configures Align. The table of word pairs is not within Memory.
type AlignOptions struct {
	Options
	// MaxWords is the length of the longest sentence that is used; the default is 200.
	MaxWords int
}

// AlignSummary reports on an alignment.
type AlignSummary struct {
	Pairs PairCounts
	Links int64
}

// Align writes a line of links, such as "0-0 1-2", for each line of two files of tokenised
// sentences. The line is empty for a pair that is skipped.
func Align(ctx context.Context, out io.Writer, source, target string, opts AlignOptions) (summary AlignSummary, err error) {
	if err := opts.complete(); err != nil {
		return summary, err
	}
	temporaries := opts.temporaries()
	defer func() { err = errors.Join(err, temporaries.removeAll()) }()
	corpus, err := opts.readPairs(ctx, temporaries, bitext.Files{MaxWords: opts.MaxWords, MaxRatio: maxRatio}, source, target)
	if err != nil {
		return summary, err
	}
	summary.Pairs = countsOf(corpus)
	summary.Links, err = align.Align(ctx, out, corpus, opts.Threads, opts.Progress)
	return summary, err
}
