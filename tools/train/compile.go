package train

import (
	"cmp"
	"context"
	"errors"
	"math"

	"cairn/compile"
	"cairn/compile/corpus"
	"cairn/compile/dump"
	"cairn/decode/tokenize"
	"cairn/index"
	"cairn/index/defaults"
)

// This file has the steps that compile.

func (t *trainer) compileOptions() compile.Options {
	o := t.ownFiles()
	return compile.Options{Encoding: o.Encoding, MaxLine: o.MaxLine, Memory: o.Memory, Threads: o.Threads, Warn: o.Warn, Progress: o.Progress, Force: true}
}

func (t *trainer) isHiero() bool { return cmp.Or(t.Grammar, "hiero") == "hiero" }

// By default, at least one rule in so many is kept. A table can lose more if a memory gives the rare rules back.
const (
	hieroWithMemory = 32
	hieroAlone      = 10
	treeRules       = 4
)

// mostShrinking returns N, for keeping one rule in N of a large table.
func (t *trainer) mostShrinking() int {
	switch {
	case t.Shrink > 0:
		return t.Shrink
	case !t.isHiero():
		return treeRules
	case t.NoPairs:
		return hieroAlone
	}
	return hieroWithMemory
}

// extractsFrequent reports whether so few rules are kept that the rare rules need not be written at all.
func (t *trainer) extractsFrequent() bool { return t.isHiero() && t.mostShrinking() >= hieroWithMemory }

// shrinkFactor returns N, for keeping one in N of the rules that were written.
func (t *trainer) shrinkFactor() int {
	const fewRules = 20_000
	factor := int64(t.mostShrinking())
	if t.Shrink == 0 {
		factor = min(max(t.Extracted/fewRules, 2), factor)
	}
	writtenShare := float64(t.Written) / float64(t.Extracted)
	return max(int(math.Round(float64(factor)*writtenShare)), 2)
}

// shrink writes the small system as text. So the whole table is read once, and the weights are tuned on the very rules that the model will have.
func (t *trainer) shrink(ctx context.Context, dir string) (err error) {
	scratch := t.work.path(untunedDir)
	o := t.compileOptions()
	o.LMs = []string{t.work.path(lmFile)}
	o.Shrink = t.shrinkFactor()
	o.Form = "flat"
	summary, err := compile.Compile(ctx, scratch, []string{t.Config}, o)
	if err != nil {
		return err
	}
	t.Rules = t.Written - (summary.Read - summary.Kept)
	if err := cmp.Or(t.work.noteOutput(untunedDir), t.work.clear(shrunkDir)); err != nil {
		return err
	}
	model, err := index.Open(scratch, defaults.Memory/16)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, model.Close()) }()
	t.ShrunkConfig, err = dump.System(ctx, dir, model, "", func(error) {})
	return err
}

// compile makes a model. The held-out pairs are in its memory only once it is tuned.
func (t *trainer) compile(ctx context.Context, dest string, o compile.Options) (compile.Summary, error) {
	o.LMs = []string{t.work.path(lmFile)}
	o.Languages = t.Prepared.Languages
	o.Sources = t.Prepared.Sources
	o.Quantize = t.Shrink != 1
	if !t.NoPairs {
		o.Pairs = corpus.ReadMemory(t.Prepared.Memory, t.work.path(linksFile), o.Weights != "")
		o.PairsGiveRules = t.isHiero()
	}
	return compile.Compile(ctx, dest, []string{cmp.Or(t.ShrunkConfig, t.Config)}, o)
}

func (t *trainer) compileUntuned(ctx context.Context, dir string) error {
	_, err := t.compile(ctx, dir, t.compileOptions())
	return err
}

func (t *trainer) compileTuned(ctx context.Context, dest string) (compile.Summary, error) {
	style, err := tokenize.LearnStyle(corpus.ReadMemory(t.Prepared.Memory, t.work.path(linksFile), true))
	if err != nil {
		return compile.Summary{}, err
	}
	o := t.compileOptions()
	o.Style = style
	o.Weights = t.work.path(weightsFile)
	o.Force = t.Force
	return t.compile(ctx, dest, o)
}
