package decode_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

// The oracle's systems are so small that no search needs to prune them. These are
// too large for brute force, so each search is held to bounds instead: on its gap
// to the best score that any run found, and on its work. The systems are seeded and
// the decoder is deterministic, so the bounds are not subject to noise.

func numbered(prefix string, n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprint(prefix, i))
	}
	return names
}

// skewed picks the first entries most often.
func skewed(r *rand.Rand, from []string) string { return from[r.IntN(1+r.IntN(len(from)))] }

// largeLM likes some word pairs and triples far better than the rest.
func largeLM(r *rand.Rand, words []string) backoffLM {
	lm := backoffLM{3, map[string]gram{}}
	for _, word := range slices.Concat(words, []string{"<s>", "</s>", "<unk>"}) {
		lm.grams[word] = gram{value(r, -2.5, -1.5), value(r, -0.8, 0)}
	}
	for range 400 {
		pair := pick(r, words) + " " + pick(r, words)
		lm.grams[pair] = gram{value(r, -1.5, -0.3), value(r, -0.5, 0)}
		for range 3 {
			lm.grams[pair+" "+pick(r, words)] = gram{prob: value(r, -1, -0.1)}
		}
	}
	return lm
}

func largeTarget(r *rand.Rand, gaps, length int, words []string) []string {
	target := numbered("", gaps)
	for range length {
		target = append(target, pick(r, words))
	}
	r.Shuffle(len(target), func(i, j int) { target[i], target[j] = target[j], target[i] })
	return target
}

// largeStringSystem has eight labels and rules up to scope 4.
func largeStringSystem() (files map[string]string, sentences []string) {
	r := rand.New(rand.NewPCG(1, 6))
	sourceWords := numbered("s", 25)
	targetWords := numbered("t", 50)
	labels := append([]string{"X"}, numbered("L", 7)...)
	s := system{toolkit: "joshua", span: 8, lms: []backoffLM{largeLM(r, targetWords)}}
	for range 2500 {
		shape := pick(r, strings.Fields("w w w ww ww www gw wg wg gwg wgw gww wgg ggw gwgw wgwg gwgg ggwgg"))
		if r.IntN(60) == 0 {
			shape = pick(r, []string{"gg", "ggg"})
		}
		rule := rule{lhs: skewed(r, labels), f: value(r, -4, 0)}
		for _, kind := range shape {
			if kind == 'w' {
				rule.source = append(rule.source, pick(r, sourceWords))
			} else {
				rule.source = append(rule.source, skewed(r, labels))
			}
		}
		rule.target = largeTarget(r, strings.Count(shape, "g"), strings.Count(shape, "w"), targetWords)
		s.rules = append(s.rules, rule)
	}
	for range 12 {
		var words []string
		for range 13 {
			words = append(words, pick(r, sourceWords))
		}
		sentences = append(sentences, strings.Join(words, " "))
	}
	return s.files(), sentences
}

// largeTreeSystem has many rules for each fragment of its trees.
func largeTreeSystem() (files map[string]string, sentences []string) {
	r := rand.New(rand.NewPCG(1, 7))
	targetWords := numbered("t", 50)
	var rules strings.Builder
	var addRules func(t tree)
	addRules = func(t tree) {
		if t.children == nil {
			return
		}
		gaps := 0
		_, source := t.fragment(r, &gaps)
		if gaps < 5 && r.IntN(2) == 0 {
			var target []string
			for _, symbol := range largeTarget(r, gaps, strings.Count(source, `"`)/2, targetWords) {
				if gapNumber(symbol) >= 0 {
					target = append(target, "x"+symbol)
				} else {
					target = append(target, `"`+symbol+`"`)
				}
			}
			fmt.Fprintf(&rules, "%s ||| %s ||| f=%g\n", source, strings.Join(target, " "), value(r, -4, 0))
		}
		for _, child := range t.children {
			addRules(child)
		}
	}
	for len(sentences) < 12 {
		if t := randomTree(r, 4); strings.Count(t.penn(), "(") > 20 {
			sentences = append(sentences, t.penn())
			addRules(t)
		}
	}
	return map[string]string{
		"rules": rules.String(), "lm": largeLM(r, targetWords).arpa(),
		"config": "[tm_file]\nrules\n[lm_file]\nlm\n[binarize]\nnone\n[weight_vals]\nf=1\nlm=0.8\nunk=-3\n",
	}, sentences
}

