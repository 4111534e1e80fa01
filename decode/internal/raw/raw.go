// Package raw turns ordinary text into a model's words, and a model's words back into
// ordinary text. It knows no language. Unicode's rules (UAX #29) say where words and
// sentences may end, and the model's vocabulary settles what they leave open.
//
//	typed     Dr. Dupont lit l’été.
//	tokens    dr.  Dupont  lit  l&apos;  été  .
package raw

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Vocabulary looks a word up in a model.
type Vocabulary func(word string) (entry Entry, known bool)

// Entry is what a model knows of a word.
type Entry struct {
	// ByFrequency is the word's place among all of them, with the most frequent at 0.
	ByFrequency uint32
	// IsSource says that the source side of a rule starts with it. If not, it may
	// be a word of the target language only.
	IsSource bool
}

// Span is some bytes of a text; End is exclusive.
type Span struct{ Start, End int }

// Token is a part of a text that is one word to a model.
type Token struct {
	Span
	// Typed is the text of the span, and Word the model's spelling, which has no white space.
	Typed, Word string
	// Whole says that it must not be translated: a URL, an address, a number, a placeholder,
	// or the hyphen of a compound.
	Whole bool
	// touches says on which sides it was typed with no space from a word.
	touches sides
	// isInside says that it is among marks that stand between two words with no space, as in std::map.
	isInside bool
	cost     cost
}

// sides is a fact about the left and the right of a word.
type sides struct{ left, right bool }

func firstRune(s string) rune {
	r, _ := utf8.DecodeRuneInString(s)
	return r
}

func lastRune(s string) rune {
	r, _ := utf8.DecodeLastRuneInString(s)
	return r
}

func consistsOf(s string, test func(rune) bool) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return !test(r) })
}

func isSpace(r rune) bool {
	const zeroWidthSpace = '\u200b'
	return unicode.IsSpace(r) || r == zeroWidthSpace
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isWordPart(r rune) bool { return unicode.In(r, unicode.L, unicode.N, unicode.M) }

// isUnspaced reports whether a character is of a script that has no spaces between words.
func isUnspaced(r rune) bool {
	const prolongedSound = 'ー' // which belongs to both kana scripts, and so to neither table
	return r == prolongedSound || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar)
}

// IsUnspaced reports whether a word starts with such a character.
func IsUnspaced(word string) bool { return isUnspaced(firstRune(word)) }

func isSpacedWordPart(r rune) bool { return isWordPart(r) && !isUnspaced(r) }

// isWideMark reports whether a punctuation mark has room for a space in its own width, as 。 does.
func isWideMark(r rune) bool {
	kind := width.LookupRune(r).Kind()
	return unicode.IsPunct(r) && (kind == width.EastAsianWide || kind == width.EastAsianFullwidth)
}

// NoVocabulary knows no word.
func NoVocabulary(string) (Entry, bool) { return Entry{}, false }

// IsBoundary reports whether a place in a text is not inside a word.
func IsBoundary(text string, at int) bool {
	return at == 0 || at == len(text) || !isSpacedWordPart(lastRune(text[:at])) || !isSpacedWordPart(firstRune(text[at:]))
}
