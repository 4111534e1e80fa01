// Package compile turns the rule tables, language models and configs of Moses,
// Joshua, cdec and Travatar into a model that package decode translates from.
// Its functions are safe for concurrent use.
package compile

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/infile"
	"cairn/store"
)

// job is what the stages of one compile work with. No stage changes the options.
type job struct {
	opts  Options
	files *infile.Set
	out   *store.Builder
	space *extsort.Space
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
	j := &job{opts: opts, files: opts.files()}
	defer j.files.Close()
	j.out, err = store.Create(dest, store.BuildOptions{Force: opts.Force, Warn: opts.Warn, Step: func() error {
		if opts.fault != nil {
			return opts.fault()
		}
		return ctx.Err()
	}})
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, j.out.Close()) }()
	j.space = extsort.NewSpace(opts.Memory/2, opts.Threads, j.out.Scratch)
	defer j.space.Wait()
	if summary, err = j.run(ctx, dest, inputs); err != nil {
		return Summary{}, err
	}
	summary.Elapsed = time.Since(start)
	return summary, nil
}

// run calls the stages in turn. Each is in a file of its own.
func (j *job) run(ctx context.Context, dest string, inputs []string) (summary Summary, err error) {
	given, err := j.loadSystem(ctx, inputs)
	if err != nil {
		return summary, err
	}
	j.warnOfRoom(dest, given.system)
	given.system.Spec.Languages = j.opts.Languages
	given.system.Spec.Input.Style = j.opts.Style
	lmFiles, err := j.openLMs(ctx, given.system.LMs) // before the tables are read, so that a wrong path fails at once
	if err != nil {
		return summary, err
	}
	tables, err := j.readTables(ctx, given)
	if err != nil {
		return summary, err
	}
	rules, words, err := j.describe(tables, given)
	if err != nil {
		return summary, err
	}
	lms, err := j.storeLMs(ctx, lmFiles, words)
	if err != nil {
		return summary, err
	}
	scorer, err := rules.newScorer(lms)
	if err != nil {
		return summary, err
	}
	filter, err := j.readFilter(ctx, rules.meta.Spec.Input, words)
	if err != nil {
		return summary, err
	}
	if rules.meta.Memory, err = j.storePairs(ctx, words); err != nil {
		return summary, err
	}
	shrunk, err := j.shrink(ctx, rules, scorer, words)
	if err != nil {
		return summary, err
	}
	plan, err := j.survey(ctx, rules)
	if err != nil {
		return summary, err
	}
	plan.describeIn(rules.meta)
	sorted, err := j.sortRules(ctx, rules, plan, scorer, filter)
	if err != nil {
		return summary, err
	}
	written, err := j.write(rules, plan, sorted, words)
	if err != nil {
		return summary, err
	}
	origin := store.Origin{Options: j.opts.recorded(rules.scope, plan.coarse.kind), Sources: j.opts.Sources}
	if origin.Sources == nil {
		origin.Sources = j.files.Records()
	}
	manifest, err := j.out.Publish(origin)
	if err != nil {
		return summary, err
	}
	return summaryOf(tables, shrunk, plan, written, manifest), nil
}
