package spool

import (
	"math/rand/v2"
	"testing"
)

// The words are so alike, and so many, that they share their ends and take each other's entries among the recent words.
func TestAWordKeepsItsIDAndItsCount(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var n names
	ids := map[string]uint32{}
	counts := map[string]int64{}
	for range 200_000 {
		word := make([]byte, random.IntN(19))
		for i := range word {
			word[i] = "\x00a"[random.IntN(2)]
		}
		if _, isKnown := ids[string(word)]; !isKnown {
			ids[string(word)] = uint32(len(ids))
		}
		counts[string(word)]++
		if got := n.Word(word); got != ids[string(word)] {
			t.Fatalf("%q has the id %d, not %d", word, got, ids[string(word)])
		}
	}
	for word, id := range ids {
		if got := n.words.counts[id]; got != counts[word] {
			t.Fatalf("%q has the count %d, not %d", word, got, counts[word])
		}
	}
}
