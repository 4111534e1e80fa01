package rules

import (
	"slices"

	"cairn/index"
	"cairn/index/grammar"
)

// Config is what all the workers of a decoder share. It never changes.
type Config struct {
	Model  *index.Model
	Scorer *index.Scorer
	// Tables holds the model's tables, with the decoder's limits applied.
	Tables []grammar.Table
	// Reweighted says that the stored lists are not in order under Scorer's weights.
	Reweighted bool
	// Hot says that the model has its rules' scores, and that they hold under these settings.
	Hot bool
	// NoLM leaves the language models out of scores, though not out of the
	// ranking that a table limit applies to.
	NoLM bool
	// Fallbacks holds the model's fallback rules, without their sides.
	Fallbacks []grammar.Rule
	// Guards has a guard for each label, if any label needs a source label.
	Guards []index.Guard
	// SoftLabels maps a gap's label to the label that its soft matches have too, if it has any. See index.SoftLabel.
	SoftLabels map[uint32]uint32
	// WordPairs has the templates whose features depend on where a rule is used.
	WordPairs []*grammar.Template
	// Pattern is the table whose syntax, features and limits a request's own rules have.
	Pattern int
	// Vectors has the model's features by name, except any that were left on disk.
	Vectors map[string]index.Vector
	// SpareWeights are for features that the model lacks, and an input may bring.
	SpareWeights map[string]float64
}

// Limits overrides the limits of a model's tables, where it is not nil. 0 means no limit.
type Limits struct{ TableLimit, MaxSpan *int }

// NewConfig returns the config for a model under a scorer's weights.
func NewConfig(model *index.Model, scorer *index.Scorer, limits Limits, noLM bool) *Config {
	c := &Config{Model: model, Scorer: scorer, Tables: slices.Clone(model.Spec.Tables), Reweighted: scorer.Reweighted(), NoLM: noLM}
	for i := range c.Tables {
		table := &c.Tables[i]
		if limits.TableLimit != nil && !table.Structural {
			table.Limit = *limits.TableLimit
		}
		if limits.MaxSpan != nil && !table.Glue {
			table.MaxSpan = *limits.MaxSpan
		}
	}
	c.Pattern = PatternOf(c.Tables)
	if slices.ContainsFunc(model.Labels, func(name string) bool { return index.ParseGuard(name).Source != "" }) {
		for _, name := range model.Labels {
			c.Guards = append(c.Guards, index.ParseGuard(name))
		}
	}
	c.SoftLabels = model.SoftLabels()
	c.WordPairs = model.Spec.TemplatesOf(grammar.WordTranslationFeature)
	c.Vectors = model.Vectors()
	c.Hot = model.Hot && !c.Reweighted && (!noLM || !weighsLMCounters(model, c.Vectors))
	for _, fallback := range model.Spec.Fallback.Rules {
		var rule grammar.Rule
		rule.LHS, _ = model.Label(fallback.Label)
		if fallback.Feature != "" {
			rule.Sparse = []grammar.Value{{Feature: uint32(c.Vectors[fallback.Feature].First), Value: float32(fallback.Value)}}
		}
		c.Fallbacks = append(c.Fallbacks, rule)
	}
	return c
}

// weighsLMCounters reports whether the compiled scores have a part that belongs to a language model.
func weighsLMCounters(model *index.Model, vectors map[string]index.Vector) bool {
	return slices.ContainsFunc(model.Spec.Counters, func(c grammar.Counter) bool {
		return c.IsOfLM() && model.Features[vectors[c.Feature].First+c.Component].Weight != 0
	})
}

// PatternOf returns the table that has a folder, or else the first that is not glue.
func PatternOf(tables []grammar.Table) int {
	if t := slices.IndexFunc(tables, func(t grammar.Table) bool { return t.Folder != "" }); t >= 0 {
		return t
	}
	return max(slices.IndexFunc(tables, func(t grammar.Table) bool { return !t.Glue }), 0)
}
