package request

import (
	"slices"

	"cairn/decode/internal/parse"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
)

// A term's label decides which gaps it may fill. It gets the labels that the model would give
// its words, and the labels of unknown words. So if "das buch" parses as an NP, the term moves
// where an NP would. If that leaves one label for unknown words and no other, nothing is known
// of the term, and it gets every label.

// labelTerms returns the labels of each term, by its word. It uses the rules for parses of its
// own, so they must be reset afterwards.
func (s *State) labelTerms() map[grammar.Symbol][]uint32 {
	labels := map[grammar.Symbol][]uint32{}
	var terms, words []arc
	for _, a := range s.graph.arcs {
		if a.translations == nil {
			continue
		}
		terms = append(terms, a)
		for _, word := range a.words {
			words = append(words, arc{word: s.words[word], words: []int{word}})
		}
	}
	if terms == nil || s.isHiero() {
		for _, term := range terms {
			labels[term.word] = []uint32{s.rules.Config.Fallbacks[0].LHS}
		}
		return labels
	}
	s.rules.Reset(wordsOf(words), s.givenLabels()...)
	s.rules.AddTable(rules.Brought, s.givenRules)
	copies, _ := s.copyRules(words)
	s.addMadeRules(copies)
	if s.termParser == nil {
		s.termParser = parse.New(s.rules, s.meter)
	}
	var phrase parse.Input
	for _, term := range terms {
		phrase.Graph.SetSentence(wordsOf(words[:len(term.words)]))
		words = words[len(term.words):]
		labels[term.word] = s.labelsOfTerm(s.termParser.Covering(&phrase))
	}
	return labels
}

func wordsOf(arcs []arc) (words []grammar.Symbol) {
	for _, a := range arcs {
		words = append(words, a.word)
	}
	return words
}

// termRuleBytes is about what a rule takes until the set has copied it.
const termRuleBytes = 250

func (s *State) hasGlue() bool {
	return slices.ContainsFunc(s.spec.Tables, func(t grammar.Table) bool { return t.Glue && !t.Structural })
}

// isHiero reports whether there is only the label of unknown words, and the glue's label.
func (s *State) isHiero() bool {
	return len(s.rules.Meta.Labels) == 2 && len(s.rules.Config.Fallbacks) == 1 && s.hasGlue() && s.Rules == nil
}

// labelsOfTerm takes the labels that its words parse as.
func (s *State) labelsOfTerm(parsed []uint32) []uint32 {
	labels := s.forPhrases(parsed)
	for _, fallback := range s.rules.Config.Fallbacks {
		labels = append(labels, fallback.LHS)
	}
	slices.Sort(labels)
	labels = slices.Compact(labels)
	if len(labels) > min(len(s.rules.Config.Fallbacks), 1) {
		return labels
	}
	every := make([]uint32, s.rules.Labels)
	for label := range every {
		every[label] = uint32(label)
	}
	labels = append(labels, s.forPhrases(every)...)
	slices.Sort(labels)
	return slices.Compact(labels)
}

// forPhrases returns the labels that a rule with no gaps would have in place of some. It
// leaves out the goal if glue builds that.
func (s *State) forPhrases(labels []uint32) (plain []uint32) {
	for _, label := range labels {
		name := s.rules.LabelName(label)
		if name == s.spec.Goal && s.hasGlue() {
			continue
		}
		id, isShallow := s.rules.Label(index.ShallowLabel(name, 0))
		if !isShallow || s.rules.Meta.Shallow == 0 {
			id, _ = s.rules.Label(name)
		}
		plain = append(plain, id)
	}
	return plain
}

func (s *State) termRules(labels map[grammar.Symbol][]uint32) (terms []rules.Extra) {
	for _, a := range s.graph.arcs {
		for _, label := range labels[a.word] {
			for _, translation := range a.translations {
				terms = append(terms, a.rule(rules.Term, label, s.targetOf(translation)))
			}
			s.meter.Charge(termRuleBytes * len(a.translations))
		}
		delete(labels, a.word) // which several arcs of a lattice may have
	}
	return terms
}
