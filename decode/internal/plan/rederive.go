package plan

import (
	"math"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/search"
	"cairn/index/grammar"
)

// A translation has many derivations, and a search that finds the right words often
// misses the best of them. They all have the same LM score, so the best derivation in the forest
// can be found exactly, and with no language model, as in forced decoding.

// That may take leastSteps, and stepsPerDerivation for each that the search made. At the usual
// pop limit, ordinary text needs fewer. A line of 500 dots needs far more, and keeps the
// derivation that it has.
const (
	leastSteps         = 400_000
	stepsPerDerivation = 8
)

// rederive returns the forest's best derivation of the words that a search has found.
func (r *Runner) rederive(found search.Scored, labels int) search.Scored {
	words := r.appendWords(nil, found.Children[0]) // the goal's own markers are in no target
	if len(words) == 0 || len(words) >= math.MaxInt16 {
		return found
	}
	r.own.Graph.SetSentence(words)
	r.own.Parts = arena.Fill(r.own.Parts, len(words), parse.NoPart)

	work := r.Work
	timed(&work.Search, func() {
		steps := leastSteps + stepsPerDerivation*work.Generated
		if r.forced.IntersectWithin(steps, r.rules, &r.first.Forest, labels, &r.own) {
			found = r.searchString(r.intersection(), Want{NBest: 1})[0]
		}
	})
	r.Work = work
	return found
}

func (r *Runner) appendWords(words []grammar.Symbol, d *search.Derivation) []grammar.Symbol {
	for _, symbol := range r.rules.Target(d.Rule) {
		if symbol.Kind() == grammar.Word {
			words = append(words, symbol)
		} else {
			words = r.appendWords(words, d.Children[symbol.ID()])
		}
	}
	return words
}
