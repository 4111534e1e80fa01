package memory

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"cairn/index/text"
)

// Hash stands for a gram, a whole source or a word. It is stored, so its function must never change.
type Hash uint64

// hashOf is FNV-1a, with its bits then mixed as SplitMix64 does. Texts of different kinds have different hashes.
func hashOf(kind Hash, s string) Hash {
	h := 0xcbf29ce484222325 ^ kind
	for i := range len(s) {
		h = (h ^ Hash(s[i])) * 0x100000001b3
	}
	return mixed(h)
}

func mixed(h Hash) Hash {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// The kinds of text.
const (
	pieceKind Hash = iota
	sourceKind
	wordKind
)

// Key returns the spelling under which two sources count as the same: single spaces, and composed characters.
func Key(typed string) string { return norm.NFC.String(strings.Join(text.Fields(typed), " ")) }

// SourceHash stands for a whole source.
func SourceHash(typed string) Hash { return hashOf(sourceKind, Key(typed)) }

// WordHash stands for a word in any case.
func WordHash(word string) Hash { return hashOf(wordKind, strings.ToLower(word)) }

// Grams returns the hashes by which a source is found, each once. A gram is a piece, or two adjacent pieces, of
// which one may be an end of the source. A piece is a run of letters and digits in lower case, or one character of a
// script that has no spaces. So the grams do not depend on how any model cuts the source into words.
//
//	L'été, déjà!      l    été    déjà    start+l    l+été    été+déjà    déjà+end
func Grams(source string) (grams []Hash) {
	const boundary Hash = 0
	previous := boundary
	add := func(piece string) {
		hash := hashOf(pieceKind, piece)
		grams = append(grams, hash, mixed(mixed(previous)+hash))
		previous = hash
	}
	isBetween := func(r rune) bool { return !unicode.In(r, unicode.L, unicode.N, unicode.M) }
	for run := range strings.FieldsFuncSeq(strings.ToLower(norm.NFC.String(source)), isBetween) {
		start := 0
		wasUnspaced := false
		for at, r := range run {
			if at > 0 && (isUnspaced(r) || wasUnspaced) {
				add(run[start:at])
				start = at
			}
			wasUnspaced = isUnspaced(r)
		}
		add(run[start:])
	}
	if grams == nil {
		return nil
	}
	grams = append(grams, mixed(mixed(previous)+boundary))
	slices.Sort(grams)
	return slices.Compact(grams)
}

// isUnspaced reports whether a character is of a script that has no spaces between words. The list is part of the format.
func isUnspaced(r rune) bool {
	const firstThai = 0xe00
	return r >= firstThai && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar)
}
