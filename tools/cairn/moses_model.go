package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"cairn/compile"
	"cairn/decode"
	"cairn/index"
	"cairn/index/text"
	"cairn/store"
	"cairn/tools/internal/devset"
)

// mosesCache is where the adapter keeps its models, in the working directory.
const mosesCache = "cairn-models"

// mosesModel is the compiled form of a moses.ini, with the weights of one call.
type mosesModel struct {
	dir        string
	weights    []decode.Feature
	dense      int // the number of features that are not sparse
	untuneable []string
}

// weightsOf returns the weights that a call gives besides its config's.
func weightsOf(call *mosesCall) (weights []text.Weight, err error) {
	if call.weightFile != "" {
		lines, err := devset.ReadFile(call.weightFile, text.Options{})
		if err != nil {
			return nil, err
		}
		for i, line := range lines {
			more, err := text.ParseWeights(line, call.weightFile, i+1)
			if err != nil {
				return nil, err
			}
			weights = append(weights, more...)
		}
	}
	overwritten, err := text.ParseWeights(call.overwrite, "-weight-overwrite", 0)
	return append(weights, overwritten...), err
}

// readOutline reads a call's config. A fault that it has only under the call's
// options is a usage error.
func readOutline(ctx context.Context, call *mosesCall) (compile.Outline, error) {
	outline, err := compile.ReadOutline(ctx, call.config, call.compile)
	if err == nil {
		return outline, nil
	}
	plain := call.compile
	plain.Overrides = nil
	if _, own := compile.ReadOutline(ctx, call.config, plain); own != nil {
		return outline, err
	}
	return outline, usagef("with the options given, %w", err)
}

// prepareMosesModel finds the model for a call's config, compiling it if there is
// none or if its files have changed.
func prepareMosesModel(ctx context.Context, s *streams, call *mosesCall) (*mosesModel, error) {
	config, err := readOutline(ctx, call)
	if err != nil {
		return nil, err
	}
	more, err := interruptible(ctx, func() ([]text.Weight, error) { return weightsOf(call) })
	if err != nil {
		return nil, err
	}
	config.Weights = append(config.Weights, more...)
	key := sha256.Sum256([]byte(config.System))
	m := &mosesModel{dir: filepath.Join(mosesCache, fmt.Sprintf("%x", key[:8]))}
	for waiting := false; withModel(m.dir, upToDate) != nil; {
		opts := call.compile
		done := report(s, &opts)
		opts.Force = true
		summary, err := compile.Compile(ctx, m.dir, []string{call.config}, opts)
		done()
		if errors.Is(err, store.ErrBusy) && ctx.Err() == nil {
			if !waiting {
				s.notef("cairn: waiting for another job, which is compiling %s", m.dir)
			}
			waiting = true
			time.Sleep(time.Second)
			continue
		} else if err != nil {
			return nil, err
		}
		s.notef("%s", compileSummary(m.dir, summary))
		break
	}
	return m, withModel(m.dir, func(model *index.Model) error { return m.takeWeights(model, config, s) })
}

func upToDate(model *index.Model) error {
	for _, source := range model.Store.Manifest.Sources {
		if source.Role != "config" && source.Role != "weights" && source.State() == "changed" {
			return fmt.Errorf("%s has changed", source.Path)
		}
	}
	return nil
}

// takeWeights works out the weights as Moses would: nothing carries over from the call
// that happened to compile the model.
func (m *mosesModel) takeWeights(model *index.Model, config compile.Outline, s *streams) error {
	for i, f := range model.Features {
		model.Features[i].Weight = config.Default(f.Name, f.Sparse)
	}
	weights, unknown, err := model.Weights(config.Weights)
	for _, w := range unknown {
		s.warn(w.Unused())
	}
	if err != nil {
		return err
	}
	vectors := model.Vectors()
	for i, f := range model.Features {
		if v := vectors[f.Name]; v.First == i {
			m.weights = append(m.weights, decode.Feature{Name: f.Name, Values: weights[i : i+v.Length]})
		}
		if !f.Sparse {
			m.dense = len(m.weights)
		}
	}
	m.untuneable = model.Spec.Untuneable
	return nil
}
