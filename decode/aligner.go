package decode

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"cairn/decode/internal/learned"
	"cairn/decode/internal/markup"
	"cairn/decode/internal/raw"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/links"
	"cairn/index/memory"
	"cairn/index/text"
)

// aligner cuts and aligns learned pairs for a model. It implements memory.WordTable, serves one goroutine, and must be closed.
type aligner struct {
	*lexicon
	// known holds the translations of the source words that have been asked for.
	known map[string][]memory.Translation
}

func (d *Decoder) newAligner(ctx context.Context) *aligner {
	return &aligner{d.newLexicon(ctx), map[string][]memory.Translation{}}
}

// cut returns a pair with its words.
func (a *aligner) cut(typed learned.Typed) *memory.Pair {
	p := &memory.Pair{Typed: typed.Sides, IsRaw: [2]bool{typed.IsRaw, typed.IsRaw}, Count: 1}
	for side, vocabulary := range []raw.Vocabulary{links.Source: a.source, links.Target: a.target} {
		if typed.IsRaw {
			p.Words[side] = wordsOf(slices.Concat(a.splitter.Sentences(markup.WithoutTags(typed.Sides[side]), vocabulary)...))
		} else {
			p.Words[side] = text.Fields(typed.Sides[side])
		}
	}
	return p
}

// align gives a pair its links. A pair that this model cuts into far too many words gets none.
func (a *aligner) align(p *memory.Pair) {
	lengths := p.Lengths()
	if min(lengths[0], lengths[1]) > 0 && max(lengths[0], lengths[1]) <= 2*mostPairWords {
		p.Align(a)
		return
	}
	p.SetCosts(func(links.Side, int, int) float64 { return 1 })
}

func (a *aligner) Translations(source string) []memory.Translation {
	const mostKnown = 1 << 14
	translations, ok := a.known[source]
	if ok {
		return translations
	}
	if a.model.Memory.Pairs > 0 {
		translations = a.reader.Translations(source)
	} else {
		translations = a.translationsByRules(source)
	}
	if len(a.known) == mostKnown {
		clear(a.known)
	}
	a.known[source] = translations
	return translations
}

// translationsByRules is for a model with no word table. It takes the words of the rules whose source is that word alone.
// Their features mean other things in each model, so a probability follows from a rule's rank.
func (a *aligner) translationsByRules(source string) (translations []memory.Translation) {
	const mostRules, bestProbability = 30, 0.5
	spelling := &a.model.Spec.Input
	id, ok := a.reader.WordID(input.Escape(source, spelling))
	if !ok {
		id, ok = a.reader.WordID(input.Escape(strings.ToLower(source), spelling))
	}
	if !ok || spelling.Tree {
		return nil
	}
	for rank, target := range rules.TargetsOfWord(a.reader, &a.model.Meta, grammar.Word.Of(id), mostRules) {
		cost := memory.CostOf(bestProbability / float64((rank+1)*len(target)*len(target)))
		for _, word := range target {
			hash := memory.WordHash(input.Unescape(a.reader.Word(word.ID()), spelling))
			translations = append(translations, memory.Translation{Target: uint32(hash), Costs: [2]memory.Cost{cost, cost}})
		}
	}
	slices.SortFunc(translations, func(a, b memory.Translation) int {
		return cmp.Or(cmp.Compare(a.Target, b.Target), cmp.Compare(a.Costs[links.Target], b.Costs[links.Target]))
	})
	return slices.CompactFunc(translations, func(a, b memory.Translation) bool { return a.Target == b.Target })
}
