// Package source puts a line of input into a model's terms: it numbers the words,
// makes the parser's graph and tree, and adds the rules that copy unknown words.
package source

import (
	"slices"
	"strings"

	"cairn/decode/internal/parse"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
	"cairn/index/input"
)

// Source is the sentence that one worker is translating.
type Source struct {
	Sentence input.Sentence
	Input    parse.Input

	rules *rules.Set
	spec  *grammar.Spec

	// words has one for each arc: the sentence's, with the markers if the model has them.
	words []grammar.Symbol
	// strangers holds the words that the vocabulary lacks; their ids follow its own.
	strangers []string
	// treeLabels holds the labels of a tree as written, by the token that opens each node.
	treeLabels map[int32]string
}

// New returns a source that loads sentences for the rules of set.
func New(set *rules.Set) *Source { return &Source{rules: set, spec: &set.Meta.Spec} }

// Load starts a sentence, and resets the rules for it.
func (s *Source) Load(sentence input.Sentence) {
	s.Sentence = sentence
	s.strangers = s.strangers[:0]
	s.words = s.words[:0]
	for _, spelling := range sentence.Words {
		s.words = append(s.words, s.symbol(spelling))
	}
	noTree := s.spec.Input.Tree && sentence.Tree == nil
	if s.spec.Input.Markers && !noTree {
		s.words = slices.Insert(s.words, 0, grammar.Word.Of(grammar.Begin))
		s.words = append(s.words, grammar.Word.Of(grammar.End))
	}
	s.Input.Graph.SetSentence(s.words)
	if sentence.Tree != nil {
		s.loadTree(sentence.Tree)
		return
	}
	s.rules.Reset(s.words)
	s.addCopyRules()
}

// Empty reports whether there is nothing to parse.
func (s *Source) Empty() bool { return len(s.words) == 0 }

// symbol returns the symbol for a spelling. Markers in the input are only words.
func (s *Source) symbol(spelling string) grammar.Symbol {
	if id, ok := s.rules.Reader.WordID(spelling); ok && id != grammar.Begin && id != grammar.End {
		return grammar.Word.Of(id)
	}
	i := slices.Index(s.strangers, spelling)
	if i < 0 {
		i = len(s.strangers)
		s.strangers = append(s.strangers, spelling)
	}
	return grammar.Word.Of(s.rules.Meta.Words + uint32(i))
}

// Spelling returns a word as the output has it.
func (s *Source) Spelling(word grammar.Symbol) string {
	if known := s.rules.Meta.Words; word.ID() >= known {
		return input.Unescape(s.strangers[word.ID()-known], &s.spec.Input)
	}
	return input.Unescape(s.rules.Reader.Word(word.ID()), &s.spec.Input)
}

// markers returns the number of markers before the first word.
func (s *Source) markers() int {
	if s.spec.Input.Markers {
		return 1
	}
	return 0
}

// WordOf returns the sentence's word that an arc stands for, counted from 0. It
// reports false for a marker.
func (s *Source) WordOf(arc int32) (word int, ok bool) {
	word = int(arc) - s.markers()
	return word, 0 <= word && word < len(s.Sentence.Words)
}

// WordsBefore returns the number of the sentence's words before a vertex.
func (s *Source) WordsBefore(vertex int16) int {
	return min(max(int(vertex)-s.markers(), 0), len(s.Sentence.Words))
}

// Known reports whether the vocabulary has one of the sentence's words.
func (s *Source) Known(word int) bool { return s.words[word+s.markers()].ID() < s.rules.Meta.Words }

// addCopyRules adds the fallback rules for each different word that needs them.
func (s *Source) addCopyRules() {
	graph := &s.Input.Graph
	fallbacks := s.rules.Config.Fallbacks
	for arc := range int32(len(s.words)) {
		word := s.words[arc : arc+1]
		if first := graph.With(word[0])[0]; arc != first || !s.needsCopy(arc) {
			continue
		}
		target := s.copyOf(arc)
		for i := range fallbacks {
			s.rules.Add(&fallbacks[i], word, target)
		}
	}
}

func (s *Source) needsCopy(arc int32) bool {
	when := s.spec.Fallback.When
	if _, isWord := s.WordOf(arc); !isWord || when == grammar.Never {
		return false
	}
	if when == grammar.Always {
		return true
	}
	for table := range s.rules.Config.Tables {
		node := s.rules.Child(int32(table), s.words[arc])
		if node == rules.NoNode {
			continue
		}
		groups := s.rules.GroupsAt(node)
		for g := groups.From; g < groups.To; g++ {
			if when == grammar.Unmatched || s.rules.Groups[g].LHS == s.rules.Config.Fallbacks[0].LHS {
				return false
			}
		}
	}
	return true
}

// copyOf returns what a fallback rule writes for an arc's word: one word, or none.
func (s *Source) copyOf(arc int32) []grammar.Symbol {
	itself := s.words[arc : arc+1]
	word, isWord := s.WordOf(arc)
	if !isWord {
		return itself
	}
	policy := &s.spec.Fallback
	spelling := s.Sentence.Words[word]
	spared := policy.KeepDigits && strings.ContainsAny(spelling, "0123456789")
	if policy.Drop && !spared {
		return nil
	}
	copied := input.KeepFactors(spelling, s.spec.Input.FactorDelimiter, 1) + policy.Suffix
	if copied == spelling {
		return itself
	}
	return []grammar.Symbol{s.symbol(copied)}
}
