package tune_test

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
	"cairn/decode/tune"
)

// misweighed returns a decoder whose weights prefer the wrong translation of every word.
func misweighed(t *testing.T) *decode.Decoder {
	t.Chdir(t.TempDir())
	rules := ""
	for i, word := range strings.Fields("a b c d e") {
		rules += fmt.Sprintf("[X] ||| %s ||| right-%[1]s ||| Good=1.%d Bad=0.1\n[X] ||| %[1]s ||| wrong-%[1]s ||| Good=0.2 Bad=1.%[2]d\n", word, i)
	}
	config := "formalism=scfg\ngrammar=rules\nweights=weights\n"
	for name, content := range map[string]string{"rules": rules, "weights": "Good 0.2\nBad 0.2\n", "cdec.ini": config} {
		if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := compile.Compile(t.Context(), "model", []string{"cdec.ini"}, compile.Options{}); err != nil {
		t.Fatal(err)
	}
	d, err := decode.Open("model", decode.Options{MaxWords: 10})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	return d
}

func sentences() (all []tune.Sentence) {
	for _, input := range []string{"a b c d", "e d c b a", "b a e c", "c c d a e"} {
		all = append(all, tune.Sentence{Input: input, References: []string{"right-" + strings.ReplaceAll(input, " ", " right-")}})
	}
	return all
}

func TestEachMethodFindsTheRightWeightsOnAnyNumberOfThreads(t *testing.T) {
	for _, method := range []string{"mert", "mira", "risk"} {
		var results []tune.Round
		for _, threads := range []int{1, 3} {
			d := misweighed(t)
			var scores []float64
			best, err := tune.Run(t.Context(), d, sentences(), tune.Options{Method: method, Threads: threads, Report: func(r tune.Round) { scores = append(scores, r.BLEU) }})
			if err != nil || scores[0] != 0 || best.BLEU < 99.99 || best.BLEU != slices.Max(scores) {
				t.Fatalf("%s has the rounds %v, and returns %v, %v", method, scores, best, err)
			}
			if result, err := d.Translate(t.Context(), "e a"); err != nil || result.Translations[0].Text != "right-e right-a" {
				t.Errorf("after %s, the decoder gives %+v, %v", method, result.Translations, err)
			}
			results = append(results, best)
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Errorf("%s gives %+v on one thread, and %+v on three", method, results[0].Weights, results[1].Weights)
		}
	}
}

func TestBadOptionsAndBadSentencesAreNamed(t *testing.T) {
	d := misweighed(t)
	if _, err := tune.Run(t.Context(), d, sentences(), tune.Options{Method: "pro"}); !errors.Is(err, decode.ErrOption) {
		t.Errorf("an unknown method gives %v", err)
	}
	if _, err := tune.Run(t.Context(), d, []tune.Sentence{{Input: "a"}}, tune.Options{}); !errors.Is(err, decode.ErrOption) {
		t.Errorf("a sentence without a reference gives %v", err)
	}
	long := tune.Sentence{Input: strings.Repeat("a ", 11), References: []string{"a"}, Place: "dev:5"}
	if _, err := tune.Run(t.Context(), d, append(sentences(), long), tune.Options{}); !errors.Is(err, decode.ErrInput) || !strings.HasPrefix(err.Error(), "dev:5: ") {
		t.Errorf("a long sentence gives %v", err)
	}
}
