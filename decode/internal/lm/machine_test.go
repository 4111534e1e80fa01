package lm

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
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

// randomARPA returns a model whose n-grams may lack their contexts and suffixes.
func randomARPA(r *rand.Rand, order int) string {
	spell := func(id uint32) string { return append([]string{"<unk>", "<s>", "</s>"}, "a", "b", "c", "d")[id] }
	header := "\\data\\\n"
	body := ""
	for n := 1; n <= order; n++ {
		grams := map[string]bool{}
		for id := uint32(0); n == 1 && id < vocabulary; id++ {
			grams[spell(id)] = true
		}
		for range 4 * n {
			var words []string
			for _, id := range randomWords(r, n) {
				words = append(words, spell(id))
			}
			grams[strings.Join(words, " ")] = true
		}
		header += fmt.Sprintf("ngram %d=%d\n", n, len(grams))
		body += fmt.Sprintf("\n\\%d-grams:\n", n)
		for _, gram := range slices.Sorted(maps.Keys(grams)) {
			body += fmt.Sprintf("%g\t%s", -2*r.Float32(), gram)
			if n == 1 || n < order && r.IntN(2) == 0 {
				body += fmt.Sprintf("\t%g", -r.Float32())
			}
			body += "\n"
		}
	}
	return header + body + "\n\\end\\\n"
}

// compiledModel returns a random model as the compiler stores it.
func compiledModel(t *testing.T, r *rand.Rand, order int) *ngram.Model {
	t.Chdir(t.TempDir())
	err := errors.Join(os.WriteFile("lm", []byte(randomARPA(r, order)), 0o666), os.WriteFile("rules", []byte("[X] ||| a b ||| c d ||| 1\n"), 0o666))
	if err == nil {
		_, err = compile.Compile(t.Context(), "model", []string{"rules"}, compile.Options{LMs: []string{"lm"}, Dialect: "cdec", Threads: 1})
	}
	if err != nil {
		t.Fatal(err)
	}
	model, err := index.Open("model", 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = model.Close() })
	if !model.LMs[0].HasWords() || !model.LMs[0].Knows(vocabulary-1) {
		t.Fatal("the model is not a trie over the test's words")
	}
	return model.LMs[0]
}

// format1Model returns a random model in the layout of format version 1.
func format1Model(t *testing.T, r *rand.Rand, order int) *ngram.Model {
	b := ngram.Builder{Order: order} // nothing else writes that layout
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
	return model
}

// layouts returns a maker of random models for each way in which one may be stored.
func layouts() []func(*testing.T, *rand.Rand, int) *ngram.Model {
	return []func(*testing.T, *rand.Rand, int) *ngram.Model{compiledModel, format1Model}
}

// bracketed builds the fragment of some words out of random parts. Its score includes the parts' scores.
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
	for _, random := range slices.Repeat(layouts(), 15) {
		models := []index.WeightedLM{{Model: random(t, r, 2+r.IntN(4)), Weight: 1}, {Model: random(t, r, 2+r.IntN(4)), Weight: -0.5}}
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
	for _, random := range layouts() {
		checkBoundaryWords(t, r, New([]index.WeightedLM{{Model: random(t, r, 3), Weight: 1}}))
	}
}

func checkBoundaryWords(t *testing.T, r *rand.Rand, m *Machine) {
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
