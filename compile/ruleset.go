package compile

import (
	"slices"

	"cairn/compile/internal/spool"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/ngram"
)

// ruleSet is the spooled rules under their final ids, with the model's description so far.
type ruleSet struct {
	spool *spool.Spool
	meta  *index.Meta

	scope      scopeLimits
	glueLabels []bool   // by label
	shallow    *shallow // or nil
	// softFeatureIDs has the id of each name that softFeatures returns.
	softFeatureIDs map[string]uint32
	// softLabels is index.Meta.SoftLabels, or nil.
	softLabels map[uint32]uint32
	// These tables hold the rules of guardRules and softRules, if there are any.
	guardTable, softTable int
}

// label returns the id of a label that the model has.
func (s *ruleSet) label(name string) uint32 {
	id, _ := s.meta.Label(name)
	return id
}

// newScorer returns a scorer under the compiled weights.
func (s *ruleSet) newScorer(lms []*ngram.Model) (*index.Scorer, error) {
	weights, _, _ := s.meta.Weights(nil) // with nothing to overlay, it cannot fail
	return index.NewScorer(s.meta, lms, weights)
}

// isGlue recognises glue rules, in a table of their own or among the others.
func (s *ruleSet) isGlue(r *spool.Rule) bool {
	lexical := func(symbol grammar.Symbol) bool { return symbol > grammar.Word.Of(grammar.End) }
	return s.meta.Spec.Tables[r.Table].Glue || s.glueLabels[r.LHS] && grammar.Gap.Count(r.Source) <= 2 && !slices.ContainsFunc(r.Source, lexical)
}

// prepare applies scope pruning, soft labels and the shallow rewrite to a spooled rule, and
// calls emit for each rule that results.
func (s *ruleSet) prepare(r *spool.Rule, emit func(*spool.Rule) error) (reason, error) {
	if why := s.scope.judge(r.Source); why != kept && !s.isGlue(r) {
		return why, nil
	}
	if s.softLabels != nil && !s.meta.Spec.Tables[r.Table].ExactLabels {
		index.Soften(r.Source, s.softLabels)
	}
	if s.shallow != nil && !s.meta.Spec.Tables[r.Table].Glue {
		return kept, s.shallow.rewrite(r, emit)
	}
	return kept, emit(r)
}

// addedRules returns the rules that the compiler makes itself.
func (s *ruleSet) addedRules() []spool.Rule {
	if s.shallow != nil {
		return s.shallow.lifts()
	}
	return append(s.guardRules(), s.softRules()...)
}
