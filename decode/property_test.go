package decode_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

const listSize = 25

// agree checks an n-best list against the oracle's: the same scores rank by rank,
// each for words that the oracle derives with that score, and each the weighted
// sum of its features.
func agree(ctx context.Context, t *testing.T, what string, d *decode.Decoder, sentence string, n int, unique bool, want []candidate) {
	t.Helper()
	r, err := d.NBest(ctx, sentence, n, unique)
	must(t, err)
	if unique {
		want = distinct(want)
	}
	if len(r.Translations) != min(n, len(want)) {
		t.Fatalf("%s: %q has %d translations, want %d", what, sentence, len(r.Translations), min(n, len(want)))
	}
	weights := map[string][]float64{}
	for _, w := range d.Weights() {
		weights[w.Name] = w.Values
	}
	for i, got := range r.Translations {
		sum := 0.0
		for _, f := range got.Features {
			if len(weights[f.Name]) != len(f.Values) {
				t.Fatalf("%s: the feature %s has the weights %v", what, f.Name, weights[f.Name])
			}
			for k, v := range f.Values {
				sum += weights[f.Name][k] * v
			}
		}
		derivable := slices.ContainsFunc(want, func(c candidate) bool { return near(c.score, got.Score) && strings.Join(c.words, " ") == got.Text })
		if !near(got.Score, want[i].score) || !near(got.Score, sum) || !derivable {
			t.Fatalf("%s: %q, entry %d: got %q with score %f and features worth %f, want %v", what, sentence, i, got.Text, got.Score, sum, want[i])
		}
	}
}

func countAgrees(ctx context.Context, t *testing.T, what string, d *decode.Decoder, sentence string, want int) {
	t.Helper()
	got, err := d.CountDerivations(ctx, sentence)
	must(t, err)
	if got != float64(want) {
		t.Fatalf("%s: %q has %g derivations, want %d", what, sentence, got, want)
	}
}

func randomSentence(r *rand.Rand) (words []string) {
	for range 1 + r.IntN(5) {
		words = append(words, pick(r, []string{"a", "a", "a", "b", "b", "q"}))
	}
	return words
}

func seeds(n int) int {
	if testing.Short() {
		return n / 4
	}
	return n
}

func TestEveryFormAndSearchEqualsBruteForce(t *testing.T) {
	forms := []compile.Options{{Form: "flat"}}
	for _, form := range []string{"lnf", "alnf"} {
		for _, policy := range []string{"left", "right", "greedy", "optimal"} {
			forms = append(forms, compile.Options{Form: form, Binarize: policy})
		}
	}
	for seed := range seeds(48) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(seed), 1))
			s := randomSystem(r, []string{"cdec", "joshua", "travatar", "moses"}[seed%4])
			var cases []stringCase
			for len(cases) < 4 {
				if words := randomSentence(r); s.translate(words, false) != nil {
					cases = append(cases, stringCase{strings.Join(words, " "), s.translate(words, false), s.translate(words, true)})
				}
			}
			for _, form := range forms {
				checkModel(t, form.Form+" "+form.Binarize, compileFiles(t, s.files(), form), cases, decode.Options{Recombine: pick(r, []string{"lm", "translation"})})
			}
		})
	}
}

type stringCase struct {
	sentence          string
	withoutLM, withLM []candidate
}

// checkModel checks every search that suits any model, each under the given options.
func checkModel(t *testing.T, form, model string, cases []stringCase, opts decode.Options) {
	withoutLM := opts
	withoutLM.NoLM = true
	exact := open(t, model, withoutLM)
	for _, c := range cases {
		countAgrees(t.Context(), t, form, exact, c.sentence, len(c.withoutLM))
		agree(t.Context(), t, form, exact, c.sentence, 1, false, c.withoutLM)
		agree(t.Context(), t, form+" no LM", exact, c.sentence, listSize, false, c.withoutLM)
		agree(t.Context(), t, form+" no LM, distinct", exact, c.sentence, 5, true, c.withoutLM)
	}
	checkSearches(t, form, model, cases, opts, "auto", "cube", "grow", "group")
}

func checkSearches(t *testing.T, form, model string, cases []stringCase, opts decode.Options, searches ...string) {
	opts.PopLimit = new(0)
	for _, search := range searches {
		opts.Search = search
		d := open(t, model, opts)
		for _, c := range cases {
			agree(t.Context(), t, form+" "+search, d, c.sentence, 1, false, c.withLM)
			agree(t.Context(), t, form+" "+search, d, c.sentence, listSize, false, c.withLM)
			agree(t.Context(), t, form+" "+search+" distinct", d, c.sentence, listSize, true, c.withLM)
		}
	}
	// A limit that cube pruning never reaches must not make auto lose anything either.
	opts.Search = "auto"
	opts.Recombine = "lm"
	opts.PopLimit = new(tooMany)
	d := open(t, model, opts)
	for _, c := range cases {
		agree(t.Context(), t, form+" auto with a limit", d, c.sentence, 1, false, c.withLM)
		agree(t.Context(), t, form+" auto with a limit", d, c.sentence, listSize, false, c.withLM)
	}
}

