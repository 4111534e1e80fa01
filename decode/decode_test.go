package decode_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"cairn/compile"
	"cairn/decode"
)

func TestExampleShowsReorderingAndTheLM(t *testing.T) {
	model := compileFile(t, examples+"de-en/moses.ini", compile.Options{})
	d, noLM := open(t, model, decode.Options{}), open(t, model, decode.Options{NoLM: true})
	references, differ := lines(t, examples+"de-en/reference.txt"), 0
	for i, sentence := range lines(t, examples+"de-en/input.txt") {
		if got := best(t, d, sentence).Text; got != references[i] {
			t.Errorf("got %q, want %q", got, references[i])
		}
		if best(t, noLM, sentence).Text != references[i] {
			differ++
		}
	}
	if differ == 0 {
		t.Error("the LM changes nothing")
	}
	want := [][2]int{{0, 0}, {1, 1}, {2, 2}, {3, 4}, {4, 5}, {5, 3}, {6, 6}}
	if got := best(t, d, "die frau hat das buch gelesen .").Alignment; !reflect.DeepEqual(got, want) {
		t.Errorf("alignment %v, want %v", got, want)
	}
}

func TestWordsStayWords(t *testing.T) {
	for _, config := range []string{"de-en/moses.ini", "syntax/joshua.config"} {
		d := open(t, compileFile(t, examples+config, compile.Options{}), decode.Options{})
		for _, word := range []string{"[", "]", "[sic]", "[X]", "[X,1]", "|", "|||", "<s>", "</s>", "<unk>", "10\u00a0000", "<tree"} {
			if got, want := best(t, d, "hund\t "+word+" ").Text, "dog "+word; got != want {
				t.Errorf("%s: got %q, want %q", config, got, want)
			}
		}
		if r, err := d.Translate(t.Context(), ""); err != nil || r.NoParse || r.Translations[0].Text != "" || r.Translations[0].Score == 0 {
			t.Errorf("%s: an empty line gives %+v, %v; want an empty translation with the score of <s> </s>", config, r, err)
		}
	}
}

func cdec(rules string) map[string]string {
	return map[string]string{"rules": rules, "weights": "f 1\n", "config": "formalism=scfg\ngrammar=rules\nweights=weights\n"}
}

func TestASentenceWithNoParseIsCopied(t *testing.T) {
	d := open(t, compileFiles(t, cdec("[X] ||| a ||| b ||| f=1\n"), compile.Options{}), decode.Options{})
	r, err := d.Translate(t.Context(), "a c")
	must(t, err)
	if !r.NoParse || r.Translations[0].Text != "a c" {
		t.Errorf("got %+v", r)
	}
	if got := best(t, d, `<seg id="3"> a a </seg>`).Text; got != "b b" {
		t.Errorf("a segment gives %q", got)
	}
	countAgrees(t.Context(), t, "no parse", d, "a c", 0)
}

func TestUnaryCyclesAreFollowedInEitherDirectionAndEnd(t *testing.T) {
	rules := `[A] ||| a ||| a ||| f=-1
[B] ||| b ||| b ||| f=-1
[A] ||| [B] ||| [1] ab ||| f=-1
[B] ||| [A] ||| [1] ba ||| f=-1
[A] ||| [A] ||| [1] aa ||| f=5
[X] ||| [A] x ||| [1] ||| f=0
[X] ||| [B] y ||| [1] ||| f=0
`
	for _, form := range []string{"flat", "lnf", "alnf"} {
		d := open(t, compileFiles(t, cdec(rules), compile.Options{Form: form}), decode.Options{})
		for sentence, want := range map[string]string{"a x": "a", "a y": "a ba", "b x": "b ab", "b y": "b"} {
			if got := nbest(t, d, sentence, 10); len(got) != 1 || got[0].Text != want {
				t.Errorf("%s: %q gives %v, want only %q", form, sentence, got, want)
			}
			countAgrees(t.Context(), t, form, d, sentence, 1)
		}
	}
}

