package decode_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode/internal/baseline"
)

func baselineScores(t *testing.T, model, parser string, margin float32, sentences []string) []float32 {
	t.Helper()
	scores, _, err := baseline.Run(model, parser, margin, sentences)
	must(t, err)
	return scores
}

func TestThePapersParsersEqualBruteForce(t *testing.T) {
	for seed := range seeds(40) {
		r := rand.New(rand.NewPCG(uint64(seed), 8))
		s := randomSystem(r, []string{"cdec", "joshua", "travatar", "moses"}[seed%4])
		s.span = 100
		var sentences []string
		var want []float64
		for len(sentences) < 4 {
			words := randomSentence(r)
			if all := s.translate(words, false); all != nil {
				sentences = append(sentences, strings.Join(words, " "))
				want = append(want, all[0].score)
			}
		}
		check := func(model, parser string, margin float32) {
			for i, got := range baselineScores(t, model, parser, margin, sentences) {
				if !near(float64(got), want[i]) {
					t.Fatalf("seed %d, %s, margin %g: %q scores %f, not %f", seed, parser, margin, sentences[i], got, want[i])
				}
			}
		}
		flat := compileFiles(t, s.files(), compile.Options{Form: "flat"})
		for _, parser := range []string{"dot-chart", "recursive", "compressed", "cairn"} {
			check(flat, parser, 0)
		}
		clustered := compileFiles(t, s.files(), compile.Options{Form: pick(r, []string{"lnf", "alnf"}), Coarse: "cluster"})
		for _, parser := range []string{"lnf-unbounded", "lnf", "alnf", "cairn"} {
			check(clustered, parser, 0)
		}
	}
}

// The decoder's coarse pass and the paper's share no code. The paper's prunes the same
// labels, and other symbols besides. So unless that left it no parse, and it parsed
// again, it does no better than ours.
func TestTheCoarsePassPrunesAsThePapersDoes(t *testing.T) {
	files, sentences := largeStringSystem()
	model := compileFiles(t, files, compile.Options{Coarse: "cluster"})
	exact := baselineScores(t, model, "alnf", 0, sentences)
	lost := 0
	for _, margin := range []float32{0.503, 2.003, 1000} {
		paper := baselineScores(t, model, "alnf", margin, sentences)
		for i, ours := range baselineScores(t, model, "cairn", margin, sentences) {
			if ours < paper[i]-1e-3 && !near(float64(paper[i]), float64(exact[i])) || ours > exact[i]+1e-3 || margin == 1000 && !near(float64(ours), float64(exact[i])) {
				t.Errorf("margin %g, line %d: ours is %f, the paper's %f and the best %f", margin, i+1, ours, paper[i], exact[i])
			}
			if ours < exact[i]-1e-3 {
				lost++
			}
		}
	}
	if lost == 0 {
		t.Error("no margin was tight enough to matter")
	}
}