func TestTightLimitsStillGiveARealDerivation(t *testing.T) {
	for seed := range seeds(40) {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		s := randomSystem(r, pick(r, []string{"cdec", "joshua"}))
		model := compileFiles(t, s.files(), compile.Options{
			Form: pick(r, []string{"lnf", "alnf"}), Coarse: pick(r, []string{"subset", "cluster"}), CoarseSymbols: 1 + r.IntN(4), CoarseSequences: 1,
		})
		for _, search := range []string{"auto", "cube", "grow", "group"} {
			tight := open(t, model, decode.Options{Search: search, PopLimit: new(1), CoarseMargin: 0.01, SkipRecombined: seed%2 == 0})
			wide := open(t, model, decode.Options{Search: search, PopLimit: new(0), CoarseMargin: 1000})
			words := randomSentence(r)
			all := s.translate(words, true)
			for _, d := range []*decode.Decoder{tight, wide} {
				got := best(t, d, strings.Join(words, " "))
				if all != nil && !slices.ContainsFunc(all, func(c candidate) bool { return near(c.score, got.Score) && strings.Join(c.words, " ") == got.Text }) {
					t.Fatalf("seed %d, %s: %q with score %f is not a derivation of %v", seed, search, got.Text, got.Score, words)
				}
			}
		}
	}
}

func TestResourcesAndRuleOrderNeverChangeAResult(t *testing.T) {
	for seed := range seeds(12) {
		r := rand.New(rand.NewPCG(uint64(seed), 3))
		s := randomSystem(r, "joshua")
		for range 20 { // enough for table limits, ties, pages and several sort runs
			s.rules = append(s.rules, randomSystem(r, "joshua").rules...)
		}
		var sentences []string
		for range 8 {
			sentences = append(sentences, strings.Join(append(randomSentence(r), randomSentence(r)...), " "))
		}
		form := pick(r, []string{"flat", "alnf"})
		translateAll := func(c compile.Options, cache int64, threads int) [][]decode.Translation {
			c.Form = form
			d := open(t, compileFiles(t, s.files(), c), decode.Options{CacheSize: cache, PopLimit: new(10), TableLimit: new(3)})
			out := make([][]decode.Translation, len(sentences))
			var wg sync.WaitGroup
			for thread := range threads {
				wg.Go(func() {
					for i := thread; i < len(sentences); i += threads {
						r, err := d.NBest(t.Context(), sentences[i], 5, false)
						out[i] = r.Translations
						if err != nil {
							t.Error(err)
						}
					}
				})
			}
			wg.Wait()
			return out
		}
		want := translateAll(compile.Options{Threads: 1}, 0, 1)
		r.Shuffle(len(s.rules), func(i, j int) { s.rules[i], s.rules[j] = s.rules[j], s.rules[i] })
		if got := translateAll(compile.Options{Threads: 3, Memory: 2000}, 1, 4); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: got\n%v\nwant\n%v", seed, got, want)
		}
	}
}

func TestNewWeightsEqualARecompile(t *testing.T) {
	for seed := range seeds(12) {
		r := rand.New(rand.NewPCG(uint64(seed), 4))
		s := randomSystem(r, "cdec")
		for range 30 {
			s.rules = append(s.rules, randomSystem(r, "cdec").rules...)
		}
		files, form := s.files(), compile.Options{Form: pick(r, []string{"flat", "alnf"}), Quantize: seed%4 == 0}
		opts := decode.Options{TableLimit: new(2), PopLimit: new(20), NoLM: seed%3 == 0}
		original := compileFiles(t, files, form)
		files["weights"] += "PhraseModel_0 -0.7\ng 0.9\nlm_0 0.2\nWordPenalty 1\n"
		recompiled := open(t, compileFiles(t, files, form), opts)
		opts.Weights = recompiled.Weights()
		reweighted := open(t, original, opts)
		for range 5 {
			sentence := strings.Join(randomSentence(r), " ")
			if got, want := nbest(t, reweighted, sentence, 10), nbest(t, recompiled, sentence, 10); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d, %q: got\n%v\nwant\n%v", seed, sentence, got, want)
			}
		}
	}
}

// nesting returns how deep the hierarchical rules of the main table nest in d.
func nesting(d *decode.Derivation) (depth int) {
	gaps := 0
	for _, piece := range d.Target {
		if piece.Gap != nil {
			gaps, depth = gaps+1, max(depth, nesting(piece.Gap))
		}
	}
	if gaps > 0 && d.Table == "pt" {
		depth++
	}
	return depth
}

func TestShallowKeepsExactlyTheDerivationsWithinItsDepth(t *testing.T) {
	excluded := 0
	for seed := range seeds(24) {
		r := rand.New(rand.NewPCG(uint64(seed), 5))
		s, depth := randomSystem(r, "joshua"), 1+seed%3
		opts := decode.Options{PopLimit: new(0)}
		deep := open(t, compileFiles(t, s.files(), compile.Options{}), opts)
		shallow := open(t, compileFiles(t, s.files(), compile.Options{Shallow: depth, Form: pick(r, []string{"flat", "alnf"})}), opts)
		for range 4 {
			words := randomSentence(r)
			if s.translate(words, false) == nil {
				continue
			}
			sentence := strings.Join(words, " ")
			var want []candidate
			for _, d := range nbest(t, deep, sentence, tooMany) {
				if nesting(d.Derivation) <= depth {
					want = append(want, candidate{strings.Fields(d.Text), d.Score})
				} else {
					excluded++
				}
			}
			countAgrees(t.Context(), t, "shallow", shallow, sentence, len(want))
			agree(t.Context(), t, "shallow", shallow, sentence, listSize, false, want)
			for _, d := range nbest(t, shallow, sentence, listSize) {
				if nesting(d.Derivation) > depth || strings.Contains(d.Derivation.Rule, "^") {
					t.Fatalf("seed %d: %q has a derivation %d deep under --shallow %d", seed, sentence, nesting(d.Derivation), depth)
				}
			}
		}
	}
	if excluded == 0 {
		t.Fatal("no random grammar had a derivation that is too deep")
	}
}
