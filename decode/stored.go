package decode

import (
	"slices"
	"strings"
	"unicode/utf8"

	"cairn/decode/internal/glossary"
	"cairn/decode/internal/raw"
	"cairn/index/links"
	"cairn/index/memory"
	"cairn/index/text"
)

// This file makes a translation of a pair that has the very source of a sentence.

// memoryTable is the Derivation.Table of a stored translation, and of a rule from a stored pair.
const memoryTable = "memory"

// storedTarget is a pair's target, as the answer to a sentence.
type storedTarget struct {
	text  string
	words []string
	// spans has the place of each word in ordinary text.
	spans     []raw.Span
	alignment [][2]int
}

// obeysTerms reports whether a pair's target has a translation of each term in a sentence.
func (d *Decoder) obeysTerms(s *sentence, p *memory.Pair) bool {
	glossaries := s.Glossaries
	if s.isRaw { // the last has the tokens that pass through, which a translator may have written otherwise
		glossaries = glossaries[:len(glossaries)-1]
	}
	words := d.plainWords(s)
	isInTarget := func(translation []string) bool {
		return hasPhrase(p.Typed[links.Target], strings.Join(translation, " "))
	}
	for start := 0; start < len(words); start++ {
		translations, length := longestTerm(glossaries, words[start:])
		if length > 0 && !slices.ContainsFunc(translations, isInTarget) {
			return false
		}
		start += max(length-1, 0)
	}
	return true
}

// longestTerm returns the translations of the longest term that some words start with, and its length.
func longestTerm(glossaries []*glossary.Glossary, words []string) (translations [][]string, length int) {
	for _, terms := range glossaries {
		phrase, ok := glossary.Phrase(0), true
		for end := 0; end < len(words) && ok; end++ {
			phrase, ok = terms.Extend(phrase, words[end])
			if ok && end >= length && terms.Translations(phrase) != nil {
				translations = terms.Translations(phrase)
				length = end + 1
			}
		}
	}
	return translations, length
}

// hasPhrase reports whether a text has a phrase as whole words. At the start, the phrase may have got a capital.
func hasPhrase(typed, phrase string) bool {
	if len(typed) >= len(phrase) && strings.EqualFold(typed[:len(phrase)], phrase) && raw.IsBoundary(typed, len(phrase)) {
		return true
	}
	for at := range typed {
		if strings.HasPrefix(typed[at:], phrase) && raw.IsBoundary(typed, at) && raw.IsBoundary(typed, at+len(phrase)) {
			return true
		}
	}
	return false
}

// storedTargetOf spells a pair's target as the sentence is spelled: as ordinary text, or as tokens.
func (d *Decoder) storedTargetOf(s *sentence, p *memory.Pair) *storedTarget {
	t := &storedTarget{text: p.Typed[links.Target], words: p.Words[links.Target]}
	switch {
	case !s.isRaw:
		t.text = strings.Join(t.words, " ")
	case p.IsRaw[links.Target]:
		t.words = nil
		for _, token := range d.splitter().Tokens(t.text, raw.NoVocabulary) {
			t.words = append(t.words, token.Typed)
			t.spans = append(t.spans, token.Span)
		}
	default:
		var words []raw.Word
		for _, word := range t.words {
			words = append(words, raw.Word{Text: word})
		}
		t.text, t.spans = raw.Join(words, raw.Manner{Style: d.input.Style, Source: s.tokens})
	}
	sources := counterparts(p.Words[links.Source], s.Tokens)
	targets := counterparts(p.Words[links.Target], t.words)
	t.alignment = [][2]int{}
	for i := 0; i < len(p.Links) && len(t.words) > 0; i++ {
		t.alignment = append(t.alignment, [2]int{sources[p.Links[i][links.Source]], targets[p.Links[i][links.Target]]})
	}
	slices.SortFunc(t.alignment, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	t.alignment = slices.Compact(t.alignment)
	return t
}

// counterparts takes one text that has been cut in two ways. For each of the words, it returns the token that
// has the word's first character.
//
//	words     l'  e  @-@  mail        0  0  0  0
//	tokens    l'e-mail
func counterparts(words, tokens []string) []int {
	lengthOf := func(word string) int {
		if len(word) > 2 && word[0] == '<' { // a tag, which the words may lack
			return 0
		}
		return utf8.RuneCountInString(strings.Join(text.Fields(strings.ReplaceAll(word, "@-@", "-")), ""))
	}
	places := make([]int, len(words))
	var token, tokenStart, wordStart int
	for i, word := range words {
		for token+1 < len(tokens) && tokenStart+lengthOf(tokens[token]) <= wordStart {
			tokenStart += lengthOf(tokens[token])
			token++
		}
		places[i] = token
		wordStart += lengthOf(word)
	}
	return places
}

// storedTranslation has one rule for the whole sentence, and no features.
func (w *worker) storedTranslation(s *sentence) Translation {
	stored := s.stored
	rule := "[" + textLabel + "] ||| " + strings.Join(s.Tokens, " ") + " ||| " + strings.Join(stored.words, " ")
	root := &Derivation{Label: textLabel, End: len(s.Tokens), Rule: rule, Table: memoryTable, Target: []Piece{}}
	for _, word := range stored.words {
		root.Target = append(root.Target, Piece{Word: word})
	}
	out := (&transcript{worker: w, links: stored.alignment}).finish(root)
	out.Text = stored.text
	out.TargetOffsets = offsetsIn(stored.text, stored.spans)
	w.chargeResult(pieceBytes*len(stored.words) + textCopies*len(rule))
	return out
}

// putFirst puts a stored translation at the head of a list.
func (r *Result) putFirst(stored Translation, asked Request) {
	isDropped := func(t Translation) bool { return r.NoParse || asked.Distinct && t.Text == stored.Text }
	r.Translations = slices.Insert(slices.DeleteFunc(r.Translations, isDropped), 0, stored)
	r.Translations = r.Translations[:min(len(r.Translations), asked.NBest)]
	r.NoParse = false
}
