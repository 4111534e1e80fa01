package lmfile

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"cairn/index/ngram"
)

// plainModel is a back-off model as a map from n-grams to their two numbers.
type plainModel struct {
	order int
	words []string
	grams map[string][2]float32
}

// randomModel has n-grams whose contexts and suffixes are often missing, some
// with <unk>, and contexts whose back-off is 0.
func randomModel(random *rand.Rand) plainModel {
	m := plainModel{order: 1 + random.IntN(6), words: []string{"<s>", "</s>", "<unk>"}, grams: map[string][2]float32{}}
	if random.IntN(10) == 0 {
		m.order = ngram.MaxOrder
	}
	for i := range []int{2, 10, 400}[random.IntN(3)] {
		m.words = append(m.words, fmt.Sprint("w", i))
	}
	add := func(words []string) {
		values := [2]float32{-5 * random.Float32()}
		if len(words) < m.order && random.IntN(3) > 0 {
			values[1] = 0.2 - random.Float32()
		}
		m.grams[strings.Join(words, " ")] = values
	}
	for i := range m.words {
		add(m.words[i : i+1])
	}
	first := 2 + random.IntN(2) // with or without <unk>
	for range random.IntN(300) {
		sentence := slices.Concat([]string{"<s>"}, randomWords(random, m.words[first:]), []string{"</s>"})
		for range 12 {
			start := random.IntN(len(sentence))
			add(sentence[start:min(start+1+random.IntN(m.order), len(sentence))])
		}
	}
	return m
}

// randomWords favours the first words, so that n-grams recur.
func randomWords(random *rand.Rand, words []string) (out []string) {
	for range random.IntN(20) {
		out = append(out, words[random.IntN(1+random.IntN(1+random.IntN(len(words))))])
	}
	return out
}

func (m plainModel) sections() [][]string {
	sections := make([][]string, m.order)
	for _, gram := range slices.Sorted(maps.Keys(m.grams)) {
		order := len(strings.Fields(gram))
		sections[order-1] = append(sections[order-1], fmt.Sprintf("%v\t%s\t%v\n", m.grams[gram][0], gram, m.grams[gram][1]))
	}
	return sections
}

// arpa lists the unigrams in a fixed order, and the rest in a random one.
func (m plainModel) arpa(random *rand.Rand) string {
	header := "\\data\\\n"
	body := ""
	for i, lines := range m.sections() {
		if i > 0 {
			random.Shuffle(len(lines), func(a, b int) { lines[a], lines[b] = lines[b], lines[a] })
		}
		header += fmt.Sprintf("ngram %d=%d\n", i+1, len(lines))
		body += fmt.Sprintf("\\%d-grams:\n%s", i+1, strings.Join(lines, ""))
	}
	return header + body + "\\end\\\n"
}

// prob is the definition of a back-off model.
func (m plainModel) prob(words []string) float64 {
	if values, ok := m.grams[strings.Join(words, " ")]; ok {
		return float64(values[0])
	}
	return float64(m.grams[strings.Join(words[:len(words)-1], " ")][1]) + m.prob(words[1:])
}

func (m plainModel) score(sentence []string, order int) (total float64) {
	words := slices.Concat([]string{"<s>"}, sentence, []string{"</s>"})
	for i := 1; i < len(words); i++ {
		if _, known := m.grams[words[i]]; !known {
			words[i] = "<unk>"
		}
		total += m.prob(words[max(i+1-order, 0) : i+1])
	}
	return total
}

func randomSetup(random *rand.Rand) setup {
	return setup{
		memory:    1 << (13 + random.IntN(8)),
		cache:     1 << random.IntN(22),
		threads:   1 + random.IntN(3),
		blockRows: 1 << random.IntN(9),
		ruleWords: []string{"w7", "source-only", "w1"},
	}
}

