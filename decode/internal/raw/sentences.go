package raw

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/clipperhouse/uax29/v2/sentences"
	"golang.org/x/text/unicode/norm"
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
	all = cutAfterMarkup(append(all, tokens[start:]))
	for _, sentence := range all {
		l.truecase(sentence)
	}
	return all
}

// isMarkup reports whether a token is a tag, or a written line break such as \n.
func (t Token) isMarkup() bool { return t.Whole && (t.Typed[0] == '<' || t.Typed[0] == '\\') }

// cutAfterMarkup also ends a sentence where markup stands between its last mark and a capital. Unicode's rules see no end there.
//
//	Done.<br>Next      Done.\nNext
func cutAfterMarkup(sentences [][]Token) (all [][]Token) {
	for _, tokens := range sentences {
		start := 0
		hasEnded := false
		for i, t := range tokens {
			if hasEnded && tokens[i-1].isMarkup() && !t.isMarkup() && unicode.IsUpper(firstRune(t.Typed)) {
				all = append(all, tokens[start:i])
				start = i
			}
			if !t.isMarkup() {
				hasEnded = consistsOf(t.Typed, isStop)
			}
		}
		all = append(all, tokens[start:])
	}
	return all
}

func isStop(r rune) bool { return unicode.Is(unicode.Sentence_Terminal, r) }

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
		followsNumber := len(sentence) > 2 && sentence[len(sentence)-3].Whole // as a unit does
		return before.End < last.Start || !l.seemsAbbreviated(before, followsNumber)
	}
	// The vocabulary has joined an abbreviation to its full stop.
	return !strings.HasSuffix(last.Typed, ".") || !strings.ContainsFunc(last.Typed, isWordPart)
}

// seemsAbbreviated reports whether a full stop after a token is likely to be part of it,
// though the vocabulary does not have the two as one word.
func (l *line) seemsAbbreviated(t Token, followsNumber bool) bool {
	length := utf8.RuneCountInString(t.Typed)
	first := firstRune(t.Typed)
	switch {
	case isNumber(t.Typed): // in a language that writes ordinals so
		return length <= 2 && min(l.costOf("1."), l.costOf("2."), l.costOf("3.")) < notSourceCost
	case t.Whole:
		return false
	case length == 1: // an initial
		return unicode.IsUpper(first) || unicode.IsLower(first) && t.cost >= notSourceCost
	case length == 2 && unicode.IsLower(first): // vs, cf
		hasNoVowel := first < utf8.RuneSelf && !strings.ContainsAny(norm.NFD.String(t.Typed), "aeiouy")
		return !followsNumber && (t.cost >= notSourceCost || hasNoVowel)
	case length == 2: // Dr, St
		return unicode.IsUpper(first) && unicode.IsLower(lastRune(t.Typed)) && t.cost >= notSourceCost
	}
	return strings.Contains(t.Typed, ".") && length <= 5 // U.S, z.B
}

// truecase gives a sentence's first word its most frequent spelling, since its capital says nothing. The same goes
// for each word of a sentence in capitals.
func (l *line) truecase(sentence []Token) {
	i := slices.IndexFunc(sentence, func(t Token) bool { return strings.ContainsFunc(t.Typed, isWordPart) })
	if i < 0 {
		return
	}
	saysNothing := sentence[i : i+1]
	if IsInCapitals(sentence) {
		saysNothing = sentence
	}
	for i, t := range saysNothing {
		if !t.Whole && strings.ContainsFunc(t.Typed, isWordPart) {
			saysNothing[i].Word = l.cheapest(t.Span).Word
		}
	}
}

// IsInCapitals reports whether all of a sentence's words are in capitals. A short word alone, such as OK, does not count.
func IsInCapitals(sentence []Token) bool {
	const leastLetters = 4
	letters := 0
	for _, t := range sentence {
		for _, r := range t.Typed {
			switch {
			case t.Whole || !unicode.IsLetter(r) || r == 'ß':
			case !unicode.IsUpper(r):
				return false
			default:
				letters++
			}
		}
	}
	return letters >= leastLetters
}
