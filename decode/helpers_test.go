package decode_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

const examples = "../tools/examples/"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func compileFile(t testing.TB, config string, opts compile.Options) string {
	t.Helper()
	model := filepath.Join(t.TempDir(), "model")
	_, err := compile.Compile(t.Context(), model, []string{config}, opts)
	must(t, err)
	return model
}

// compileFiles compiles the one of the files that is called "config".
func compileFiles(t testing.TB, files map[string]string, opts compile.Options) string {
	t.Helper()
	return compileFile(t, filepath.Join(writeFiles(t, files), "config"), opts)
}

func writeFiles(t testing.TB, files map[string]string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for name, content := range files {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
	}
	return dir
}

func open(t testing.TB, model string, opts decode.Options) *decode.Decoder {
	t.Helper()
	d, err := decode.Open(model, opts)
	must(t, err)
	t.Cleanup(func() { must(t, d.Close()) })
	return d
}

func lines(t testing.TB, path string) []string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return strings.Split(strings.TrimSuffix(string(data), "\n"), "\n")
}

func best(t testing.TB, d *decode.Decoder, sentence string) decode.Translation {
	t.Helper()
	r, err := d.Translate(t.Context(), sentence)
	must(t, err)
	return r.Translations[0]
}

func nbest(t testing.TB, d *decode.Decoder, sentence string, n int) []decode.Translation {
	t.Helper()
	r, err := d.NBest(t.Context(), sentence, n, false)
	must(t, err)
	return r.Translations
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-3 }
