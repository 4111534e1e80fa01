package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"cairn/compile"
	"cairn/decode"
	"cairn/index"
	"cairn/index/text"
	"cairn/store"
	"cairn/tools/internal/inspect"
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

// mosesConfig is a moses.ini cut in two. The tuner writes a new file in every
// round, but only the weights change.
type mosesConfig struct {
	system  []string
	weights []text.Weight
}

func readMosesConfig(path string) (c mosesConfig, err error) {
	lines, err := readFile(path, text.Options{Encoding: text.RawEncoding})
	section, relative := "", regexp.MustCompile(`path=[^/]`)
	for i := 0; i < len(lines) && err == nil; i++ {
		line, _, _ := strings.Cut(lines[i], "#")
		if line = text.Trim(line); strings.HasPrefix(line, "[") {
			section = line
		}
		switch {
		case line == "", line == "[weight]", line == "[weight-file]":
		case section == "[weight]":
			err = c.addWeights(line, path, i+1)
		case section == "[weight-file]":
			if beside := filepath.Join(filepath.Dir(path), line); exists(beside) && !filepath.IsAbs(line) {
				line = beside
			}
			err = c.addWeightFile(line)
		case relative.MatchString(line), line != section && !filepath.IsAbs(line) && slices.Contains([]string{"[unknown-lhs]", "[ttable-file]"}, section):
			var dir string // on which the line's meaning depends
			dir, err = filepath.Abs(filepath.Dir(path))
			c.system = append(c.system, line, dir)
		default:
			c.system = append(c.system, line)
		}
	}
	return c, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (c *mosesConfig) addWeights(line, file string, number int) error {
	weights, err := text.ParseWeights(line, file, number)
	c.weights = append(c.weights, weights...)
	return err
}

func (c *mosesConfig) addWeightFile(path string) error {
	lines, err := readFile(path, text.Options{})
	for i, line := range lines {
		err = errors.Join(err, c.addWeights(line, path, i+1))
	}
	return err
}

// prepareMosesModel finds the model for a call's config, compiling it if there is
// none or if its files have changed.
func prepareMosesModel(ctx context.Context, s *streams, call *mosesCall) (*mosesModel, error) {
	config, err := readMosesConfig(call.config)
	if err == nil && call.weightFile != "" {
		err = config.addWeightFile(call.weightFile)
	}
	if err = errors.Join(err, config.addWeights(call.overwrite, "-weight-overwrite", 0)); err != nil {
		return nil, err
	}
	if scope := call.compile.MaxScope; scope != nil {
		config.system = append(config.system, fmt.Sprint("max-scope ", *scope))
	}
	key := sha256.Sum256([]byte(strings.Join(config.system, "\n")))
	m := &mosesModel{dir: filepath.Join(mosesCache, fmt.Sprintf("%x", key[:8]))}
	for withModel(m.dir, upToDate) != nil {
		opts := call.compile
		done := report(s, &opts)
		opts.Force = true
		summary, err := compile.Compile(ctx, m.dir, []string{call.config}, opts)
		if done(); errors.Is(err, store.ErrBusy) && ctx.Err() == nil {
			time.Sleep(time.Second) // a parallel job is compiling it
			continue
		} else if err != nil {
			return nil, err
		}
		s.notef("%s", compileSummary(m.dir, summary))
		break
	}
	return m, withModel(m.dir, func(model *index.Model) error { return m.weigh(model, config, s) })
}

func upToDate(model *index.Model) error {
	for _, source := range model.Store.Manifest.Sources {
		if source.Role != "config" && source.Role != "weights" && inspect.State(source) == "changed" {
			return fmt.Errorf("%s has changed", source.Path)
		}
	}
	return nil
}

// weigh works out the weights as Moses would: nothing carries over from the call
// that happened to compile the model.
func (m *mosesModel) weigh(model *index.Model, config mosesConfig, s *streams) error {
	for i := 0; i < len(model.Features) && slices.Contains(config.system, "[feature]"); i++ {
		if model.Features[i].Weight = 1; model.Features[i].Sparse {
			model.Features[i].Weight = 0
		}
	}
	weights, unknown, err := model.Weights(config.weights)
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
