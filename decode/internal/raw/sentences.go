package raw

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/clipperhouse/uax29/v2/sentences"
)

// Sentences returns the tokens of each sentence of a text. An empty text has one sentence, with no tokens.
func (s *Splitter) Sentences(text string, vocabulary Vocabulary) (all [][]Token) {
	l := &line{text, vocabulary}
	tokens := s.Tokens(text, vocabulary)
	start := 0
	next := 0
	for candidates := sentences.FromString(text); !s.hasGivenUp() && candidates.Next(); {
		for next < len(tokens) && tokens[next].Start < candidates.End() {
			next++
		}
		if start < next && next < len(tokens) && tokens[next-1].End <= candidates.End() && l.endsSentence(tokens[start:next], tokens[next]) {
			all = append(all, tokens[start:next])
			start = next
		}
	}
	all = append(all, tokens[start:])
	for _, sentence := range all {
		l.truecase(sentence)
	}
	return all
}

// Oversized reports whether a text has a sentence of so many bytes that it cannot be a
// sensible one of maxWords. That is much quicker to find out than its tokens.
func Oversized(text string, maxWords int) bool {
	for candidates := sentences.FromString(text); len(text) > maxWords*maxWordBytes && candidates.Next(); {
		if len(candidates.Value()) > maxWords*maxWordBytes {
			return true
		}
	}
	return false
}

// endsSentence is asked where Unicode's rules would end one. They do so after any full stop
// that a capital follows, as in "Dr. Wolf".
func (l *line) endsSentence(sentence []Token, next Token) bool {
	last := sentence[len(sentence)-1]
	switch {
	case strings.Contains(l.text[last.End:next.Start], "\n"):
		return true
	case last.Whole, unicode.IsLower(firstRune(next.Typed)): // as in "Why?" she asked.
		return false
	case last.End == next.Start && !isWideMark(lastRune(last.Typed)) && !isWordPart(firstRune(next.Typed)): // as in (etc.)…
		return false
	case last.Typed == "." && len(sentence) > 1:
		before := sentence[len(sentence)-2]
		return before.End < last.Start || !l.seemsAbbreviated(before)
	}
	// The vocabulary has joined an abbreviation to its full stop.
	return !strings.HasSuffix(last.Typed, ".") || !strings.ContainsFunc(last.Typed, isWordPart)
}

// seemsAbbreviated reports whether a full stop after a token is likely to be part of it,
// though the vocabulary does not have the two as one word.
func (l *line) seemsAbbreviated(t Token) bool {
	length := utf8.RuneCountInString(t.Typed)
	first := firstRune(t.Typed)
	switch {
	case isNumber(t.Typed): // in a language that writes ordinals so
		return length <= 2 && min(l.costOf("1."), l.costOf("2."), l.costOf("3.")) < notSourceCost
	case t.Whole:
		return false
	case length == 1: // an initial
		return unicode.IsUpper(first) || unicode.IsLower(first) && t.cost >= notSourceCost
	case length == 2: // Dr, St
		return unicode.IsUpper(first) && unicode.IsLower(lastRune(t.Typed)) && t.cost >= notSourceCost
	}
	return strings.Contains(t.Typed, ".") && length <= 5 // U.S, z.B
}

// truecase gives a sentence's first word its most frequent spelling, since its capital says nothing.
func (l *line) truecase(sentence []Token) {
	i := slices.IndexFunc(sentence, func(t Token) bool { return strings.ContainsFunc(t.Typed, isWordPart) })
	if i >= 0 && !sentence[i].Whole {
		sentence[i].Word = l.cheapest(sentence[i].Span).Word
	}
}
