package acceptance

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/compile/corpus"
	"cairn/index"
	"cairn/index/grammar"
)

// corpora returns the folder of texts that stands beside the reference models.
func corpora(t *testing.T) system { return system{dir: reference(t, "../corpora")} }

func estimate(t *testing.T, opts corpus.LMOptions, texts ...string) (arpa string) {
	for i, text := range texts {
		texts[i] = filepath.Join(corpora(t).dir, text)
	}
	opts.TempDir = t.TempDir()
	out, err := os.Create(filepath.Join(opts.TempDir, "lm.arpa"))
	must(t, err)
	_, err = corpus.EstimateLM(t.Context(), out, texts, opts)
	must(t, errors.Join(err, out.Close()))
	return out.Name()
}

// matchesKenLM checks a compiled model's language model against a column of
// KenLM's sentence totals, and against its counts of n-grams.
func matchesKenLM(t *testing.T, dir string, column int, counts ...int64) {
	model, err := index.Open(dir, 32<<20)
	must(t, err)
	for i, got := range model.LMs[0].Counts() {
		if got != counts[i] {
			t.Errorf("there are %d %d-grams, not %d", got, i+1, counts[i])
		}
	}
	reader := model.NewReader()
	totals := corpora(t).rows(t, "reference/log10.tsv", "\t")
	for i, words := range corpora(t).rows(t, "multi30k/test.en", " ") {
		sentence := []grammar.Symbol{grammar.Word.Of(grammar.Begin)}
		for _, word := range append(words, "</s>") {
			id, _ := reader.WordID(word)
			sentence = append(sentence, grammar.Word.Of(id))
		}
		if got := model.LMs[0].Score(sentence); math.Abs(got-number(t, totals[i][column])) > 0.001 {
			t.Errorf("line %d: got %f, want %s", i+1, got, totals[i][column])
		}
	}
	must(t, reader.Err())
	reader.Close()
	must(t, model.Close())
}

func compileWithLM(t *testing.T, arpa string) string {
	return load(t, "n-ary/joshua.config", compile.Options{LMs: []string{arpa}}).model
}

func TestEstimatesAreLmplzs(t *testing.T) {
	arpa := estimate(t, corpus.LMOptions{}, "multi30k/train.en")
	entries := map[string][]string{}
	for _, row := range (system{}).rows(t, arpa, "\t") {
		if len(row) > 1 {
			entries[row[1]] = row
		}
	}
	for _, want := range corpora(t).rows(t, "reference/ngrams.tsv", "\t") {
		got := entries[want[1]]
		if len(got) != len(want) {
			t.Fatalf("got %q, want %q", got, want)
		}
		for field := 0; field < len(want); field += 2 {
			if math.Abs(number(t, got[field])-number(t, want[field])) > 1e-4 {
				t.Errorf("got %s, want %s", strings.Join(got, " "), strings.Join(want, " "))
			}
		}
	}
	matchesKenLM(t, compileWithLM(t, arpa), 0, 10_213, 80_002, 174_840, 244_283, 272_048)

	pruned := estimate(t, corpus.LMOptions{Prune: []int{0, 0, 1}}, "multi30k/train.en")
	matchesKenLM(t, compileWithLM(t, pruned), 1, 10_213, 80_002, 33_807, 26_850, 16_152)
}

func TestFrHieroWithTheLargeModel(t *testing.T) {
	arpa := estimate(t, corpus.LMOptions{}, "english.txt.bz2", "europarl/train.en", "multi30k/train.en")
	s := load(t, "fr-hiero/moses.ini", compile.Options{LMs: []string{arpa}})
	matchesKenLM(t, s.model, 2, 149_458, 3_042_723, 11_067_151, 19_266_100, 23_280_169)
	s.gapAtMost(t, 0.0575, "auto")
}
