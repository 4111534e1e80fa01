package vocab

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func TestATableNumbersAsAMapDoes(t *testing.T) {
	var table Table
	var words []string
	ids := map[string]uint32{}
	random := rand.New(rand.NewPCG(1, 1))
	for range 10 * pageIDs {
		word := strconv.Itoa(random.IntN(5 * pageIDs))[1:] // sometimes empty
		want, known := ids[word]
		if got, ok := table.ID([]byte(word)); ok != known || got != want {
			t.Fatalf("%q has the id %d, %v", word, got, ok)
		}
		if !known {
			want = uint32(len(words))
			ids[word] = want
			words = append(words, word)
		}
		if got := table.Add([]byte(word)); got != want {
			t.Fatalf("%q gets the id %d, not %d", word, got, want)
		}
	}
	if !slices.Equal(table.Words(), words) || table.Len() <= 2*pageIDs {
		t.Errorf("the table has %d words and the map %d", table.Len(), len(words))
	}
}
