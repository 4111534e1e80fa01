// Package train makes a translation model from parallel text, by running the steps of
// packages corpus, compile and tune one after another.
package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"cairn/compile"
	"cairn/compile/corpus"
	"cairn/index/defaults"
	"cairn/store"
	"cairn/store/publish"
)

// Options configures Run. The zero value trains a Hiero model from ordinary text.
type Options struct {
	corpus.Options
	// These are as in corpus.PrepareOptions.
	Grammar                          string
	MaxWords                         int
	Languages, Columns, Dev, LMTexts []string
	// Tokenized says that the text is cut into words already, as the model's input will be.
	Tokenized bool
	// Shrink is compile.Options.Shrink. If it is 0, it follows from the size of the table.
	Shrink int
	// NoPairs leaves the corpus out of the model, which then has no translation memory.
	NoPairs bool

	// Force replaces an existing model.
	Force bool
	// Keep leaves the steps' files in their directory, which is the model's path with ".training" after it.
	Keep bool
	// Note, if set, gets lines that show how the corpus is read, and a line as each step or round of tuning ends.
	Note func(line string)
}

// Report says what was made.
type Report struct {
	Pairs corpus.PairCounts
	// Rules counts the model's rules, and Extracted the rules before shrinking.
	Rules, Extracted int64
	// BLEU is the score of the held-out sentences. Tuned says that the weights were chosen on them, which
	// they are not if the corpus could spare only a few.
	BLEU         float64
	DevSentences int
	Tuned        bool
	// Bytes is the model's size, and Elapsed the time of this call.
	Bytes   int64
	Elapsed time.Duration
}

// trainer is one call of Run.
type trainer struct {
	Options
	paths []string
	work  *workspace
	// results is what the finished steps have left for the later steps.
	*results
}

// Run makes a model at dest from a corpus, whose paths are as for corpus.Prepare. The model appears
// whole or not at all. If a call fails or is cancelled, a call with the same inputs goes on
// after the last step that finished.
func Run(ctx context.Context, dest string, paths []string, opts Options) (report Report, err error) {
	start := time.Now()
	if dest == "" {
		return report, fmt.Errorf("%w: training needs a destination", compile.ErrOption)
	}
	if opts.MaxWords > defaults.MostWords {
		return report, fmt.Errorf("%w: --max-words is %d, and no decoder takes more than %d", compile.ErrOption, opts.MaxWords, defaults.MostWords)
	}
	if opts.Shrink < 0 {
		return report, fmt.Errorf("%w: --shrink is negative", compile.ErrOption)
	}
	if err := publish.Spares(dest, opts.inputs(paths)...); err != nil {
		return report, err
	}
	if opts.Note == nil {
		opts.Note = func(string) {}
	}
	// A build that is never published keeps others away from dest, and says now if that cannot be written.
	claim, err := store.Create(dest, store.BuildOptions{Force: opts.Force})
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, claim.Close()) }()
	job, err := opts.fingerprint(ctx, paths)
	if err != nil {
		return report, err
	}
	work, err := openWorkspace(dest, job, opts.inputs(paths))
	if err != nil {
		return report, err
	}
	t := &trainer{Options: opts, paths: paths, work: work, results: &work.state.Results}
	t.TempDir = cmp.Or(t.TempDir, work.dir)
	if err := t.runSteps(ctx); err != nil {
		return report, errors.Join(err, work.removeIfEmpty())
	}
	if err := claim.Close(); err != nil {
		return report, err
	}
	compiled, err := t.compileTuned(ctx, dest)
	if err != nil {
		return report, err
	}
	if !t.Keep {
		err = work.remove()
	}
	return Report{
		Pairs: t.Pairs, Rules: t.Rules, Extracted: t.Extracted, BLEU: t.BLEU, DevSentences: t.Prepared.DevSentences, Tuned: t.isTuned(),
		Bytes: compiled.Bytes, Elapsed: time.Since(start),
	}, err
}

// step is a part of training that is done whole or done again.
type step struct {
	name string
	// output is the file or directory that it makes in the workspace.
	output string
	run    func(ctx context.Context, output string) error
	// cost is about how many percent of a large run's time it takes. It is 0 if that does not follow from the corpus' size.
	cost float64
}

func (t *trainer) runSteps(ctx context.Context) error {
	steps := []step{
		{"prepare", corpusDir, t.prepare, 9},
		{"align", linksFile, t.align, 40},
		{"extract", systemDir, t.extract, 34},
		{"lm", lmFile, t.estimateLM, 1},
		{"shrink", shrunkDir, t.shrink, 5},
		{"compile", untunedDir, t.compileUntuned, 5},
		{"tune", weightsFile, t.tune, 0},
	}
	if t.Shrink == 1 {
		steps = slices.DeleteFunc(steps, func(s step) bool { return s.output == shrunkDir })
	}
	finished := steps[:min(max(t.work.state.Finished, 0), len(steps))]
	if lost := slices.IndexFunc(finished, func(s step) bool { return !t.work.has(s.output) }); lost >= 0 {
		finished = finished[:lost]
	}
	if len(finished) > 0 {
		t.Note(fmt.Sprintf("resuming after %s, from %s", finished[len(finished)-1].name, t.work.dir))
	}
	if err := t.work.record(len(finished)); err != nil {
		return err
	}
	f := forecastOf(steps[len(finished):])
	for n := len(finished); n < len(steps); n++ {
		if n == max(len(finished), 1) { // the first step that has a prepared corpus
			t.warnOfRoom()
		}
		took, err := t.runStep(ctx, steps[n], fmt.Sprintf("%d/%d", n+1, len(steps)), f)
		if err != nil {
			return err
		}
		if err := t.work.record(n + 1); err != nil {
			return err
		}
		f.finish(steps[n], took)
		t.Note(fmt.Sprintf("%-7s done in %.1f s%s", steps[n].name, took.Seconds(), f.left(step{}, 0)))
	}
	return nil
}

// runStep puts the step's place, such as 3/7, and the time that is left before each stage of its progress.
func (t *trainer) runStep(ctx context.Context, s step, place string, f *forecast) (took time.Duration, err error) {
	start := time.Now()
	if report := t.Progress; report != nil {
		defer func() { t.Progress = report }()
		t.Progress = func(stage string, done, total int64) {
			report(fmt.Sprintf("%s%s: %s", place, f.left(s, time.Since(start)), stage), done, total)
		}
	}
	if err := s.run(ctx, t.work.path(s.output)); err != nil {
		return 0, err
	}
	return time.Since(start), t.work.noteOutput(s.output)
}
