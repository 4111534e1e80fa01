// Package compile turns the rule tables, language models and configs of Moses,
// Joshua, cdec and Travatar into a model that package decode translates from.
// Its functions are safe for concurrent use.
package compile

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cairn/binarize"
	"cairn/compile/internal/config"
	"cairn/compile/internal/extsort"
	"cairn/compile/internal/infile"
	"cairn/compile/internal/spool"
	"cairn/compile/internal/vocab"
	"cairn/index"
	"cairn/index/ngram"
	"cairn/index/text"
	"cairn/store"
)

// Summary reports on a compile or a prune.
type Summary struct {
	// Read is Kept plus the rules in Dropped. Supplied glue is not counted.
	Read, Kept int64
	Dropped    []Drop
	// Shrunk has an entry for each table other than glue, under Options.Shrink.
	Shrunk []Shrunk
	// Dialect is the syntax of the first table.
	Dialect string

	// Form is the form that the rules are stored in, and Why the reason for it.
	Form, Why string
	// Symbols counts the symbols that binarization introduced; Anchors, the
	// further ones, such as S\NNP, that stand for rules without their leading gaps.
	Symbols, Anchors int
	// Unproven says that the optimal policy ran out of time.
	Unproven bool
	// CoarseRules and CoarseSymbols are the coarse grammar's shares, from 0 to 1.
	CoarseRules, CoarseSymbols float64

	// Bytes is the model's size, of which LMBytes are language models.
	Bytes, LMBytes int64
	Elapsed        time.Duration
}

// Drop counts the rules that were dropped for one reason.
type Drop struct {
	Reason string
	Rules  int64
}

func (s *Summary) count(t tally) {
	s.Kept = s.Read
	for r := kept + 1; r < reasons; r++ {
		if t[r] > 0 {
			s.Dropped, s.Kept = append(s.Dropped, Drop{r.String(), t[r]}), s.Kept-t[r]
		}
	}
}

// compiler carries one compile through its stages.
type compiler struct {
	Options
	files *infile.Set
	out   *store.Builder
	space *extsort.Space

	system   *config.System
	opened   []*tableText  // by table: those opened to find out what they are
	weights  []text.Weight // from Options.Weights
	lmInputs []*infile.File
	spool    *spool.Spool
	facts    []*spool.Facts // by table

	meta  index.Meta
	words *vocab.Table
	lms   []*ngram.Model

	glueLabels []bool // by label
	shallow    *shallow
	filter     *filter
	plan       *binarize.Plan
	subset     []bool // by symbol: the coarse subset grammar

	dropped tally
	summary Summary
}

// Compile builds a model at dest from inputs, which are one config or any number
// of rule tables. The model appears there whole or not at all.
func Compile(ctx context.Context, dest string, inputs []string, opts Options) (summary Summary, err error) {
	start := time.Now()
	if err := opts.complete(); err != nil {
		return summary, err
	}
	if len(inputs) == 0 || dest == "" {
		return summary, fmt.Errorf("%w: a compile needs a destination, and a config or rule tables", ErrOption)
	}
	c := &compiler{Options: opts, files: opts.files()}
	defer c.files.Close()
	c.out, err = store.Create(dest, store.BuildOptions{Force: opts.Force, Warn: opts.Warn, Step: func() error {
		if opts.fault != nil {
			return opts.fault()
		}
		return ctx.Err()
	}})
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, c.out.Close()) }()
	c.space = extsort.NewSpace(c.Memory/2, c.Threads, c.out.Scratch)
	defer c.space.Wait()
	if err := c.loadSystem(ctx, inputs); err != nil {
		return summary, err
	}
	for _, stage := range []func(context.Context) error{
		c.openLMs, c.readTables, c.describe, c.storeLMs, c.readFilter, c.shrink, c.survey, c.sortAndWrite,
	} {
		if err := stage(ctx); err != nil {
			return summary, err
		}
	}
	manifest, err := c.out.Publish(store.Origin{Options: c.recorded(), Sources: c.files.Records()})
	if err != nil {
		return summary, err
	}
	for _, f := range manifest.Files {
		if c.summary.Bytes += f.Size; f.Mapped() {
			c.summary.LMBytes += f.Size
		}
	}
	c.summary.count(c.dropped)
	c.summary.Elapsed = time.Since(start)
	return c.summary, nil
}
