// Package acceptance tests Cairn against the results of Moses, Joshua, cdec and
// Travatar on real models, and as a library of another program.
package acceptance

import (
	"bytes"
	"cmp"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"cairn/compile"
	"cairn/decode"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// system is a folder of the reference models, compiled.
type system struct{ dir, model string }

func reference(t *testing.T, name string) string {
	dir := filepath.Join(cmp.Or(os.Getenv("CAIRN_MODELS"), "../../../shared/models"), name)
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("the reference models are not here (CAIRN_MODELS says where they are): %v", err)
	}
	if testing.Short() {
		t.Skip("the reference models take minutes")
	}
	return dir
}

func load(t *testing.T, config string, opts compile.Options) system {
	path := reference(t, config)
	s := system{filepath.Dir(path), filepath.Join(t.TempDir(), "model")}
	_, err := compile.Compile(t.Context(), s.model, []string{path}, opts)
	must(t, err)
	return s
}

func (s system) rows(t *testing.T, name, separator string) (rows [][]string) {
	data, err := os.ReadFile(filepath.Join(s.dir, name))
	must(t, err)
	for line := range strings.Lines(string(data)) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), separator))
	}
	return rows
}

func number(t *testing.T, s string) float64 {
	v, err := strconv.ParseFloat(s, 64)
	must(t, err)
	return v
}

// each returns f of every line of an input file.
func (s system) each(t *testing.T, input string, opts decode.Options, f func(*decode.Decoder, string) (float64, error)) []float64 {
	d, err := decode.Open(s.model, opts)
	must(t, err)
	sentences := s.rows(t, input, "\n")
	out := make([]float64, len(sentences))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, sentence := range sentences {
		group.Go(func() (err error) {
			out[i], err = f(d, sentence[0])
			return err
		})
	}
	must(t, group.Wait())
	must(t, d.Close())
	return out
}

func (s system) scores(t *testing.T, input string, opts decode.Options) []float64 {
	return s.each(t, input, opts, func(d *decode.Decoder, sentence string) (float64, error) {
		r, err := d.Translate(t.Context(), sentence)
		if err != nil {
			return 0, err
		}
		return r.Translations[0].Score, nil
	})
}

// sixDigits rounds as cdec and Travatar print, which above 1000 is coarser than the tolerance.
func sixDigits(t *testing.T, v float64) float64 { return number(t, strconv.FormatFloat(v, 'g', 6, 64)) }

func (s system) matchesExact(t *testing.T, input, results string) {
	opts := decode.Options{NoLM: true, TableLimit: new(0)}
	scores, counts := s.scores(t, input, opts), s.each(t, input, opts, func(d *decode.Decoder, sentence string) (float64, error) {
		return d.CountDerivations(t.Context(), sentence)
	})
	for i, want := range s.rows(t, results, "\t") {
		if math.Abs(sixDigits(t, scores[i])-number(t, want[0])) > 0.002 || len(want) > 1 && math.Abs(counts[i]/number(t, want[1])-1) > 1e-4 {
			t.Errorf("%s:%d: got %f and %g derivations, want %v", results, i+1, scores[i], counts[i], want)
		}
	}
}

func (s system) gapAtMost(t *testing.T, limit float64, searches ...string) {
	for _, search := range searches {
		scores, gap := s.scores(t, "input.txt", decode.Options{Search: search}), 0.0
		for i, best := range s.rows(t, "best.tsv", "\t") {
			gap += (number(t, best[0]) - scores[i]) / float64(len(scores))
		}
		t.Logf("%s: the gap is %.4f", search, gap)
		if gap > limit {
			t.Errorf("%s: the gap is above %g", search, limit)
		}
	}
}

func TestDeHiero(t *testing.T) {
	s := load(t, "de-hiero/moses.ini", compile.Options{})
	s.matchesExact(t, "input.txt", "exact.tsv")
	s.gapAtMost(t, 0.01, "auto", "cube")
}

func TestDeGHKMAtScope3(t *testing.T) {
	load(t, "de-ghkm/moses.ini", compile.Options{MaxScope: new(3), Form: "flat"}).matchesExact(t, "input.txt", "exact.tsv")
	s := load(t, "de-ghkm/moses.ini", compile.Options{MaxScope: new(3), Form: "alnf"})
	s.matchesExact(t, "input.txt", "exact.tsv")
	s.gapAtMost(t, 0.04, "auto", "cube", "grow")
}

func TestDeGHKMUnpruned(t *testing.T) {
	s := load(t, "de-ghkm/moses.ini", compile.Options{Form: "alnf"})
	s.matchesExact(t, "short.txt", "exact-unpruned.tsv")
	s.gapAtMost(t, 0.04, "auto")
}

