package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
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

// allowedImports reads the table of folders on the architecture page. It returns what each may import.
func allowedImports(t *testing.T) map[string][]string {
	page, err := os.ReadFile("../../docs/architecture.md")
	must(t, err)
	_, table, _ := strings.Cut(string(page), "| folder | its job | imports |\n|---|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	allowed := map[string][]string{}
	for row := range strings.Lines(table) {
		cells := strings.Split(row, "|")
		folder := strings.Trim(cells[1], " `")
		allowed[folder] = []string{folder}
		for _, name := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(cells[3], -1) {
			allowed[folder] = append(allowed[folder], name[1])
		}
	}
	return allowed
}

func TestImportsAreAsTheArchitecturePageSays(t *testing.T) {
	allowed := allowedImports(t)
	// Each of these outside packages has one user.
	onlyUsers := map[string]string{"github.com/cockroachdb/pebble": "store", "gonum.org": "tools/bench"}
	unused := map[string]bool{}
	for folder, names := range allowed {
		for _, name := range names[1:] {
			unused[folder+" → "+name] = true
		}
	}
	for line := range strings.Lines(goCommand(t, "../..", "list", "-tags", "fitting,packaging", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		imports := strings.Fields(strings.ReplaceAll(line, "cairn/", "/"))
		importer := strings.TrimPrefix(imports[0], "/")
		folder, _, _ := strings.Cut(importer, "/")
		if allowed[folder] == nil {
			t.Errorf("the page does not have the folder of %s", importer)
		}
		for _, imported := range imports[1:] {
			for outside, user := range onlyUsers {
				if strings.HasPrefix(imported, outside) && importer != user {
					t.Errorf("%s imports %s", importer, imported)
				}
			}
			ours, isOurs := strings.CutPrefix(imported, "/")
			i := slices.IndexFunc(allowed[folder], func(name string) bool { return strings.HasPrefix(ours+"/", name+"/") })
			switch {
			case isOurs && i < 0:
				t.Errorf("%s imports %s", importer, ours)
			case isOurs:
				delete(unused, folder+" → "+allowed[folder][i])
			case importer == "tools/internal/service" && imported == "net/http":
				t.Error("the service knows a protocol")
			}
		}
	}
	if len(unused) > 0 {
		t.Errorf("the page has imports that the code does not: %v", unused)
	}
}
