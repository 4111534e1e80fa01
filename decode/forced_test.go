package decode_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

// only returns the derivations of a target's paths, best first.
func only(all []candidate, paths ...candidate) (kept []candidate) {
	for _, path := range paths {
		for _, c := range all {
			if slices.Equal(c.words, path.words) {
				kept = append(kept, candidate{c.words, c.score + path.score})
			}
		}
	}
	return rank(kept, nil, false)
}

// forced returns the case with a target, which is spelled as given and has the given paths.
func (c stringCase) forced(spelled string, paths ...candidate) stringCase {
	return stringCase{c.sentence + " ||| " + spelled, only(c.withoutLM, paths...), only(c.withLM, paths...)}
}

// randomTargets returns the case with a translation that it has, and with a lattice around that.
func (c stringCase) randomTargets(r *rand.Rand) []stringCase {
	words := pick(r, c.withLM).words
	if len(words) == 0 {
		return nil
	}
	g := make(graph, len(words))
	for i, word := range words {
		g[i] = []arc{{word, i + 1, value(r, -1, 0)}}
		if r.IntN(2) == 0 && i < 8 {
			g[i] = append(g[i], arc{pick(r, []string{"u", "v", "w"}), min(i+1+r.IntN(2), len(g)), value(r, -1, 0)})
		}
	}
	cases := []stringCase{c.forced(strings.Join(words, " "), candidate{words: words}), c.forced(g.plf(), g.paths(0)...)}
	return slices.DeleteFunc(cases, func(c stringCase) bool { return c.withLM == nil })
}

func checkUnreachable(t *testing.T, d *decode.Decoder, input string) {
	t.Helper()
	if _, err := d.Translate(t.Context(), input); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), "unreachable") {
		t.Errorf("%s: got %v", input, err)
	}
	countAgrees(t.Context(), t, "unreachable", d, input, 0)
}

func TestForcedDecodingEqualsBruteForce(t *testing.T) {
	for seed := range seeds(48) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(seed), 8))
			s := randomSystem(r, toolkitOf(seed))
			model := compileFiles(t, s.files(), compile.Options{Form: formOf(seed)})
			opts := latticeOptions(s.toolkit)
			opts.Input = "auto"
			opts.Forced = true
			opts.PopLimit = new(1) // which must not matter
			tight := open(t, model, opts)
			var cases []stringCase
			for len(cases) < 6 {
				words := randomSentence(r)
				c := stringCase{strings.Join(words, " "), s.translate(words, false), s.translate(words, true)}
				if c.withLM == nil {
					continue
				}
				cases = append(cases, c.randomTargets(r)...)
				// Words in another order may or may not be reachable.
				shuffled := append(slices.Clone(pick(r, c.withLM).words), "u")
				r.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
				if other := c.forced(strings.Join(shuffled, " "), candidate{words: shuffled}); other.withLM == nil {
					checkUnreachable(t, tight, other.sentence)
				} else {
					agree(t.Context(), t, "pop limit 1", tight, other.sentence, listSize, false, other.withLM)
				}
			}
			checkModel(t, formOf(seed), model, cases, opts)
		})
	}
}

func TestATargetMustBeWithinTheTableLimit(t *testing.T) {
	model := compileFiles(t, map[string]string{
		"rules":  "[X] ||| a ||| good ||| 1\n[X] ||| a ||| bad ||| 2\n",
		"config": "tm = thrax pt 5 rules\nnum-translation-options = 1\ntm_pt_0 1\n",
	}, compile.Options{})
	checkUnreachable(t, open(t, model, decode.Options{}), "a ||| bad")
	if got := best(t, open(t, model, decode.Options{TableLimit: new(0)}), "a ||| bad"); got.Score != -2 {
		t.Errorf("got %+v", got)
	}
}
