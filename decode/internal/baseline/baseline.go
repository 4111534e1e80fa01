// Package baseline has the papers' parsers as the papers give them. They are the
// yardsticks of docs/papers.md, and no decoder links them.
//
// They find only the best score of a sentence. As in the papers, no span limit
// applies to any rule.
package baseline

import (
	"math"

	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Parser parses one sentence at a time.
type Parser interface {
	// Prepare takes a sentence and the trie that has been reset for it. It does
	// what the paper does before it starts the clock.
	Prepare(trie *rules.Trie, words []grammar.Symbol)
	// Parse returns the score of the best derivation, or -Inf if there is none.
	Parse() float32
}

func noScore() float32 { return float32(math.Inf(-1)) }

// goals returns the labels that may cover a sentence.
func goals(trie *rules.Trie) (labels []uint32) {
	if goal, ok := trie.Meta.Label(trie.Meta.Spec.Goal); ok {
		return []uint32{goal}
	}
	for label := range trie.Meta.Labels {
		labels = append(labels, uint32(label))
	}
	return labels
}
