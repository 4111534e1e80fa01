package raw

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"cairn/index/grammar"
)

// kind is what a token's spacing depends on: a mark itself, or one of these names. They are stored in models.
type kind = string

const (
	anyKind      kind = ""
	digitKind    kind = "digit"
	latinKind    kind = "latin"
	letterKind   kind = "letter"
	unspacedKind kind = "unspaced"
	// wholeKind is for a placeholder, an address or the like.
	wholeKind kind = "whole"
	// noKind is for a token that no style speaks of, such as l' or a straight quote, which may face either way.
	noKind kind = "none"
)

// kindOf takes a token's text, and its character at the edge in question.
func kindOf(text string, edge rune, isWhole bool) kind {
	const longestMark = 3
	switch {
	case isWhole && !isNumber(text):
		return wholeKind
	case unicode.IsDigit(edge):
		return digitKind
	case isUnspaced(edge):
		return unspacedKind
	case unicode.Is(unicode.Latin, edge):
		return latinKind
	case isWordPart(edge):
		return letterKind
	case strings.ContainsFunc(text, isWordPart), strings.ContainsAny(text, `"'`), utf8.RuneCountInString(text) > longestMark:
		return noKind
	}
	return text
}

func isMark(k kind) bool { return k != anyKind && !isWordPart(firstRune(k)) }

// keysOf returns the pairs of kinds under which a space is counted and looked up, the most exact first.
func keysOf(left, right kind) (keys [][2]kind) {
	isWordsOfOneSort := !isMark(left) && !isMark(right) && (left == unspacedKind) == (right == unspacedKind)
	if left != noKind && right != noKind && !isWordsOfOneSort {
		keys = append(keys, [2]kind{left, right})
	}
	if isMark(right) && !opens(lastRune(left)) {
		keys = append(keys, [2]kind{anyKind, right})
	}
	if isMark(left) && !isMark(right) {
		keys = append(keys, [2]kind{left, anyKind})
	}
	return keys
}

func compareSpaces(a, b grammar.Space) int {
	return cmp.Or(strings.Compare(a.Left, b.Left), strings.Compare(a.Right, b.Right))
}

// spaceOf reports false if a style does not say what stands between two kinds.
func spaceOf(style *grammar.Style, left, right kind) (between string, ok bool) {
	for _, key := range keysOf(left, right) {
		if at, ok := slices.BinarySearchFunc(style.Spaces, grammar.Space{Left: key[0], Right: key[1]}, compareSpaces); ok {
			return style.Spaces[at].Between, true
		}
	}
	return "", false
}

// capitalOf returns a letter's capital under a style, which may be nil. usual is unicode.ToUpper or unicode.ToTitle.
func capitalOf(style *grammar.Style, letter rune, usual func(rune) rune) rune {
	if style == nil {
		return usual(letter)
	}
	for pair := range slices.Chunk([]rune(style.Capitals), 2) {
		if pair[0] == letter {
			return pair[len(pair)-1]
		}
	}
	return usual(letter)
}
