package acceptance

import (
	"hash/maphash"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cairn/compile/corpus"
	"cairn/index/text"
)

func eachLine(t *testing.T, path string, visit func(line string)) {
	f, err := os.Open(path)
	must(t, err)
	in, err := text.NewReader(path, f, text.Options{})
	must(t, err)
	for in.ScanValid() {
		visit(string(in.Text))
	}
	must(t, in.Err())
	must(t, f.Close())
}

// scoredRules holds the scores of a Moses table, by a hash of each rule with its links.
type scoredRules map[uint64][4]float32

func readScores(t *testing.T, path string, seed maphash.Seed) scoredRules {
	rules := scoredRules{}
	eachLine(t, path, func(line string) {
		fields := strings.Split(line, " ||| ")
		var scores [4]float32
		for i, score := range strings.Fields(fields[2]) {
			scores[i] = float32(number(t, score))
		}
		links := slices.Sorted(strings.FieldsSeq(fields[3]))
		rules[maphash.String(seed, fields[0]+"|"+fields[1]+"|"+strings.Join(links, " "))] = scores
	})
	return rules
}

func TestExtractedRulesAreMoses(t *testing.T) {
	for _, c := range []struct {
		grammar, target, reference string
		rules                      int64
	}{
		{"hiero", "train.en", "de-hiero/rules.bz2", 4_965_322},
		{"string-to-tree", "train.en.trees", "../corpora/reference/string-to-tree.sample.gz", 672_276},
	} {
		in := func(name string) string { return filepath.Join(corpora(t).dir, "multi30k", name) }
		dir := filepath.Join(t.TempDir(), "system")
		summary, err := corpus.Extract(t.Context(), dir, in("train.de"), in(c.target), in("train.align"), corpus.ExtractOptions{Grammar: c.grammar})
		must(t, err)
		seed := maphash.MakeSeed()
		got := readScores(t, filepath.Join(dir, "rules.gz"), seed)
		want := readScores(t, reference(t, c.reference), seed)
		var missing, different int
		for rule, scores := range want {
			ours, found := got[rule]
			switch {
			case !found:
				missing++
			case !slices.EqualFunc(ours[:], scores[:], func(a, b float32) bool { return math.Abs(float64(a/b-1)) <= 0.01 }):
				different++
			}
		}
		t.Logf("%s: of %d rules, %d are missing or have other links, and %d have other scores", c.grammar, len(want), missing, different)
		// Moses pairs the halves of its table line by line. Now and then it gives a rule the count of
		// the one with the same two sides and its gaps crossed.
		if summary.Rules != c.rules || missing+different > 1+len(want)/10_000 {
			t.Errorf("%s has %d rules, want %d", c.grammar, summary.Rules, c.rules)
		}
	}
}

func TestLinksAreNearFastAligns(t *testing.T) {
	dir := filepath.Join(corpora(t).dir, "multi30k")
	var out strings.Builder
	summary, err := corpus.Align(t.Context(), &out, dir+"/train.de", dir+"/train.en", corpus.AlignOptions{Model2: true})
	must(t, err)
	ours := strings.Split(out.String(), "\n")
	var theirs, shared float64
	eachLine(t, dir+"/train.align", func(line string) {
		own := strings.Fields(ours[0])
		ours = ours[1:]
		for link := range strings.FieldsSeq(line) {
			theirs++
			if slices.Contains(own, link) {
				shared++
			}
		}
	})
	agreement := 2 * shared / (theirs + float64(summary.Links))
	t.Logf("the links agree with F = %.3f", agreement)
	if agreement < 0.95 {
		t.Fail()
	}
}
