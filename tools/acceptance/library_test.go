package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const program = `package main

import (
	"context"
	"fmt"
	"os"

	"cairn/decode"
)

func main() {
	d, err := decode.Open(os.Args[1], decode.Options{})
	if err != nil {
		panic(err)
	}
	result, err := d.Translate(context.Background(), "der hund schläft .")
	fmt.Println(result.Translations[0].Text, err)
}
`

func goCommand(t *testing.T, dir string, args ...string) string {
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Stderr = dir, os.Stderr
	out, err := cmd.Output()
	must(t, err)
	return string(out)
}

func TestAnotherModuleTranslatesWithoutTheCompiler(t *testing.T) {
	if testing.Short() {
		t.Skip("this builds a program")
	}
	root, err := filepath.Abs("../..")
	must(t, err)
	sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
	must(t, err)
	dir := t.TempDir()
	for name, content := range map[string]string{
		"main.go": program, "go.sum": string(sums),
		"go.mod": "module user\n\ngo 1.26\n\nrequire cairn v0.0.0\n\nreplace cairn => " + root + "\n",
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
	}
	if got := goCommand(t, dir, "run", "-mod=mod", ".", filepath.Join(root, "decode/testdata/format-1/flat")); got != "the dog sleeps . <nil>\n" {
		t.Errorf("got %q", got)
	}
	for dependency := range strings.FieldsSeq(goCommand(t, dir, "list", "-deps", ".")) {
		if strings.HasPrefix(dependency, "cairn/compile") || dependency == "cairn/binarize" {
			t.Errorf("decode links %s", dependency)
		}
	}
}

func TestPackageBoundaries(t *testing.T) {
	for line := range strings.Lines(goCommand(t, "../..", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		imports := strings.Fields(line)
		for _, imported := range imports[1:] {
			if strings.Contains(imported, "/pebble") && imports[0] != "cairn/store" || strings.HasPrefix(imported, "gonum") && imports[0] != "cairn/tools/bench" {
				t.Errorf("%s imports %s", imports[0], imported)
			}
		}
	}
}