// bounded is a setting with the most that it may lose and do, for a mean sentence.
type bounded struct {
	name               string
	opts               decode.Options
	gap                float64
	edges, derivations int
}

func checkBounds(t *testing.T, model string, sentences []string, reference decode.Options, cases []bounded) {
	type outcome struct {
		scores             []float64
		edges, derivations int
	}
	best := slices.Repeat([]float64{math.Inf(-1)}, len(sentences))
	run := func(opts decode.Options) (o outcome) {
		d := open(t, model, opts)
		for i, sentence := range sentences {
			r, err := d.Translate(t.Context(), sentence)
			must(t, err)
			o.scores = append(o.scores, r.Translations[0].Score)
			o.edges += r.Stats.Hyperedges
			o.derivations += r.Stats.Generated
			best[i] = max(best[i], o.scores[i])
		}
		o.edges /= len(sentences)
		o.derivations /= len(sentences)
		return o
	}
	run(reference)
	var outcomes []outcome
	for _, c := range cases {
		outcomes = append(outcomes, run(c.opts))
	}
	for n, c := range cases {
		o := outcomes[n]
		gap := 0.0
		for i, score := range o.scores {
			gap += (best[i] - score) / float64(len(best))
		}
		t.Logf("%s: gap %.3f, %d edges, %d derivations", c.name, gap, o.edges, o.derivations)
		if gap > c.gap || o.edges > c.edges || o.derivations > c.derivations {
			t.Errorf("%s: the bounds are %.3f, %d and %d", c.name, c.gap, c.edges, c.derivations)
		}
	}
}

func TestPrunedSearchesLoseLittleAndSaveMuch(t *testing.T) {
	t.Parallel()
	files, sentences := largeStringSystem()
	inf := math.Inf(1)
	reference := decode.Options{PopLimit: new(100_000), CoarseMargin: inf}
	subset := compileFiles(t, files, compile.Options{Coarse: "subset", CoarseSymbols: 24, CoarseSequences: 20})
	checkBounds(t, subset, sentences, reference, []bounded{
		{"auto", decode.Options{PopLimit: new(500), CoarseMargin: inf}, 0.15, 3800, 6800},
		{"auto, coarse", decode.Options{PopLimit: new(500)}, 0.15, 3300, 6500},
		{"cube", decode.Options{Search: "cube", PopLimit: new(200)}, 0.15, 9000, 16500},
		{"cube, margin", decode.Options{Search: "cube", PopLimit: new(200), Margin: 4}, 1, 2300, 1900},
		{"cube, coarse", decode.Options{Search: "cube", PopLimit: new(200), CoarseMargin: 4}, 0.15, 7000, 16000},
		{"group", decode.Options{Search: "group", PopLimit: new(100)}, 0.25, 5800, 8600},
		{"grow", decode.Options{Search: "grow", PopLimit: new(200), CoarseMargin: inf}, 0.3, 4000, 4200},
	})
	classes := filepath.Join(t.TempDir(), "classes")
	must(t, os.WriteFile(classes, []byte("a X\nb L0\nc L1\nd L2 L3\ne L4 L5 L6\n"), 0o644))
	cluster := compileFiles(t, files, compile.Options{Coarse: "cluster", Classes: classes})
	checkBounds(t, cluster, sentences, reference, []bounded{
		{"cube, clustered", decode.Options{Search: "cube", PopLimit: new(200), CoarseMargin: 4}, 0.15, 8000, 16500},
	})
}

func TestPrunedTreeSearchesLoseLittleAndSaveMuch(t *testing.T) {
	t.Parallel()
	files, sentences := largeTreeSystem()
	checkBounds(t, compileFiles(t, files, compile.Options{}), sentences, decode.Options{PopLimit: new(20_000)}, []bounded{
		{"auto", decode.Options{PopLimit: new(35)}, 1, 40, 2700},
		{"cube", decode.Options{Search: "cube", PopLimit: new(100)}, 1.5, 40, 1800},
		{"incremental", decode.Options{Search: "incremental", Beam: new(50)}, 0.15, 40, 3900},
	})
}

