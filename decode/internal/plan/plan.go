// Package plan decides which passes a sentence goes through, and how hard each prunes.
//
// This file has the policy of each search. run.go has the order of the passes, and pruning.go
// turns a pop limit into their margins.
package plan

import (
	"errors"
	"math"

	"cairn/decode/internal/rules"
	"cairn/decode/internal/search"
)

// The names of the searches.
const (
	Auto        = "auto"
	Cube        = "cube"
	Grow        = "grow"
	Group       = "group"
	Incremental = "incremental"
)

// Searches returns all their names.
func Searches() []string { return []string{Auto, Cube, Grow, Group, Incremental} }

// policy is how the passes serve one search.
type policy struct {
	newSearch func() search.Search
	// margin returns the forest's margin, unless the user gives one.
	margin func(*Plan) float32
	// isBaseline says that other toolkits have the search too. It then shares the pop limit as the
	// model's toolkit does.
	isBaseline bool
	// capsSpans says that the pop limit sets the forest's cap; see forest.Pruning.
	capsSpans bool
	// wantsCoarse says that a coarse pass runs by default.
	wantsCoarse bool
	// isGuided says that the search drops points that are within the pop limit. So a cheap sentence is
	// searched again, the best derivation of the result is found exactly, and cube pruning is the last resort.
	isGuided bool
}

func policyOf(name string) policy {
	switch name {
	case Cube:
		return policy{newSearch: func() search.Search { return &search.Cube{} }, margin: (*Plan).noMargin, isBaseline: true, capsSpans: true}
	case Group:
		return policy{newSearch: func() search.Search { return &search.Group{} }, margin: (*Plan).noMargin, isBaseline: true, capsSpans: true}
	case Grow:
		return policy{newSearch: func() search.Search { return &search.Grow{} }, margin: (*Plan).plainMargin, capsSpans: true, wantsCoarse: true}
	case Incremental:
		return policy{newSearch: func() search.Search { return &search.Incremental{} }, margin: (*Plan).plainMargin}
	}
	return policy{newSearch: func() search.Search { return &search.Guided{} }, margin: (*Plan).guidedMargin, capsSpans: true, wantsCoarse: true, isGuided: true}
}

// Options is what the user has asked of the search. See decode.Options.
type Options struct {
	Search string
	Fast   bool
	// PopLimit and Beam are nil unless they were given.
	PopLimit, Beam                *int
	Margin, CoarseMargin          float32
	SkipRecombined, ByTranslation bool
}

// Plan is how one model is searched under one set of weights. Only the tool that fits
// search.Numbers changes a plan.
type Plan struct {
	// PopLimit is 0 for no limit.
	PopLimit int
	Numbers  search.Numbers
	// Widens says that a cheap sentence is searched again, and Rederives that rederive.go has the last step.
	Widens, Rederives bool

	opts   Options
	policy policy
	rules  *rules.Config
	// unit is the score of one power of ten in the language models.
	unit    float32
	usesLMs bool
}

// New returns the plan for some rules. An error says that the options do not suit the model.
func New(config *rules.Config, opts Options) (*Plan, error) {
	spec := &config.Model.Spec
	if opts.Search == Incremental && !spec.Input.Tree {
		return nil, errors.New("the incremental search needs a tree-to-string model")
	}
	p := &Plan{PopLimit: opts.popLimit(spec.PopLimit), Numbers: search.Fitted(), opts: opts, policy: policyOf(opts.Search), rules: config}
	for _, lm := range config.Scorer.LMs {
		p.unit += float32(math.Abs(lm.Weight))
	}
	p.usesLMs = !config.NoLM && p.unit > 0
	if p.unit == 0 && !p.isExact() {
		p.unit = 1
	}
	if p.policy.isGuided && p.PopLimit > 0 && !p.isExact() && !opts.Fast {
		p.Widens = true
		p.Rederives = true
	}
	return p, nil
}

const (
	defaultBeam  = 1000
	fastPopLimit = 30
	// No node has memory for more pops, and multiples of this do not overflow.
	maxPopLimit = 1 << 28
)

// popLimit takes the limit of the model's config.
func (o *Options) popLimit(limit int) int {
	switch {
	case o.Search == Incremental && o.Beam != nil:
		limit = *o.Beam
	case o.PopLimit != nil:
		limit = *o.PopLimit
	case o.Fast:
		limit = fastPopLimit
	case o.Search == Incremental:
		limit = defaultBeam
	case o.Search == Auto && limit > 0:
		// A config's low limit was chosen to make another search bearable.
		limit = max(limit, basePopLimit)
	}
	return min(limit, maxPopLimit)
}

// isExact reports whether the parser sees every feature that has a say, so that the search needs no beam.
func (p *Plan) isExact() bool { return !p.usesLMs && len(p.rules.WordPairs) == 0 }
