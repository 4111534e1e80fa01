package request

import (
	"math"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/recall"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/links"
)

// This file turns the rules of a sentence's neighbours into rules of the model.

// extractRemembered must come after the terms have been found.
func (s *State) extractRemembered() {
	s.remembered.Rules = s.remembered.Rules[:0]
	if len(s.Neighbours) == 0 || s.spec.Input.Tree || len(s.rules.Config.Fallbacks) == 0 {
		return
	}
	sentence := recall.Sentence{IsFixed: s.InTerms(), WithGaps: s.isHiero(), Novelties: s.novelties, Signature: s.Signature}
	known := float64(s.rules.Meta.Words)
	for at, word := range s.Words {
		sentence.Words = append(sentence.Words, input.Unescape(word, &s.spec.Input))
		// A word's id is its place by frequency.
		place := min(float64(s.words[at].ID()), known)
		sentence.Commonness = append(sentence.Commonness, float32(1-math.Log1p(place)/math.Log1p(known)))
	}
	s.remembered.Extract(&sentence, s.Neighbours)
}

// isRemembered reports whether a rule of a neighbour translates one of the sentence's words alone.
func (s *State) isRemembered(word int) bool {
	for i := range s.remembered.Rules {
		source := arena.Part(s.remembered.Symbols, s.remembered.Rules[i].Source)
		if len(source) == 1 && s.words[source[0].ID()] == s.words[word] {
			return true
		}
	}
	return false
}

// novelties says by how many powers of ten the language models find each word less likely than a usual word.
// They have never seen a learned pair, and would otherwise keep its new words out.
func (s *State) novelties(target []string) []float32 {
	const context, usualCost = 2, 1.5
	symbols := s.targetOf(target)
	novelties := make([]float32, len(symbols))
	lms := s.rules.Config.Scorer.LMs
	for i := 0; i < len(symbols) && !s.rules.Config.NoLM; i++ {
		before := symbols[max(i-context, 0):i]
		for _, lm := range lms {
			cost := lm.Score(before) - lm.Score(before[:len(before)+1])
			novelties[i] += float32(max(cost-usualCost, 0) / float64(len(lms)))
		}
	}
	return novelties
}

// rememberedRules yields the rules that extractRemembered has found, under each label of unknown words.
func (s *State) rememberedRules(yield func(*rules.Extra) bool) {
	x := &s.remembered
	if len(x.Rules) == 0 {
		return
	}
	var features []uint32
	for _, w := range recall.Weights(true) {
		features = append(features, s.rules.Feature(w.Name))
	}
	targets := make([][]grammar.Symbol, len(s.Neighbours))
	rule := rules.Extra{Reason: rules.Remembered}
	for i := range x.Rules {
		found := &x.Rules[i]
		rule.Links = arena.Part(x.Links, found.Links)
		s.setRememberedSides(&rule.Rule, found, targets)
		for _, fallback := range s.rules.Config.Fallbacks {
			rule.LHS = fallback.LHS
			rule.Sparse = rule.Sparse[:0]
			for feature, value := range found.Features {
				if value != 0 {
					rule.Sparse = append(rule.Sparse, grammar.Value{Feature: features[feature], Value: value})
				}
			}
			s.addTemplateFeatures(&rule.Rule, s.rules.LabelName)
			if !yield(&rule) {
				return
			}
		}
	}
}

// setRememberedSides spells a rule in the model's symbols. targets keeps the symbols of each neighbour's target
// that have been looked up, with 0 for the others.
func (s *State) setRememberedSides(rule *grammar.Rule, found *recall.Rule, targets [][]grammar.Symbol) {
	rule.Source = rule.Source[:0]
	for _, symbol := range arena.Part(s.remembered.Symbols, found.Source) {
		if symbol.Kind() == grammar.Word {
			rule.Source = append(rule.Source, s.words[symbol.ID()])
		} else {
			rule.Source = append(rule.Source, grammar.Gap.Of(s.rules.Config.Fallbacks[0].LHS))
		}
	}
	words := s.Neighbours[found.Neighbour].Words[links.Target]
	if targets[found.Neighbour] == nil {
		targets[found.Neighbour] = make([]grammar.Symbol, len(words))
	}
	rule.Target = rule.Target[:0]
	for _, symbol := range arena.Part(s.remembered.Symbols, found.Target) {
		if symbol.Kind() == grammar.Word {
			known := &targets[found.Neighbour][symbol.ID()]
			if known.Kind() != grammar.Word {
				*known = s.symbol(input.Escape(words[symbol.ID()], &s.spec.Input))
			}
			symbol = *known
		}
		rule.Target = append(rule.Target, symbol)
	}
}