func TestAutoGivesTheBestDerivationOfItsWords(t *testing.T) {
	t.Parallel()
	files, sentences := largeStringSystem()
	model := compileFiles(t, files, compile.Options{})
	narrow := open(t, model, decode.Options{PopLimit: new(1), Margin: math.Inf(1), CoarseMargin: math.Inf(1)})
	forced := open(t, model, decode.Options{Forced: true})
	for _, sentence := range sentences {
		found, err := narrow.Translate(t.Context(), sentence)
		must(t, err)
		best, err := forced.Translate(t.Context(), sentence+" ||| "+found.Translations[0].Text)
		must(t, err)
		if got, want := found.Translations[0].Score, best.Translations[0].Score; math.Abs(got-want) > 1e-3 {
			t.Errorf("%s: the score is %g, and the same words can have %g", sentence, got, want)
		}
	}
}

// tiedSystem translates "a" as any of some words, by rules that all have one score.
func tiedSystem(words int, lmWeight float64) map[string]string {
	targets := numbered("t", words)
	var rules strings.Builder
	for _, word := range targets {
		fmt.Fprintf(&rules, "[X] ||| a ||| %s ||| f=1\n", word)
		fmt.Fprintf(&rules, "[X] ||| [X,1] a [X,2] ||| [1] %s [2] ||| f=1\n", word)
	}
	files := cdec(rules.String())
	files["lm"] = largeLM(rand.New(rand.NewPCG(1, 7)), targets).arpa()
	files["config"] += "scfg_max_span_limit=20\nfeature_function=KLanguageModel lm\n"
	files["weights"] += fmt.Sprintf("LanguageModel %g\n", lmWeight)
	return files
}

func TestAutoTranslatesAWordThatIsRepeatedInLittleMemory(t *testing.T) {
	t.Parallel()
	d := open(t, compileFiles(t, tiedSystem(1, 1), compile.Options{}), decode.Options{MaxMemory: 16 << 20})
	const words = 500
	if got := best(t, d, strings.Repeat("a ", words)).Text; got != strings.TrimSpace(strings.Repeat("t0 ", words)) {
		t.Errorf("got %q", got)
	}
}

func TestThePopLimitBoundsAutoWhereRoundingMakesAllScoresEqual(t *testing.T) {
	t.Parallel()
	const popLimit = 10
	d := open(t, compileFiles(t, tiedSystem(20, 1e-12), compile.Options{}), decode.Options{PopLimit: new(popLimit)})
	r, err := d.NBest(t.Context(), strings.Repeat("a ", 13), 2, false)
	must(t, err)
	// Crowding takes a node's whole room in less than this many times the pop limit.
	const crowdings = 100
	if most := crowdings * popLimit * r.Stats.Hypernodes; r.Stats.Generated > most {
		t.Errorf("%d derivations, where the most is %d", r.Stats.Generated, most)
	}
}

func TestTheWorkOfAutoFallsWithThePopLimitAllTheWayDown(t *testing.T) {
	t.Parallel()
	files, sentences := largeStringSystem()
	model := compileFiles(t, files, compile.Options{})
	work := func(opts decode.Options) (total int) {
		d := open(t, model, opts)
		for _, sentence := range sentences {
			r, err := d.Translate(t.Context(), sentence)
			must(t, err)
			total += r.Stats.Hyperedges + r.Stats.Generated
		}
		return total
	}
	usual := work(decode.Options{PopLimit: new(1000)})
	before := usual
	for _, limit := range []int{100, 1} {
		now := work(decode.Options{PopLimit: new(limit)})
		if now > before/2 {
			t.Errorf("the pop limit %d takes the work %d, after %d", limit, now, before)
		}
		before = now
	}
	if fast := work(decode.Options{Fast: true}); fast > usual/5 {
		t.Errorf("Fast takes the work %d of %d", fast, usual)
	}
	if got := work(decode.Options{Fast: true, PopLimit: new(1000)}); got < usual/2 {
		t.Errorf("Fast overrides a pop limit that is given: the work is %d of %d", got, usual)
	}
}