func TestACoarsePassThatMisleadsIsRetried(t *testing.T) {
	// The coarse grammar confuses A and B, so its best parse does not exist.
	files := cdec("[A] ||| a ||| a ||| f=0\n[X] ||| [B] b c ||| [1] ||| f=0\n[C] ||| a b ||| u ||| f=-50\n[X] ||| [C] c ||| [1] v ||| f=0\n")
	d := open(t, compileFiles(t, files, compile.Options{Coarse: "cluster"}), decode.Options{CoarseMargin: 0.1})
	r, err := d.Translate(t.Context(), "a b c")
	must(t, err)
	if r.Translations[0].Text != "u v" || r.Stats.Coarse == 0 {
		t.Errorf("got %+v", r)
	}
}

func TestRecombinationSettings(t *testing.T) {
	model := compileFile(t, examples+"de-en/moses.ini", compile.Options{})
	stats := func(opts decode.Options) decode.Stats {
		opts.Search, opts.PopLimit = "cube", new(10)
		r, err := open(t, model, opts).Translate(t.Context(), "sie öffnet das große schloss mit dem kleinen schlüssel .")
		must(t, err)
		return r.Stats
	}
	byLM, byWords, uncounted := stats(decode.Options{}), stats(decode.Options{Recombine: "translation"}), stats(decode.Options{SkipRecombined: true})
	if byLM.Kept >= byWords.Kept || byWords.Kept > byWords.Generated || uncounted.Generated <= byLM.Generated {
		t.Errorf("by LM %+v\nby translation %+v\nnot counting recombined %+v", byLM, byWords, uncounted)
	}
}

func TestHintsAtOtherSpellings(t *testing.T) {
	d := open(t, compileFiles(t, cdec("[X] ||| über &quot; ||| x ||| f=1\n"), compile.Options{}), decode.Options{})
	for word, want := range map[string]string{"u\u0308ber": "Unicode normal form", "Über": "letter case", `"`: "escaping", "unter": ""} {
		r, err := d.Translate(t.Context(), word)
		must(t, err)
		if got := strings.Join(r.Warnings, "\n"); !strings.Contains(got, want) || (want == "") != (got == "") {
			t.Errorf("%q gives the warnings %q, want %q", word, got, want)
		}
	}
}

func TestLimitsAndCancellation(t *testing.T) {
	model := compileFile(t, examples+"de-en/moses.ini", compile.Options{})
	d := open(t, model, decode.Options{MaxNBest: 10})
	if _, err := d.Translate(t.Context(), strings.Repeat("hund ", 10_000)); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), "--max-words") {
		t.Errorf("a long line gives %v", err)
	}
	if _, err := d.NBest(t.Context(), "hund", 11, false); !errors.Is(err, decode.ErrOption) {
		t.Errorf("a long list gives %v", err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := d.Translate(cancelled, "hund"); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled call gives %v", err)
	}
	if got := best(t, d, "hund").Text; got != "dog" {
		t.Errorf("after errors, got %q", got)
	}
	endless := open(t, model, decode.Options{Timeout: 20 * time.Millisecond, PopLimit: new(0), Recombine: "translation"})
	if _, err := endless.Translate(t.Context(), strings.Repeat("sie ", 100)); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), "--timeout") {
		t.Errorf("an endless search gives %v", err)
	}
	for _, opts := range []decode.Options{{Search: "best"}, {Search: "incremental"}, {PopLimit: new(-1)}, {Recombine: "x"}} {
		if _, err := decode.Open(model, opts); !errors.Is(err, decode.ErrOption) {
			t.Errorf("%+v gives %v", opts, err)
		}
	}
	must(t, d.Close())
	if _, err := d.Translate(t.Context(), "hund"); err == nil {
		t.Error("a closed decoder translates")
	}
}

func TestMaxSpanSparesTheGlue(t *testing.T) {
	d := open(t, compileFile(t, examples+"de-en/moses.ini", compile.Options{}), decode.Options{MaxSpan: new(1)})
	if got := best(t, d, "die frau hat das buch gelesen .").Text; got != "the woman has the book read ." {
		t.Errorf("got %q", got)
	}
}

