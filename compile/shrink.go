package compile

import (
	"context"
	"fmt"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/shrink"
	"cairn/compile/internal/spool"
	"cairn/compile/internal/vocab"
	"cairn/index"
	"cairn/index/grammar"
)

// Shrunk says what Options.Shrink did to one table.
type Shrunk struct {
	Table string
	// Rules leaves out glue, and the rules that are above a scope limit.
	Rules, Kept int64
	// Counts says where the rules' counts were found, or is "" if the table has none.
	Counts string
	// Spared says that the table was left whole, because it has under a hundredth of all rules.
	Spared bool
}

// shrink drops all but the most important rules from the spool. It ignores the filter, so that a
// filtered model translates as the whole model does.
func (j *job) shrink(ctx context.Context, rules *ruleSet, scorer *index.Scorer, words *vocab.Table) (shrunk []Shrunk, err error) {
	if j.opts.Shrink <= 1 {
		return nil, nil
	}
	reports, err := shrink.Run(ctx, rules.spool, shrink.Config{
		OneIn: j.opts.Shrink, Meta: rules.meta, Scorer: scorer, Words: words.Len(), TableLimit: j.opts.TableLimit, Exempt: rules.exemptFromShrinking(),
		Space: j.space, Memory: extsort.Share(j.opts.Memory, words.Bytes()), Progress: func(step string) { j.opts.Progress(step, 0, -1) },
	})
	if err != nil {
		return nil, err
	}
	for t, r := range reports {
		if r.Rules == 0 {
			continue
		}
		name := rules.meta.Spec.Tables[t].Name
		shrunk = append(shrunk, Shrunk{Table: name, Rules: r.Rules, Kept: r.Rules - r.Dropped, Counts: r.Counts, Spared: r.Spared})
		if r.Counts == "" && !r.Spared {
			j.opts.Warn(fmt.Errorf("the table %s has no counts, so --shrink guesses from its scores how often each rule is used; a table with counts shrinks with less loss", name))
		}
	}
	return shrunk, nil
}

// exemptFromShrinking returns a test for the rules that shrinking leaves alone: glue, any other rule
// that only joins gaps into the goal, and the rules that a scope limit will drop.
func (s *ruleSet) exemptFromShrinking() func(*spool.Rule) bool {
	goal, hasGoal := s.meta.Label(s.meta.Spec.Goal)
	return func(r *spool.Rule) bool {
		joinsGoal := hasGoal && r.LHS == goal && grammar.Word.Count(r.Source) == 0
		return joinsGoal || s.isGlue(r) || s.scope.judge(r.Source) != kept
	}
}
