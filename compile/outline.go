package compile

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"

	"cairn/compile/internal/config"
	"cairn/compile/internal/toolkit"
	"cairn/index/text"
)

// Outline is a config cut in two: its weights, and all the rest. A tuner writes a new
// config in every round, and this tells whether the model must be compiled again.
type Outline struct {
	// System is a digest of all but the weights. It covers the paths of the tables and
	// language models, but not their content, and Options.MaxScope.
	System string
	// Weights are the config's weights. A later weight overrides an earlier weight.
	Weights []text.Weight
	// Default gives the weight of a feature that Weights leaves out.
	Default func(feature string, sparse bool) float64
}

// ReadOutline reads a config, but not its tables and language models. Only the
// options about reading apply.
func ReadOutline(ctx context.Context, path string, opts Options) (Outline, error) {
	if err := opts.complete(); err != nil {
		return Outline{}, err
	}
	files := opts.files()
	defer files.Close()
	in, err := files.Lines(ctx, "config", path)
	if err != nil {
		return Outline{}, err
	}
	env := opts.configEnv(ctx, files)
	env.OutlineOnly = true
	system, err := toolkit.ReadConfig(in, env)
	if err != nil {
		return Outline{}, err
	}
	system.MaxScope = cmp.Or(opts.MaxScope, system.MaxScope)
	digest, err := digestOf(system)
	return Outline{System: digest, Weights: system.Weights, Default: system.Default}, err
}

func digestOf(system *config.System) (digest string, err error) {
	var paths []*string
	for i := range system.Tables {
		paths = append(paths, &system.Tables[i].Path)
	}
	for i := range system.LMs {
		paths = append(paths, &system.LMs[i].Path)
	}
	for _, path := range paths {
		if *path == "" {
			continue // supplied glue
		}
		if *path, err = filepath.Abs(*path); err != nil {
			return "", err
		}
	}
	description := fmt.Appendf(nil, "%#v %#v %#v", system.Spec, system.Tables, system.LMs)
	if system.MaxScope != nil {
		description = fmt.Append(description, " max-scope ", *system.MaxScope)
	}
	sum := sha256.Sum256(description)
	return hex.EncodeToString(sum[:]), nil
}