func TestRandomModelsScoreAsAPlainMapDoes(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		plain := randomModel(random)
		s := randomSetup(random)
		order := plain.order
		if seed%5 == 0 {
			order = 1 + random.IntN(order)
			s.maxOrder = order
		}
		shared, err := s.convert(plain.arpa(random))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if !shared.Knows(shared.id("w1")) || shared.Knows(shared.id("source-only")) || shared.Knows(shared.id("<unk>")) || shared.Order() != order {
			t.Fatalf("seed %d: the model has the wrong words or order", seed)
		}
		vocabulary := append([]string{"w0", "w1", "source-only", "stranger"}, plain.words[2:]...)
		var readers sync.WaitGroup
		for i, model := range []*ngram.Model{shared.Model, shared.Private(), shared.Private()} {
			readers.Go(func() {
				own := rand.New(rand.NewPCG(seed, uint64(i)))
				m := stored{Model: model, words: shared.words}
				for range 30 {
					sentence := randomWords(own, vocabulary)
					got := m.score(strings.Join(sentence, " "))
					if want := plain.score(sentence, order); math.Abs(got-want) > 1e-4 {
						t.Errorf("seed %d, %+v: %q scores %f, not %f", seed, s, sentence, got, want)
						return
					}
				}
			})
		}
		readers.Wait()
	}
}

// A decoder's states are right only if a match says when it can be extended, and
// small only if it says so no more often than that.
func TestMatchesSayWhetherTheyCanBeExtended(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 2))
		plain := randomModel(random)
		m, err := randomSetup(random).convert(plain.arpa(random))
		if err != nil {
			t.Fatal(err)
		}
		extendsLeft := map[string]bool{}
		extendsRight := map[string]bool{}
		for gram, values := range plain.grams {
			words := strings.Fields(gram)
			extendsRight[gram] = extendsRight[gram] || values[1] != 0
			for start := range words {
				for end := start + 1; end <= len(words); end++ {
					part := strings.Join(words[start:end], " ")
					extendsLeft[part] = extendsLeft[part] || start > 0
					extendsRight[part] = extendsRight[part] || end < len(words)
				}
			}
		}
		for part, left := range extendsLeft {
			var ids []uint32
			for _, word := range slices.Backward(strings.Fields(part)) {
				ids = append(ids, m.id(word))
			}
			got := m.Lookup(ids[1:], ids[0], new([ngram.MaxOrder]float32))
			if got.Length != len(ids) || got.ExtendsLeft != left || (got.Context == len(ids)) != extendsRight[part] {
				t.Fatalf("seed %d: %q gives %+v; it extends left: %v, right: %v", seed, part, got, left, extendsRight[part])
			}
		}
	}
}

func TestTheFileDependsOnlyOnTheNGramsAndWritesThemBack(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 3))
		plain := randomModel(random)
		one := randomSetup(random)
		other := randomSetup(random)
		one.quantize = seed%3 == 0
		other.quantize = one.quantize
		other.blockRows = one.blockRows
		first, err := one.convert(plain.arpa(random))
		if err != nil {
			t.Fatal(err)
		}
		second, err := other.convert(plain.arpa(random))
		if err != nil || !bytes.Equal(first.file, second.file) {
			t.Fatalf("seed %d: another order of lines, memory or threads changes the file; %v", seed, err)
		}
		var written strings.Builder
		if err := first.WriteARPA(&written, first.words.Word); err != nil {
			t.Fatal(err)
		}
		tolerance := 0.0
		if one.quantize {
			tolerance = 0.05
		}
		checkEntries(t, written.String(), plain, tolerance)
		if _, err := other.convert(written.String()); err != nil {
			t.Fatalf("seed %d: what was written cannot be read: %v", seed, err)
		}
	}
}

func checkEntries(t *testing.T, arpa string, want plainModel, tolerance float64) {
	t.Helper()
	entries := 0
	for line := range strings.Lines(arpa) {
		fields := strings.Split(strings.TrimSpace(line)+"\t0", "\t")
		if len(fields) < 3 {
			continue
		}
		entries++
		var prob, backoff float32
		_, err := fmt.Sscan(fields[0]+" "+fields[2], &prob, &backoff)
		values, ok := want.grams[fields[1]]
		if err != nil || !ok || math.Abs(float64(prob-values[0])) > tolerance || math.Abs(float64(backoff-values[1])) > tolerance {
			t.Fatalf("%q should have %v", line, values)
		}
	}
	if entries != len(want.grams) {
		t.Fatalf("%d of %d n-grams were written", entries, len(want.grams))
	}
}