func TestMosesFeatureFunctions(t *testing.T) {
	for _, name := range []string{"de-soft-matching", "de-rule-features"} {
		s := load(t, name+"/moses.ini", compile.Options{MaxScope: new(3)})
		scores := s.scores(t, "input.txt", decode.Options{})
		for i, want := range s.rows(t, "moses.nbest", " ||| ") {
			if math.Abs(scores[i]-number(t, want[3])) > 0.002 {
				t.Errorf("%s, line %d: got %f, want %s", name, i+1, scores[i], want[3])
			}
		}
	}
}

func TestPruneDeGHKM(t *testing.T) {
	var out bytes.Buffer
	_, err := compile.Prune(t.Context(), &out, reference(t, "de-ghkm/rules.gz"), compile.Options{MaxScope: new(3)})
	must(t, err)
	if bytes.Count(out.Bytes(), []byte("\n")) != 675_582 {
		t.Errorf("%d lines are kept", bytes.Count(out.Bytes(), []byte("\n")))
	}
}

func TestEnT2S(t *testing.T) {
	s := load(t, "en-t2s/travatar.ini", compile.Options{})
	s.matchesExact(t, "input.txt", "exact.tsv")
	s.gapAtMost(t, 0.005, "auto")
	s.gapAtMost(t, 0.01, "cube", "group", "grow", "incremental")
}

func TestEsLattice(t *testing.T) {
	for _, form := range []string{"flat", "lnf", "alnf"} {
		load(t, "es-lattice/cdec.ini", compile.Options{Form: form}).matchesExact(t, "input.txt", "exact.tsv")
	}
}

func TestZhAustralia(t *testing.T) {
	s := load(t, "zh-australia/cdec.ini", compile.Options{})
	s.matchesExact(t, "input.txt", "exact.tsv")
	s.matchesList(t, "cdec.nbest", false)
}

func (s system) matchesJoshua(t *testing.T, opts decode.Options, leastEqual int) {
	scores, equal := s.scores(t, "input.txt", opts), 0
	for i, want := range s.rows(t, "joshua.tsv", "\t") {
		if above := scores[i] - number(t, want[0]); above < -0.01 {
			t.Errorf("line %d: got %f, below %v", i+1, scores[i], want)
		} else if above <= 0.01 {
			equal++
		}
	}
	if equal < leastEqual {
		t.Errorf("only %d lines agree", equal)
	}
}

func TestBengali(t *testing.T) {
	for _, config := range []string{"bn-hiero/joshua.config", "bn-samt/joshua.config"} {
		load(t, config, compile.Options{Form: "alnf"}).matchesExact(t, "input.txt", "exact.tsv")
		load(t, config, compile.Options{Form: "flat"}).matchesExact(t, "input.txt", "exact.tsv")
		load(t, config, compile.Options{}).matchesJoshua(t, decode.Options{PopLimit: new(1000)}, 51)
	}
}

// The best derivation of this short sentence is outside the usual margin.
func TestAutoFindsJoshuasScoreWhereTheEstimatesMislead(t *testing.T) {
	const line = 83
	s := load(t, "bn-samt/joshua.config", compile.Options{})
	d, err := decode.Open(s.model, decode.Options{})
	must(t, err)
	defer func() { must(t, d.Close()) }()
	r, err := d.Translate(t.Context(), s.rows(t, "input.txt", "\n")[line-1][0])
	must(t, err)
	want := number(t, s.rows(t, "joshua.tsv", "\t")[line-1][0])
	if got := r.Translations[0].Score; !near(got, want) {
		t.Errorf("the score is %g, not %g", got, want)
	}
}

func TestNAry(t *testing.T) {
	load(t, "n-ary/joshua.config", compile.Options{}).matchesJoshua(t, decode.Options{}, 2)
}

// matchesList compares an n-best list rank by rank; with distinct, also string by string.
func (s system) matchesList(t *testing.T, list string, distinct bool) {
	d, err := decode.Open(s.model, decode.Options{})
	must(t, err)
	want := s.rows(t, list, " ||| ")
	r, err := d.NBest(t.Context(), s.rows(t, "input.txt", "\n")[0][0], len(want), distinct)
	must(t, err)
	must(t, d.Close())
	if len(r.Translations) != len(want) {
		t.Fatalf("got %d entries, want %d", len(r.Translations), len(want))
	}
	byText := map[string]float64{}
	for _, got := range r.Translations {
		byText[got.Text] = got.Score
	}
	for i, entry := range want {
		score := number(t, entry[len(entry)-1])
		tolerance := 0.001 + 1.2e-7*math.Abs(score) // Joshua sums in float32
		if math.Abs(r.Translations[i].Score-score) > tolerance || distinct && math.Abs(byText[entry[1]]-score) > tolerance {
			t.Errorf("entry %d: got %f, and %f for its words; want %v", i+1, r.Translations[i].Score, byText[entry[1]], entry)
		}
	}
}

func TestKBest(t *testing.T) {
	load(t, "k-best/joshua.config", compile.Options{}).matchesList(t, "joshua.nbest", true)
}
