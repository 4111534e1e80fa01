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
	// Tables is the model's, with the decoder's limits applied.
	Tables []grammar.Table
	// Reweighted says that the stored lists are not in order under Scorer's weights.
	Reweighted bool
	// NoLM leaves the language models out of scores, though not out of the
	// ranking that a table limit applies to.
	NoLM bool
	// Fallbacks holds the shapes of the model's fallback rules.
	Fallbacks []Shape
}

// Limits overrides those of a model's tables, where it is not nil. 0 means no limit.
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
	vectors := model.Vectors()
	for _, fallback := range model.Spec.Fallback.Rules {
		var shape Shape
		shape.LHS, _ = model.Label(fallback.Label)
		if fallback.Feature != "" {
			shape.Sparse = []grammar.Value{{Feature: uint32(vectors[fallback.Feature].First), Value: float32(fallback.Value)}}
		}
		c.Fallbacks = append(c.Fallbacks, shape)
	}
	return c
}
