package decode

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"cairn/decode/internal/plan"
	"cairn/decode/internal/recall"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/text"
)

// settings is all that a translation depends on besides the request. It never
// changes: new weights make new settings.
type settings struct {
	opts  *Options
	rules *rules.Config
	plan  *plan.Plan
}

// newSettings applies the options and the given weights to a model. It also returns
// the weights that nothing seems to have a use for.
func newSettings(model *index.Model, opts *Options, given []text.Weight) (s *settings, unknown []text.Weight, err error) {
	s = &settings{opts: opts}
	scorer, unknown, err := model.Scorer(given)
	if err != nil {
		return nil, nil, err
	}
	s.rules = rules.NewConfig(model, scorer, rules.Limits{TableLimit: opts.TableLimit, MaxSpan: opts.MaxSpan}, opts.NoLM)
	s.rules.SpareWeights = map[string]float64{}
	for _, w := range unknown {
		if len(w.Values) == 1 && math.Abs(w.Values[0]) < plan.MaxScore {
			s.rules.SpareWeights[w.Name] = w.Values[0]
		}
	}
	addMemoryWeights(s.rules, opts)
	unknown = slices.DeleteFunc(unknown, func(w text.Weight) bool { return len(w.Values) == 1 && model.Spec.Expects(w.Name) })
	s.plan, err = plan.New(s.rules, plan.Options{
		Search: opts.Search, Fast: opts.Fast, PopLimit: opts.PopLimit, Beam: opts.Beam,
		Margin: float32(opts.Margin), CoarseMargin: float32(opts.CoarseMargin),
		SkipRecombined: opts.SkipRecombined, ByTranslation: opts.Recombine == "translation",
	})
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", ErrOption, err)
	}
	return s, unknown, nil
}

// addMemoryWeights gives the features of a memory's rules their usual weights, where they have none.
func addMemoryWeights(config *rules.Config, opts *Options) {
	if !config.Model.Memory.GivesRules && opts.Learned == nil {
		return
	}
	// The weights follow the model's own scale, and not any weights that a tuner is trying.
	unit := 0.0
	for _, lm := range config.Scorer.LMs {
		unit += math.Abs(lm.Scale * config.Model.Features[lm.Feature].Weight)
	}
	for _, w := range recall.Weights(opts.Learned != nil) {
		_, isCompiled := config.Model.FindFeature(w.Name, config.Vectors)
		if _, isGiven := config.SpareWeights[w.Name]; !isCompiled && !isGiven {
			config.SpareWeights[w.Name] = w.Value * cmp.Or(unit, 1)
		}
	}
}

// weightsOf returns the weights that options give. A later weight overrides an earlier weight.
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
