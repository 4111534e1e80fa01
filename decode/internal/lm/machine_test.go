package lm

import (
	"math"
	"math/rand/v2"
	"testing"

	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/store"
)

// The test's words have the ids from firstWord up to, but without, vocabulary.
const (
	firstWord  = grammar.End + 1
	vocabulary = firstWord + 4
)

func randomWords(r *rand.Rand, n int) (words []uint32) {
	for range n {
		words = append(words, firstWord+r.Uint32N(vocabulary-firstWord))
	}
	return words
}

func randomModel(t *testing.T, r *rand.Rand, order int, weight float64) index.WeightedLM {
	b := ngram.Builder{Order: order}
	var ids []uint32
	for id := range vocabulary {
		ids = append(ids, b.AddWord(string(rune('a'+id)), ngram.Entry{Prob: -1 - r.Float32(), Backoff: -r.Float32()}))
	}
	for n := 2; n <= order; n++ {
		for range 4 * n {
			backoff := float32(0)
			if n < order && r.IntN(2) == 0 {
				backoff = -r.Float32()
			}
			b.Add(randomWords(r, n), -r.Float32(), backoff)
		}
	}
	model, err := ngram.Open(store.InMemory(b.Bytes(ids, nil)))
	if err != nil {
		t.Fatal(err)
	}
	return index.WeightedLM{Model: model, Weight: weight}
}

// bracketed builds the fragment of some words out of random parts. Its score is the whole one.
func bracketed(m *Machine, r *rand.Rand, words []uint32) (f Fragment) {
	for len(words) > 0 {
		n := r.IntN(len(words))
		if r.IntN(3) == 0 || len(words) == 1 {
			m.Word(&f, words[0])
			words = words[1:]
			continue
		}
		part := bracketed(m, r, words[:n]) // which may be empty
		f.Score += part.Score
		m.Append(&f, part.State)
		words = words[n:]
	}
	return f
}

func TestEveryBracketingScoresAsTheWordsDoFromLeftToRight(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		models := []index.WeightedLM{randomModel(t, r, 2+r.IntN(4), 1), randomModel(t, r, 2+r.IntN(4), -0.5)}
		m := New(models)
		for range 100 {
			m.Reset()
			words := randomWords(r, 1+r.IntN(10))
			var target []grammar.Symbol
			for _, word := range words {
				target = append(target, grammar.Word.Of(word))
			}
			want := 0.0
			for _, model := range models {
				want += model.Weight * model.Score(target)
			}
			if got := bracketed(m, r, words).Score; math.Abs(float64(got)-want) > 1e-4 {
				t.Fatalf("%v scores %g, not %g", words, got, want)
			}
		}
	}
}

func TestAStateHasOnlyTheBoundaryWords(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	m := New([]index.WeightedLM{randomModel(t, r, 3, 1)})
	m.Reset()
	for range 200 {
		words := randomWords(r, 7)
		first := bracketed(m, r, words).State
		words[3] = randomWords(r, 1)[0]
		second := bracketed(m, r, words).State
		if prefix, context := m.Revealed(first.Partial()); first != second || prefix > 2 || context > 2 {
			t.Fatalf("%v has the states %v and %v, with %d and %d words", words, first, second, prefix, context)
		}
	}
}
