package compile

import (
	"context"
	"errors"
	"maps"
	"slices"

	"cairn/compile/internal/spool"
	"cairn/index/grammar"
)

// Glue rules join the translations of a sentence's parts, in order, into a label that
// covers it all. A config need not say which rules these are, so they are known by
// their shapes. A glue label is the goal, or one that starts at <s>:
//
//	S -> <s>        S -> S X        S -> <s> X </s>

// completeGlue marks the glue among the tables, and supplies some if there is none.
func (r *tableReader) completeGlue(ctx context.Context) error {
	found := false
	isGlueLabel := r.glueLabelTest()
	for n := range r.facts {
		found = r.markGlue(n, isGlueLabel) || found
	}
	if found || !r.system.NeedsGlue {
		return nil
	}
	if !r.system.Bare {
		r.opts.Warn(errors.New("no table has glue rules for <s> and </s>, so the usual ones are supplied"))
	}
	var labels []string
	for _, facts := range r.facts {
		labels = slices.AppendSeq(labels, maps.Keys(facts.LHS))
	}
	r.system.SupplyGlue(labels)
	if r.system.Unweighed { // this glue takes a word's rule whatever its label
		r.system.Spec.Fallback.When = grammar.Unmatched
	}
	return r.readTable(ctx, len(r.facts))
}

// startLabels returns the labels of the rules whose source is <s>.
func (s *spooledTables) startLabels() map[string]bool {
	labels := map[string]bool{}
	for _, facts := range s.facts {
		maps.Copy(labels, facts.Starts)
	}
	return labels
}

func (s *spooledTables) glueLabelTest() func(label string) bool {
	starts := s.startLabels()
	return func(label string) bool { return starts[label] || label == s.system.Spec.Goal }
}

// markGlue marks table n if it holds nothing but glue, and reports whether it holds any.
func (s *spooledTables) markGlue(n int, isGlueLabel func(string) bool) bool {
	some, only := glueIn(s.facts[n], isGlueLabel)
	t := &s.system.Spec.Tables[n]
	if some && only && len(s.facts) > 1 {
		t.Glue = true
	}
	if !t.Glue && !some {
		return false
	}
	if s.system.Bare {
		t.MaxSpan = 0 // glue must reach across the whole sentence
		if t.Glue {
			s.system.Conventions.NameGlue(t)
		}
	}
	return true
}

// glueIn reports whether a table has a glue rule, and whether it builds only glue labels.
func glueIn(facts *spool.Facts, isGlueLabel func(string) bool) (some, only bool) {
	some = facts.Frames
	only = true
	for label := range facts.LHS {
		if !isGlueLabel(label) {
			only = false
		} else if facts.Joins[label] {
			some = true
		}
	}
	return some, only
}
