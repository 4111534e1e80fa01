package corpus

import (
	"context"
	"errors"
	"io"

	"cairn/compile/corpus/internal/align"
	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/extsort"
)

// AlignOptions configures Align.
type AlignOptions struct {
	Options
	// MaxWords is the length of the longest sentence that is used; the default is 200.
	MaxWords int
	// Model2 leaves out the hidden Markov model and the stems, and so does as fast_align does.
	Model2 bool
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
	limits, err := limitsOf(opts.MaxWords, maxRatio)
	if err != nil {
		return summary, badOption(err)
	}
	temporaries := opts.temporaries()
	defer func() { err = errors.Join(err, temporaries.removeAll()) }()
	corpus, err := opts.readPairs(ctx, temporaries, bitext.Files{Limits: limits}, source, target)
	if err != nil {
		return summary, err
	}
	summary.Pairs = countsOf(corpus.Pairs, corpus.Skipped)
	summary.Links, err = align.Align(ctx, out, corpus, align.Config{
		Model2: opts.Model2, Threads: opts.Threads, Progress: opts.Progress,
		TableBytes: extsort.Share(opts.Memory, corpus.Bytes()), Create: func() (extsort.File, error) { return temporaries.create() },
	})
	return summary, err
}
