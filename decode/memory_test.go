package decode_test

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

func TestASentenceIsRefusedPastItsMemoryBudget(t *testing.T) {
	files, sentences := largeStringSystem()
	model := compileFiles(t, files, compile.Options{})
	long := strings.Join(sentences, " ")
	for name, c := range map[string]struct {
		opts    decode.Options
		request decode.Request
	}{
		"forest": {decode.Options{MaxSpan: new(0), PopLimit: new(0)}, decode.Request{Input: long}},
		"search": {decode.Options{Search: "cube", PopLimit: new(0)}, decode.Request{Input: sentences[0]}},
		"list":   {decode.Options{PopLimit: new(10)}, decode.Request{Input: long, NBest: 100_000}},
		"text":   {decode.Options{PopLimit: new(10)}, decode.Request{Input: sentences[0] + " " + strings.Repeat("x", 100_000), NBest: 1000}},
	} {
		c.opts.MaxMemory = 16 << 20
		d := open(t, model, c.opts)
		if _, err := d.Do(t.Context(), c.request); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), "more than 16 MB") {
			t.Errorf("%s: got %v", name, err)
		}
		if got := best(t, d, "s1"); got.Text == "" {
			t.Errorf("%s: the next sentence gives %+v", name, got)
		}
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestASentencesBytesAreCloseToTheHeapsAndTrimFreesThem(t *testing.T) {
	files, sentences := largeStringSystem()
	d := open(t, compileFiles(t, files, compile.Options{}), decode.Options{Search: "cube", PopLimit: new(300), MaxSpan: new(0)})
	before := liveHeap()
	r, err := d.Translate(t.Context(), strings.Join(sentences[:4], " "))
	must(t, err)
	if held := liveHeap() - before; r.Stats.Bytes < held*7/10 || r.Stats.Bytes > held*13/10 {
		t.Errorf("the sentence is said to take %d bytes, and the heap has grown by %d", r.Stats.Bytes, held)
	}
	d.Trim()
	if left := liveHeap() - before; left > r.Stats.Bytes/4 {
		t.Errorf("%d of %d bytes are left", left, r.Stats.Bytes)
	}
}

// The list's scores are computed afresh from whole translations, so they do not depend
// on the states that the search joined them by.
func TestTheSearchAddsNoBackoffsToAFlatUnknownWord(t *testing.T) {
	for seed := range seeds(30) {
		r := rand.New(rand.NewPCG(uint64(seed), 9))
		s := randomSystem(r, "joshua")
		for _, lm := range s.lms {
			for ngram := range lm.grams {
				if strings.Contains(ngram, "<unk>") {
					delete(lm.grams, ngram)
				}
			}
		}
		files := s.files()
		files["config"] = strings.ReplaceAll(files["config"], "StateMinimizingLanguageModel", "LanguageModel -lm_type berkeleylm")
		d := open(t, compileFiles(t, files, compile.Options{}), decode.Options{PopLimit: new(0)})
		for range 5 {
			sentence := strings.Join(randomSentence(r), " ")
			if got, want := best(t, d, sentence), nbest(t, d, sentence, 500)[0]; !near(got.Score, want.Score) {
				t.Fatalf("seed %d, %q: the search chose %g, and there is %g", seed, sentence, got.Score, want.Score)
			}
		}
	}
}
