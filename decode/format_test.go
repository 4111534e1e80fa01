package decode_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
	"cairn/store"
)

// These hold models of each format version. They must never be regenerated: every
// later release has to open them as they are.
const (
	format1 = "testdata/format-1"
	format2 = "testdata/format-2"
	format3 = "testdata/format-3"
)

// transcript translates the sentences that are recorded for a fixture.
func transcript(t *testing.T, model string, recorded []string) (out []string, err error) {
	d, err := decode.Open(model, decode.Options{PopLimit: new(0), CoarseMargin: 1000})
	if err != nil {
		return nil, err
	}
	defer func() { must(t, d.Close()) }()
	for _, line := range recorded {
		sentence, _, _ := strings.Cut(line, "\t")
		r, err := d.Translate(t.Context(), sentence)
		if err != nil {
			return nil, err
		}
		out = append(out, fmt.Sprintf("%s\t%s\t%.3f", sentence, r.Translations[0].Text, r.Translations[0].Score))
	}
	return out, nil
}

func verify(model string) error {
	s, err := store.Open(model, 1<<20)
	if err != nil {
		return err
	}
	return errors.Join(s.Verify(), s.Close())
}

func TestEveryFormatOpens(t *testing.T) {
	for _, model := range []string{
		format1 + "/flat", format1 + "/alnf", format1 + "/lnf-shallow-quantized", format1 + "/tree",
		format2 + "/flat", format2 + "/alnf", format2 + "/hashed", format2 + "/sparse-quantized", format2 + "/tree",
		format2 + "/trained", // takes ordinary text, guesses at unknown words, and has escaped ones
		format3 + "/flat", format3 + "/alnf", format3 + "/tree",
		format3 + "/classes",   // has a class language model
		format3 + "/functions", // has soft matches, and features of words
		format3 + "/trained",   // has a translation memory, which gives stored translations and rules
	} {
		want := lines(t, model+".tsv")
		got, err := transcript(t, model, want)
		must(t, errors.Join(err, verify(model)))
		if !slices.Equal(got, want) {
			t.Errorf("%s: got\n%s", model, strings.Join(got, "\n"))
		}
	}
}

func TestATrainedModelOfFormat3KeepsItsLanguagesAndPairs(t *testing.T) {
	got := open(t, format3+"/trained", decode.Options{}).Describe()
	if !slices.Equal(got.Languages, []string{"de", "en"}) || got.Pairs != 249 {
		t.Errorf("got the languages %q and %d pairs", got.Languages, got.Pairs)
	}
}

func TestDamageGivesTheRightOutputOrSaysToRecompile(t *testing.T) {
	for _, format := range []string{format1, format2, format3} {
		t.Run(filepath.Base(format), func(t *testing.T) {
			t.Parallel()
			damageEveryByte(t, format+"/tree")
		})
	}
}

func damageEveryByte(t *testing.T, fixture string) {
	model := t.TempDir()
	want, err := transcript(t, fixture, lines(t, format2+"/tree.tsv"))
	must(t, err)
	must(t, os.CopyFS(model, os.DirFS(fixture)))
	check := func(what string) {
		t.Helper()
		if got, err := transcript(t, model, want); err == nil && !slices.Equal(got, want) || err != nil && !strings.Contains(err.Error(), "recompile") {
			t.Fatalf("%s: got %q, %v", what, got, err)
		}
		if verify(model) == nil {
			t.Fatalf("%s: verify finds nothing", what)
		}
	}
	stride := 1
	if testing.Short() {
		stride = 17
	}
	must(t, filepath.WalkDir(model, func(path string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		for at := 0; at < len(data); at += stride {
			flipped := slices.Clone(data)
			flipped[at] ^= 1 << (at % 8)
			must(t, os.WriteFile(path, flipped, 0o644))
			check(fmt.Sprintf("%s with byte %d flipped", e.Name(), at))
		}
		for _, size := range []int{0, len(data) / 2, len(data) - 1, len(data) + 1} {
			if size >= 0 && size != len(data) {
				must(t, os.WriteFile(path, append(slices.Clone(data), 0)[:size], 0o644))
				check(fmt.Sprintf("%s with %d bytes", e.Name(), size))
			}
		}
		must(t, os.Remove(path))
		check(e.Name() + " missing")
		return errors.Join(err, os.WriteFile(path, data, 0o644))
	}))
}

// The sweep's model is small enough for the checks at open to cover most of it.
// This one has blocks that are checked only when a sentence reads them.
func TestDamageFoundWhileTranslating(t *testing.T) {
	s := system{toolkit: "cdec", span: 5, lms: []backoffLM{{1, map[string]gram{"<unk>": {}}}}}
	var recorded []string
	for i := range 6000 {
		source, target := fmt.Sprint("s", i), fmt.Sprint("t", i)
		s.rules, s.lms[0].grams[target] = append(s.rules, rule{lhs: "X", source: []string{source}, target: []string{target}, f: float64(i % 7)}), gram{prob: -float64(i%5) - 1}
		if i%100 == 0 {
			recorded = append(recorded, source)
		}
	}
	model := compileFiles(t, s.files(), compile.Options{})
	want, err := transcript(t, model, recorded)
	must(t, err)
	for _, pattern := range []string{"db/*.sst", "*.ngrams"} {
		paths, _ := filepath.Glob(filepath.Join(model, pattern))
		data, err := os.ReadFile(paths[0])
		must(t, err)
		noticed := 0
		for at := 0; at < len(data); at += len(data) / 40 {
			data[at] ^= 0x10
			must(t, os.WriteFile(paths[0], data, 0o644))
			if got, err := transcript(t, model, recorded); errors.Is(err, decode.ErrDamaged) {
				noticed++
			} else if err != nil || !slices.Equal(got, want) {
				t.Fatalf("%s with byte %d flipped: got %q, %v", pattern, at, got, err)
			}
			data[at] ^= 0x10
		}
		must(t, os.WriteFile(paths[0], data, 0o644))
		if noticed == 0 {
			t.Errorf("no flip in %s was ever read", pattern)
		}
	}
}

func TestALanguageModelThatIsOverwrittenInPlaceIsNoticed(t *testing.T) {
	compileWith := func(prob float64) string {
		s := system{toolkit: "cdec", span: 5, lms: []backoffLM{{1, map[string]gram{"<unk>": {}, "t": {prob: prob}}}}}
		s.rules = []rule{{lhs: "X", source: []string{"s"}, target: []string{"t"}}}
		return compileFiles(t, s.files(), compile.Options{})
	}
	model := compileWith(-1)
	other, err := os.ReadFile(filepath.Join(compileWith(-2), "lm0.ngrams"))
	must(t, err)
	d := open(t, model, decode.Options{})
	must(t, os.WriteFile(filepath.Join(model, "lm0.ngrams"), other, 0o644))
	if _, err := d.Translate(t.Context(), "s"); !errors.Is(err, decode.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestANewerFormatIsRefusedByName(t *testing.T) {
	model := t.TempDir()
	must(t, os.WriteFile(filepath.Join(model, "cairn.json"), []byte(`{"version": 7, "files": {}}`), 0o644))
	if _, err := decode.Open(model, decode.Options{}); err == nil || !strings.Contains(err.Error(), "format version 7") {
		t.Errorf("got %v", err)
	}
}
