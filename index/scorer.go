package index

import (
	"fmt"
	"slices"

	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/index/text"
)

// NoTable is the table of a fallback rule.
const NoTable = -1

// Scorer gives rules their features and scores under one set of weights. The
// compiler ranks rules with the code that the decoder scores them with, so new
// weights order a list exactly as a recompile would.
type Scorer struct {
	// Weights has a weight for each of the model's Features.
	Weights []float64
	LMs     []WeightedLM

	meta     *Meta
	counters []counter
	// overrides holds the new weights of features that were left on disk.
	overrides map[int]float64
}

// WeightedLM is a language model with its place in the score.
type WeightedLM struct {
	*ngram.Model
	Feature int
	// Scale turns log10 into the feature's value; Weight, into score.
	Scale, Weight float64
	// Start is a part of each sentence's log10 probability that Score leaves out; see grammar.LM.ScoresStart.
	Start float64
}

type counter struct {
	grammar.Counter
	feature int
}

// NewScorer returns a scorer for a model with the given LMs, and one weight for
// each feature.
func NewScorer(meta *Meta, lms []*ngram.Model, weights []float64) (*Scorer, error) {
	s := &Scorer{Weights: weights, meta: meta}
	vectors := meta.Vectors()
	for i, lm := range meta.Spec.LMs {
		v, ok := vectors[lm.Feature]
		if !ok {
			return nil, fmt.Errorf("the model lacks the feature %s", lm.Feature)
		}
		weighted := WeightedLM{Model: lms[i], Feature: v.First, Scale: lm.Scale, Weight: lm.Scale * weights[v.First]}
		if lm.ScoresStart && lms[i].ClassOf(grammar.Begin).ID != grammar.Begin {
			weighted.Start = float64(lms[i].Lookup(nil, grammar.Begin, new([ngram.MaxOrder]float32)).Prob)
		}
		s.LMs = append(s.LMs, weighted)
	}
	for _, c := range meta.Spec.Counters {
		v := vectors[c.Feature]
		if c.Component >= v.Length {
			return nil, fmt.Errorf("the model lacks the feature %s", c.Feature)
		}
		s.counters = append(s.counters, counter{c, v.First + c.Component})
	}
	return s, nil
}

// Scorer returns a scorer under the compiled weights overlaid with the given
// weights. It also returns the given weights that name no feature.
func (m *Model) Scorer(given []text.Weight) (s *Scorer, unknown []text.Weight, err error) {
	weights, others, err := m.Weights(given)
	if err != nil {
		return nil, nil, err
	}
	if s, err = NewScorer(&m.Meta, m.LMs, weights); err != nil {
		return nil, nil, m.Damaged(err)
	}
	s.overrides = map[int]float64{}
	for _, w := range others {
		id, ok := m.findPaged(w.Name)
		if !ok {
			unknown = append(unknown, w)
			continue
		}
		weight := []float64{s.Weight(id)}
		if err := overlay(weight, w); err != nil {
			return nil, nil, err
		}
		s.overrides[id] = weight[0]
	}
	return s, unknown, m.Err()
}

// Private returns the same scorer for the use of one goroutine, which makes its
// language models faster.
func (s *Scorer) Private() *Scorer {
	private := *s
	private.LMs = slices.Clone(s.LMs)
	for i, lm := range s.LMs {
		private.LMs[i].Model = lm.Private()
	}
	return &private
}

// Weight returns the weight of any feature, even one that was left on disk.
func (s *Scorer) Weight(feature int) float64 {
	if feature < len(s.Weights) {
		return s.Weights[feature]
	}
	return s.pagedWeight(feature)
}

func (s *Scorer) pagedWeight(feature int) float64 {
	if weight, ok := s.overrides[feature]; ok {
		return weight
	}
	return s.meta.pagedEntry(feature).weight
}

// Reweighted reports whether any weight differs from the compiled one.
func (s *Scorer) Reweighted() bool {
	for id, weight := range s.overrides {
		if weight != s.meta.pagedEntry(id).weight {
			return true
		}
	}
	return !slices.EqualFunc(s.Weights, s.meta.Features, func(w float64, f Feature) bool { return w == f.Weight })
}

func (s *Scorer) count(c *counter, table, sourceWords int, target []grammar.Symbol) int {
	switch c.Of {
	case grammar.TargetWords:
		return grammar.Word.Count(target)
	case grammar.SourceWords:
		return sourceWords
	case grammar.UnknownToLM:
		n := 0
		for _, w := range target {
			if w.Kind() == grammar.Word && !s.LMs[c.Arg].Knows(w.ID()) {
				n++
			}
		}
		return n
	case grammar.TableRules:
		if table != c.Arg {
			return 0
		}
	case grammar.RulesOfArity:
		if grammar.Gap.Count(target) != c.Arg {
			return 0
		}
	}
	return 1
}

// Features calls add for each feature of r but the LMs. With noLM, the counters
// that belong to an LM are left out as well.
func (s *Scorer) Features(table, sourceWords int, r *grammar.Rule, noLM bool, add func(feature int, value float64)) {
	counters := s.counters
	if table != NoTable {
		spec := &s.meta.Spec.Tables[table]
		if spec.Structural {
			counters = nil
		}
		for i, v := range r.Dense {
			add(int(s.meta.Tables[table].Dense[i]), spec.Scale.Apply(v))
		}
	}
	for _, v := range r.Sparse {
		add(int(v.Feature), float64(v.Value))
	}
	for i := range counters {
		switch c := &counters[i]; {
		case noLM && c.IsOfLM():
		case c.Of == grammar.Emissions:
			add(c.feature, c.Value*s.LMs[c.Arg].Emissions(r.Target))
		default:
			add(c.feature, c.Value*float64(s.count(c, table, sourceWords, r.Target)))
		}
	}
}

// Score returns the weighted sum of what Features gives, and that sum plus the
// weighted LM estimates. A list of rules is in order of this estimate.
func (s *Scorer) Score(table, sourceWords int, r *grammar.Rule, noLM bool) (score, estimate float32) {
	// The conversions forbid fused multiply-adds, so every processor agrees.
	sum := 0.0
	s.Features(table, sourceWords, r, noLM, func(feature int, value float64) { sum += float64(s.Weight(feature) * value) })
	score = float32(sum)
	if noLM {
		return score, score
	}
	return score, s.WithEstimates(score, r.Estimates)
}

// WithEstimates returns a rule's score plus its weighted LM estimates.
func (s *Scorer) WithEstimates(score float32, estimates []float32) float32 {
	sum := float64(score)
	for i, estimate := range estimates {
		sum += float64(s.LMs[i].Weight * float64(estimate))
	}
	return float32(sum)
}

// Estimate sets r.Estimates.
func (s *Scorer) Estimate(r *grammar.Rule) {
	r.Estimates = r.Estimates[:0]
	for _, lm := range s.LMs {
		r.Estimates = append(r.Estimates, float32(lm.Score(r.Target)))
	}
}
