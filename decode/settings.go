package decode

import (
	"fmt"
	"math"
	"slices"

	"cairn/decode/internal/rules"
	"cairn/decode/internal/search"
	"cairn/index"
	"cairn/index/text"
)

// settings is all that a translation depends on besides the request. It never
// changes: new weights make new settings.
type settings struct {
	opts     *Options
	rules    *rules.Config
	popLimit int
	// The rest of how auto searches; see pruning.go.
	numbers           search.Numbers
	widens, rederives bool
	// unit is the score of one power of ten in the language models.
	unit float32
}

// newSettings applies the options and the given weights to a model. It also returns
// the weights that nothing seems to have a use for.
func newSettings(model *index.Model, opts *Options, given []text.Weight) (s *settings, unknown []text.Weight, err error) {
	s = &settings{opts: opts, numbers: search.Fitted()}
	if s.popLimit, err = popLimitOf(model, opts); err != nil {
		return nil, nil, err
	}
	scorer, unknown, err := model.Scorer(given)
	if err != nil {
		return nil, nil, err
	}
	s.rules = rules.NewConfig(model, scorer, rules.Limits{TableLimit: opts.TableLimit, MaxSpan: opts.MaxSpan}, opts.NoLM)
	s.rules.SpareWeights = map[string]float64{}
	for _, w := range unknown {
		if len(w.Values) == 1 && math.Abs(w.Values[0]) < maxScore {
			s.rules.SpareWeights[w.Name] = w.Values[0]
		}
	}
	unknown = slices.DeleteFunc(unknown, func(w text.Weight) bool { return len(w.Values) == 1 && model.Spec.Expects(w.Name) })
	for _, lm := range scorer.LMs {
		s.unit += float32(math.Abs(lm.Weight))
	}
	if opts.Search == searchAuto && s.popLimit > 0 && !s.exact() {
		s.widens = !opts.Fast
		s.rederives = !opts.Fast
	}
	return s, unknown, nil
}

func popLimitOf(model *index.Model, opts *Options) (int, error) {
	incremental := opts.Search == searchIncremental
	limit := model.Spec.PopLimit
	switch {
	case incremental && !model.Spec.Input.Tree:
		return 0, fmt.Errorf("%w: the incremental search needs a tree-to-string model", ErrOption)
	case incremental && opts.Beam != nil:
		limit = *opts.Beam
	case opts.PopLimit != nil:
		limit = *opts.PopLimit
	case opts.Fast:
		limit = fastPopLimit
	case incremental:
		limit = defaultBeam
	case opts.Search == searchAuto && limit > 0:
		// A config's low limit was chosen to make another search bearable.
		limit = max(limit, basePopLimit)
	}
	return min(limit, maxPopLimit), nil
}

// exact reports whether no language model has a say, so that search needs no beam.
func (s *settings) exact() bool { return s.opts.NoLM || s.unit == 0 }

// weightsOf returns the weights that options give, with the later ones overriding.
func weightsOf(opts *Options) ([]text.Weight, error) {
	if opts.WeightsFile == "" {
		return asWeights(opts.Weights), nil
	}
	var fromFile []text.Weight
	err := text.ReadFile(opts.WeightsFile, text.Options{}, func(in *text.Reader) (err error) {
		fromFile, err = text.ReadWeights(in)
		return err
	})
	return slices.Concat(fromFile, asWeights(opts.Weights)), err
}

func asWeights(features []Feature) (weights []text.Weight) {
	for _, f := range features {
		weights = append(weights, text.Weight{Name: f.Name, Values: slices.Clone(f.Values), File: "weights"})
	}
	return weights
}
