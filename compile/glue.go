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
func (c *compiler) completeGlue(ctx context.Context) error {
	found := false
	isGlueLabel := c.glueLabelTest()
	for n := range c.facts {
		found = c.markGlue(n, isGlueLabel) || found
	}
	if found || !c.system.NeedsGlue {
		return nil
	}
	if !c.system.Bare {
		c.Warn(errors.New("no table has glue rules for <s> and </s>, so the usual ones are supplied"))
	}
	var labels []string
	for _, facts := range c.facts {
		labels = slices.AppendSeq(labels, maps.Keys(facts.LHS))
	}
	c.system.SupplyGlue(labels)
	if c.system.Unweighed { // this glue takes a word's rule whatever its label
		c.system.Spec.Fallback.When = grammar.Unmatched
	}
	return c.readTable(ctx, len(c.facts))
}

// startLabels returns the labels of the rules whose source is <s>.
func (c *compiler) startLabels() map[string]bool {
	labels := map[string]bool{}
	for _, facts := range c.facts {
		maps.Copy(labels, facts.Starts)
	}
	return labels
}

func (c *compiler) glueLabelTest() func(label string) bool {
	starts := c.startLabels()
	return func(label string) bool { return starts[label] || label == c.system.Spec.Goal }
}

// markGlue marks table n if it holds nothing but glue, and reports whether it holds any.
func (c *compiler) markGlue(n int, isGlueLabel func(string) bool) bool {
	some, only := glueIn(c.facts[n], isGlueLabel)
	t := &c.system.Spec.Tables[n]
	if some && only && len(c.facts) > 1 {
		t.Glue = true
	}
	if !t.Glue && !some {
		return false
	}
	if c.system.Bare {
		t.MaxSpan = 0 // glue must reach across the whole sentence
		if t.Glue {
			c.system.Conventions.NameGlue(t)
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
