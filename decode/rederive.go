package decode

import (
	"math"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/search"
	"cairn/index/grammar"
)

// A translation has many derivations, and a search that finds the right words often
// misses the best of those. They all have the same LM score, so the best one in the forest
// can be found exactly, and with no language model, as in forced decoding.

// That may take leastSteps, and stepsPerDerivation for each that the search made. At the usual
// pop limit, ordinary text needs fewer. A line of 500 dots needs far more, and keeps the
// derivation that it has.
const (
	leastSteps         = 400_000
	stepsPerDerivation = 8
)

// rederive returns the forest's best derivation of the words of another.
func (w *worker) rederive(found search.Scored, labels int) search.Scored {
	words := w.appendWords(nil, found.Children[0]) // the goal's own markers are in no target
	if len(words) == 0 || len(words) >= math.MaxInt16 {
		return found
	}
	w.own.Graph.SetSentence(words)
	w.own.Parts = arena.Fill(w.own.Parts, len(words), parse.NoPart)

	stats := w.stats
	timed(&stats.Search, func() {
		steps := leastSteps + stepsPerDerivation*stats.Generated
		if w.forced.IntersectWithin(steps, w.rules, &w.first.Forest, labels, &w.own) {
			found = w.searchString(w.intersection(), Request{NBest: 1})[0]
		}
	})
	w.stats = stats
	return found
}

func (w *worker) appendWords(words []grammar.Symbol, d *search.Derivation) []grammar.Symbol {
	for _, symbol := range w.rules.Target(d.Rule) {
		if symbol.Kind() == grammar.Word {
			words = append(words, symbol)
		} else {
			words = w.appendWords(words, d.Children[symbol.ID()])
		}
	}
	return words
}
