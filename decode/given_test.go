package decode_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

func withRuleFiles() decode.Options {
	return decode.Options{ReadRules: compile.ReadRules, OpenRuleFiles: true}
}

// The oracle has all the rules, the model some, and the sentence brings the others.
func TestRulesThatComeWithASentenceEqualCompiledOnes(t *testing.T) {
	for seed := range seeds(48) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(seed), 11))
			s := randomSystem(r, []string{"cdec", "joshua", "moses", "cdec"}[seed%4])
			compiled := s
			given := s
			cut := 1 + r.IntN(len(s.rules)-1)
			compiled.rules = s.rules[cut:]
			given.rules = s.rules[:cut]
			path := writeFile(t, given.files()["rules"])
			var cases []stringCase
			for len(cases) < 4 {
				if words := randomSentence(r); s.translate(words, false) != nil {
					input := fmt.Sprintf(`<seg id="1" grammar="%s">%s</seg>`, path, strings.Join(words, " "))
					cases = append(cases, stringCase{input, s.translate(words, false), s.translate(words, true)})
				}
			}
			checkModel(t, formOf(seed), compileFiles(t, compiled.files(), compile.Options{Form: formOf(seed)}), cases, withRuleFiles())
		})
	}
}

// A cluster grammar scores no derivation too low, so under a wide margin its pass must lose nothing.
func TestTheCoarsePassKnowsASentencesRulesAndTheirLabels(t *testing.T) {
	passes := 0
	for seed := range seeds(32) {
		r := rand.New(rand.NewPCG(uint64(seed), 12))
		s := randomSystem(r, "cdec")
		compiled := s
		given := s
		cut := 1 + r.IntN(len(s.rules)-1)
		compiled.rules = s.rules[cut:]
		given.rules = s.rules[:cut]
		model := compileFiles(t, compiled.files(), compile.Options{Form: "alnf", Coarse: "cluster"})
		opts := withRuleFiles()
		opts.PopLimit = new(0)
		opts.CoarseMargin = math.Inf(1)
		without := open(t, model, opts)
		opts.CoarseMargin = 1000
		with := open(t, model, opts)
		for range 8 {
			request := decode.Request{Input: strings.Join(randomSentence(r), " "), Rules: given.files()["rules"]}
			want, wantErr := without.Do(t.Context(), request)
			got, err := with.Do(t.Context(), request)
			must(t, errors.Join(wantErr, err))
			if math.Abs(got.Translations[0].Score-want.Translations[0].Score) > 1e-4 {
				t.Errorf("seed %d, %s: the score is %g, and %g without the pass", seed, request.Input, got.Translations[0].Score, want.Translations[0].Score)
			}
			if got.Stats.Coarse > 0 {
				passes++
			}
		}
	}
	if passes == 0 {
		t.Error("no coarse pass ran")
	}
}

func TestASentenceSeesOnlyItsOwnRules(t *testing.T) {
	model := compileFiles(t, map[string]string{"config": "formalism=scfg\nweights=weights\n", "weights": "F 2\n"}, compile.Options{})
	opts := withRuleFiles()
	opts.MaxRules = 2
	d := open(t, model, opts)
	segment := func(rules string) string { return `<seg grammar="` + writeFile(t, rules) + `"> a </seg>` }
	if got := best(t, d, segment("[Y] ||| a ||| u ||| F=3 New=1\n[X] ||| [Y] ||| [1] v |||\n")); got.Text != "u v" || got.Score != 6 || len(got.Features) != 2 {
		t.Errorf("got %+v", got)
	}
	for _, input := range []string{"a", segment("")} {
		if got := best(t, d, input); got.Derivation != nil {
			t.Errorf("%s gives %+v", input, got)
		}
	}
	for input, want := range map[string]string{
		segment("[X] ||| a ||| u |||\n[X] ||| a ||| [1] |||\n"): "file:2: the target's [1]",
		segment(strings.Repeat("[X] ||| a ||| u |||\n", 3)):     "file:3: the sentence comes with more rules",
		`<seg grammar="absent"> a </seg>`:                       "absent: no such file",
	} {
		if _, err := d.Translate(t.Context(), input); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", input, err)
		}
	}

	guarded := open(t, model, decode.Options{ReadRules: compile.ReadRules})
	if _, err := guarded.Translate(t.Context(), segment("[X] ||| a ||| u |||\n")); !strings.Contains(fmt.Sprint(err), "not opened") {
		t.Errorf("without OpenRuleFiles, got %v", err)
	}
	r, err := guarded.Do(t.Context(), decode.Request{Input: "a", Rules: "[X] ||| a ||| w ||| F=1"})
	must(t, err)
	if r.Translations[0].Text != "w" {
		t.Errorf("with the rules in the request, got %+v", r)
	}
}

func TestMosesTakesEachSentencesRulesFromAFolder(t *testing.T) {
	folder := t.TempDir()
	for id, rules := range []string{"[X] ||| a ||| u ||| p=1 q=2\n[X] ||| a ||| worse ||| p=2 q=2\n", "[X] ||| a [X,1] ||| [X,1] v ||| p=0.5 q=0\n"} {
		must(t, os.WriteFile(filepath.Join(folder, fmt.Sprintf("grammar.%d.gz", id)), []byte(rules), 0o644))
	}
	d := open(t, compileFiles(t, map[string]string{
		"config": "[search-algorithm]\n3\n[feature]\nPhraseDictionaryALSuffixArray name=TM num-features=2 table-limit=1 path=" + folder + "\n[weight]\nTM= 1 3\nTranslationModel1= 0\n",
	}, compile.Options{}), withRuleFiles())
	for id, want := range []string{"u b -7;", "a b 0;b v -0.5;"} {
		r, err := d.Do(t.Context(), decode.Request{Input: "a b", ID: id, NBest: 5})
		must(t, err)
		got := ""
		for _, translation := range r.Translations {
			got += fmt.Sprint(translation.Text, " ", translation.Score, ";")
		}
		if got != want {
			t.Errorf("sentence %d gives %s", id, got)
		}
	}
	if _, err := d.Do(t.Context(), decode.Request{Input: "a", ID: 2}); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), "grammar.2.gz") {
		t.Errorf("a missing file gives %v", err)
	}
}

func FuzzRulesAndTermsOfARequest(f *testing.F) {
	var decoders []*decode.Decoder
	for _, name := range []string{"flat", "alnf", "tree"} {
		decoders = append(decoders, open(f, filepath.Join(format1, name), decode.Options{MaxWords: 12, ReadRules: compile.ReadRules}))
	}
	f.Add("der igel", "[X][X] igel [X] ||| [X][X] hedgehog [X] ||| 1 1 ||| 0-0 1-1", "der")
	f.Add("der igel", "[X] ||| [X,1] ||| [X,1] ||| a=1 b=2", "der igel")
	f.Add("(IP (NP Bùshí) (VP x))", `IP ( x0:NP VP ( "x" ) ) ||| "y" x0 ||| p=1`, "x")
	f.Fuzz(func(t *testing.T, line, rules, term string) {
		request := decode.Request{Input: line, NBest: 3, Rules: rules}
		if term != "" {
			request.Glossary = []decode.Term{{Source: term, Target: "term"}}
		}
		for _, d := range decoders {
			if r, err := d.Do(t.Context(), request); err == nil && len(r.Translations) == 0 || err != nil && !errors.Is(err, decode.ErrInput) {
				t.Fatalf("got %+v, %v", r, err)
			}
		}
	})
}