func TestWeightsFile(t *testing.T) {
	model, path := compileFile(t, examples+"de-en/moses.ini", compile.Options{}), filepath.Join(t.TempDir(), "weights")
	var warnings []error
	with := func(content string) (*decode.Decoder, error) {
		must(t, os.WriteFile(path, []byte(content), 0o644))
		return decode.Open(model, decode.Options{WeightsFile: path, Warn: func(err error) { warnings = append(warnings, err) }})
	}
	d, err := with("\ufeffLM0= 0\r\nTranslationModel0= x 1\r\nTypo= 1")
	must(t, err)
	if got := best(t, d, "ein apfel").Text; got != "a apple" || len(warnings) != 1 || !strings.Contains(warnings[0].Error(), "weights:3: no rule") {
		t.Errorf("got %q and the warnings %v", got, warnings)
	}
	must(t, d.Close())
	if _, err := with("\nTranslationModel0= 1\n"); err == nil || !strings.Contains(err.Error(), "weights:2: TranslationModel0 is given 1 weights but has 2") {
		t.Errorf("a short vector gives %v", err)
	}
}

func TestAForcedCompileDoesNotDisturbAnOpenDecoder(t *testing.T) {
	model := compileFile(t, examples+"de-en/moses.ini", compile.Options{})
	old := open(t, model, decode.Options{CacheSize: 1})
	_, err := compile.Compile(t.Context(), model, []string{examples + "syntax/joshua.config"}, compile.Options{Force: true})
	must(t, err)
	if before, after := best(t, old, "katze").Text, best(t, open(t, model, decode.Options{}), "katze").Text; before != "cat" || after != "katze" {
		t.Errorf("the old decoder gives %q and a new one %q", before, after)
	}
}

func FuzzTranslate(f *testing.F) {
	var decoders []*decode.Decoder
	for _, name := range []string{"flat", "alnf", "tree"} {
		decoders = append(decoders, open(f, filepath.Join(format1, name), decode.Options{MaxWords: 12}))
	}
	for _, seed := range []string{"der hund schläft .", "(IP (NP Bùshí) (VP x))", `<tree label="NP"> huìtán </tree>`, "<seg> | ||| [x] a[b] <s>", "(())"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		for _, d := range decoders {
			if r, err := d.NBest(t.Context(), line, 3, true); err == nil && len(r.Translations) == 0 || err != nil && !errors.Is(err, decode.ErrInput) {
				t.Fatalf("got %+v, %v", r, err)
			}
		}
	})
}

func TestExtremeSettings(t *testing.T) {
	model, sentence := compileFile(t, examples+"de-en/moses.ini", compile.Options{}), strings.Repeat("sie öffnet das schloss ", 8)
	unweighted := open(t, model, decode.Options{Weights: []decode.Feature{{Name: "LM0", Values: []float64{0}}}})
	r, err := unweighted.NBest(t.Context(), sentence, 100, false)
	must(t, err)
	if r.Stats.Kept > r.Stats.Hypernodes || !near(r.Translations[99].Score, nbest(t, open(t, model, decode.Options{NoLM: true}), sentence, 100)[99].Score) {
		t.Errorf("an LM of weight 0 splits hypotheses or changes scores: %+v", r.Stats)
	}
	if got := best(t, open(t, model, decode.Options{PopLimit: new(math.MaxInt)}), "ein apfel").Text; got != "an apple" {
		t.Errorf("the largest pop limit gives %q", got)
	}
	if _, err := decode.Open(model, decode.Options{Weights: []decode.Feature{{Name: "LM0", Values: []float64{1e38}}}}); err == nil {
		t.Error("a weight of 1e38 is accepted")
	}
	for _, score := range []string{"3e38", "-3e38"} {
		huge := open(t, compileFiles(t, cdec("[X] ||| a ||| b ||| f="+score+"\n"), compile.Options{}), decode.Options{})
		if _, err := huge.Translate(t.Context(), "a a"); !errors.Is(err, decode.ErrInput) {
			t.Errorf("twice %s gives %v", score, err)
		}
	}
}

func TestUnaryRulesIgnoreTheTableLimit(t *testing.T) {
	files := cdec("[A] ||| a ||| x ||| f=0\n[B] ||| [A] ||| [1] ||| f=0\n[X] ||| [A] ||| [1] ||| f=-1\n")
	if got := best(t, open(t, compileFiles(t, files, compile.Options{TableLimit: 1}), decode.Options{TableLimit: new(1)}), "a").Text; got != "x" {
		t.Errorf("got %q", got)
	}
}
