package compile

import (
	"context"

	"cairn/binarize"
	"cairn/compile/internal/quantize"
	"cairn/compile/internal/spool"
	"cairn/index/grammar"
)

// surveyor gathers what must be known of the whole grammar before any rule is
// encoded. It ignores the filter, so that a filtered model is built exactly like
// the whole model.
type surveyor struct {
	*ruleSet
	quantizes    bool
	sequences    binarize.Survey
	highestScope int                  // outside the glue
	values       []quantize.Histogram // by feature
}

func (s *surveyor) Visit(r *spool.Rule) error {
	_, err := s.prepare(r, s.add)
	return err
}

func (s *surveyor) Done() error { return nil }

func (s *surveyor) add(r *spool.Rule) error {
	if !s.meta.Spec.Input.Tree {
		s.sequences.Add(r.LHS, r.Source, r.Votes())
	}
	if !s.isGlue(r) {
		s.highestScope = max(s.highestScope, grammar.Scope(r.Source))
	}
	s.addValues(r)
	return nil
}

func (s *surveyor) addValues(r *spool.Rule) {
	if !s.quantizes {
		return
	}
	for i, v := range r.Dense {
		s.histogram(s.meta.Tables[r.Table].Dense[i]).Add(v)
	}
	for _, v := range r.Sparse {
		s.histogram(v.Feature).Add(v.Value)
	}
}

func (s *surveyor) histogram(feature uint32) quantize.Histogram {
	if s.values[feature] == nil {
		s.values[feature] = quantize.Histogram{}
	}
	return s.values[feature]
}

// survey reads all the rules, and plans how they are stored.
func (j *job) survey(ctx context.Context, rules *ruleSet) (*storagePlan, error) {
	j.opts.Progress("surveying", 0, -1)
	workers := make([]*surveyor, rules.spool.Workers())
	for i := range workers {
		workers[i] = &surveyor{ruleSet: rules, quantizes: j.opts.Quantize, values: make([]quantize.Histogram, len(rules.meta.Features))}
	}
	extent := spool.SourcesOnly
	if j.opts.Quantize {
		extent = spool.WholeRules
	}
	if err := spool.Replay(ctx, rules.spool, extent, workers); err != nil {
		return nil, err
	}
	for _, r := range rules.addedRules() {
		workers[0].addValues(&r)
	}
	for _, w := range workers[1:] {
		workers[0].merge(w)
	}
	return j.planStorage(ctx, workers[0])
}

func (s *surveyor) merge(other *surveyor) {
	s.sequences.Merge(&other.sequences)
	s.highestScope = max(s.highestScope, other.highestScope)
	for feature, h := range other.values {
		if h != nil {
			s.histogram(uint32(feature)).Merge(h)
		}
	}
}

// codebooks returns a codebook for each feature. They are empty unless values are quantised.
func (s *surveyor) codebooks() (books []grammar.Codebook) {
	scales := map[uint32]grammar.Scale{}
	for t, table := range s.meta.Tables {
		for _, feature := range table.Dense {
			scales[feature] = s.meta.Spec.Tables[t].Scale
		}
	}
	for feature, h := range s.values {
		books = append(books, h.Codebook(scales[uint32(feature)]))
	}
	return books
}
