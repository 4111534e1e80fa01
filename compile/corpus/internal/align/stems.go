package align

import (
	"strings"
	"unicode"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/vocab"
)

// A rare word says little about its own links. So it is aligned as if it were the most
// frequent word that has the same stem, which is its first letters in lower case.
//
//	word       spielt  spielen  Spielende  Spiegel
//	count      900     400      2          3
//	stand-in   spielt  spielen  spielt     Spiegel
const (
	stemLetters = 5
	leastCount  = 20 // of a word that stands for itself
)

// stemOf returns a whole word that has anything but letters.
func stemOf(word string) string {
	if strings.ContainsFunc(word, func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M) }) {
		return word
	}
	letters := 0
	for at, r := range word {
		if unicode.IsLetter(r) {
			letters++
		}
		if letters > stemLetters {
			return strings.ToLower(word[:at])
		}
	}
	return strings.ToLower(word)
}

// wordCounts has how often each word occurs, by side and id.
type wordCounts [2][]int64

func newWordCounts(c *bitext.Corpus) (counts wordCounts) {
	for side, words := range c.Words {
		counts[side] = make([]int64, words.Len())
	}
	return counts
}

func (c wordCounts) add(pair *bitext.Pair) {
	for side, words := range pair.Words {
		for _, word := range words {
			c[side][word]++
		}
	}
}

// standIns has the word that each word is aligned as, by side and id. If it is empty, every word stands for itself.
type standIns [2][]uint32

func standInsOf(words *vocab.Table, counts []int64) []uint32 {
	commonest := map[string]uint32{} // by stem
	for id, count := range counts {
		stem := stemOf(words.Word(uint32(id)))
		if best, ok := commonest[stem]; !ok || count > counts[best] {
			commonest[stem] = uint32(id)
		}
	}
	ids := make([]uint32, len(counts))
	for id, count := range counts {
		ids[id] = uint32(id)
		if count < leastCount {
			ids[id] = commonest[stemOf(words.Word(uint32(id)))]
		}
	}
	return ids
}

func (s *standIns) replace(pair *bitext.Pair) {
	for side, ids := range s {
		for i := 0; i < len(pair.Words[side]) && ids != nil; i++ {
			pair.Words[side][i] = ids[pair.Words[side][i]]
		}
	}
}
