package decode_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

const bankSentence = "der alte mann sitzt auf einer bank im park ."

func TestDoIsTranslateAndNBest(t *testing.T) {
	d := open(t, format2+"/alnf", decode.Options{})
	for _, n := range []int{0, 1, 7} {
		r, err := d.Do(t.Context(), decode.Request{Input: bankSentence, NBest: n})
		must(t, err)
		if want := nbest(t, d, bankSentence, max(n, 1)); len(want) != max(n, 1) || !reflect.DeepEqual(r.Translations, want) {
			t.Errorf("for %d, got\n%v\nwant\n%v", n, r.Translations, want)
		}
	}
	if _, err := d.Do(t.Context(), decode.Request{Input: bankSentence, NBest: -1}); !errors.Is(err, decode.ErrOption) {
		t.Errorf("a list of -1 gives %v", err)
	}
}

func TestSetWeightsEqualsOpeningWithThem(t *testing.T) {
	model := format2 + "/flat"
	weights := []decode.Feature{{Name: "LM0", Values: []float64{0}}, {Name: "TranslationModel0", Values: []float64{-1, -1}}}
	d := open(t, model, decode.Options{})
	before := nbest(t, d, bankSentence, 5)
	want := nbest(t, open(t, model, decode.Options{Weights: weights}), bankSentence, 5)

	must(t, d.SetWeights(weights))
	if err := d.SetWeights([]decode.Feature{{Name: "Missing", Values: []float64{1}}}); !errors.Is(err, decode.ErrOption) {
		t.Errorf("a missing feature gives %v", err)
	}
	if got := nbest(t, d, bankSentence, 5); got[0].Text == before[0].Text || !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%v\nwant\n%v", got, want)
	}
	must(t, d.SetWeights(nil))
	if got := nbest(t, d, bankSentence, 5); !reflect.DeepEqual(got, before) {
		t.Errorf("without new weights, got\n%v\nwant\n%v", got, before)
	}
}

func TestAnInfiniteMarginKeepsEveryEdge(t *testing.T) {
	const words = 16
	model := compileFiles(t, map[string]string{
		"rules":   "[X] ||| a ||| u ||| -1\n[X] ||| [X,1] [X,2] [X,3] [X,4] ||| [X,4] [X,3] [X,2] [X,1] ||| -1\n[X] ||| [X,1] [X,2] ||| [X,2] [X,1] ||| -1\n",
		"lm":      backoffLM{1, map[string]gram{"u": {prob: -1}, "<s>": {prob: -1}, "</s>": {prob: -1}, "<unk>": {prob: -1}}}.arpa(),
		"weights": "PhraseModel_0 1\nLanguageModel 1\n",
		"config":  "formalism=scfg\ngrammar=rules\nweights=weights\nscfg_max_span_limit=100\nscfg_no_hiero_glue_grammar=true\ngoal=X\nfeature_function=KLanguageModel lm\n",
	}, compile.Options{Coarse: "none"})
	// An edge is a choice of the ends of its gaps among the 17 vertices: 17 choose 5 for
	// four gaps, and 17 choose 3 for two. Each word has one more, and so has the goal.
	const want = 6188 + 680 + words + 1
	for _, search := range []string{"auto", "cube", "group", "grow"} {
		d := open(t, model, decode.Options{Search: search, PopLimit: new(2), Margin: math.Inf(1)})
		r, err := d.Translate(t.Context(), strings.Repeat("a ", words))
		must(t, err)
		if r.Stats.Hyperedges != want {
			t.Errorf("%s searched %d edges, not %d", search, r.Stats.Hyperedges, want)
		}
	}
}

func TestMoreUnknownWordLabelsThanSixteenBitsHold(t *testing.T) {
	const labels = 33_000
	var list strings.Builder
	for i := range labels {
		fmt.Fprintf(&list, "L%d 0.5\n", i)
	}
	last := fmt.Sprint("L", labels-1)
	d := open(t, compileFiles(t, map[string]string{
		"rules":  "<s> a [X][" + last + "] </s> [X] ||| <s> b [X][" + last + "] </s> [S] ||| 1000 ||| 2-2\n",
		"labels": list.String(),
		"config": "[search-algorithm]\n3\n[unknown-lhs]\nlabels\n[feature]\nUnknownWordPenalty\n" +
			"PhraseDictionaryMemory name=TM num-features=1 path=rules\n[weight]\nTM= 1\nUnknownWordPenalty0= 1\n",
	}, compile.Options{}), decode.Options{})
	if got := best(t, d, "a stranger"); got.Text != "b stranger" {
		t.Errorf("got %+v", got)
	}
}

func TestTheSentenceOfTheArchitecturePage(t *testing.T) {
	lm := backoffLM{2, map[string]gram{"sleeps today": {prob: -2}, "sleeps he": {}, "asleep today": {}}}
	for word := range strings.FieldsSeq("<s> </s> <unk> today sleeps is asleep he") {
		lm.grams[word] = gram{}
	}
	model := compileFiles(t, map[string]string{
		"rules": `[A] ||| heute ||| today ||| -1
			[V] ||| schläft ||| sleeps ||| -1
			[V] ||| schläft ||| is asleep ||| -2
			[N] ||| er ||| he ||| -1
			[S] ||| heute [V,1] [N,2] ||| [2] [1] today ||| -2
			[S] ||| [A,1] [V,2] [N,3] ||| [1] [2] [3] ||| -4`,
		"lm":      lm.arpa(),
		"weights": "PhraseModel_0 1\nLanguageModel 1\n",
		"config":  "formalism=scfg\ngrammar=rules\nweights=weights\nscfg_no_hiero_glue_grammar=true\nfeature_function=KLanguageModel lm\n",
	}, compile.Options{Form: "alnf"})
	for margin, want := range map[float64]string{
		0: "he is asleep today -5, he sleeps today -6, today sleeps he -7, today is asleep he -8",
		2: "he is asleep today -5, he sleeps today -6",
	} {
		var got []string
		for _, translation := range nbest(t, open(t, model, decode.Options{Margin: margin}), "heute schläft er", 10) {
			got = append(got, fmt.Sprintf("%s %.0f", translation.Text, translation.Score))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("margin %g gives %q", margin, got)
		}
	}
}
