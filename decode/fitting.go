//go:build fitting

package decode

import (
	"context"

	"cairn/decode/internal/plan"
	"cairn/decode/internal/search"
)

// This file is what decode/internal/search/fit needs of a decoder. It is in no other build.

// Trial is one setting of the search auto.
type Trial struct {
	Numbers  search.Numbers
	PopLimit int
	// These turn off the second search of a cheap sentence, and the last step.
	NoWidening, NoRederiving bool
}

// Outcome is what a trial found, and its search.Graph.Work.
type Outcome struct {
	Score float64
	Work  int
}

// Try searches a sentence under a trial. A sentence with no parse has the zero Outcome. It
// changes the decoder's settings, so nothing else may be using the decoder.
func (d *Decoder) Try(ctx context.Context, input string, trial Trial) (outcome Outcome, err error) {
	p := d.settings.plan
	p.Numbers = trial.Numbers
	p.PopLimit = trial.PopLimit
	p.Widens = !trial.NoWidening
	p.Rederives = !trial.NoRederiving
	_, err = d.with(ctx, Request{Input: input}, false, func(w *worker, _ *sentence, _ *budget) error {
		before := w.runner.Effort()
		found, err := w.runner.Derivations(plan.Want{NBest: 1})
		if len(found) > 0 {
			outcome = Outcome{Score: float64(found[0].Score), Work: w.runner.Effort() - before}
		}
		return err
	})
	return outcome, err
}
