package train

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cairn/decode"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// example moves to a copy of the example corpus, and returns its paths.
func example(t *testing.T) []string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("../examples/corpus")))
	t.Chdir(dir)
	return []string{"train.de", "train.en"}
}

func translate(t *testing.T, model, sentence string) string {
	t.Helper()
	d, err := decode.Open(model, decode.Options{})
	must(t, err)
	result, err := d.Translate(t.Context(), sentence)
	must(t, errors.Join(err, d.Close()))
	return result.Translations[0].Text
}

// stepsRun trains, and returns the steps that it did. It cancels the run once the step stopAfter is done.
func stepsRun(t *testing.T, paths []string, opts Options, stopAfter string) (steps string) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	opts.Force = true
	opts.Note = func(line string) {
		if words := strings.Fields(line); words[1] == "done" {
			steps += words[0] + " "
			if words[0] == stopAfter {
				cancel()
			}
		}
	}
	if _, err := Run(ctx, "model", paths, opts); errors.Is(err, context.Canceled) != (stopAfter != "") || stopAfter == "" && err != nil {
		t.Fatalf("after %s: %v", steps, err)
	}
	return strings.TrimSpace(steps)
}

func TestAnInterruptedRunKeepsTheOldModelAndResumes(t *testing.T) {
	paths := example(t)
	reversed := []string{paths[1], paths[0]}
	const all = "prepare align extract lm shrink compile tune"
	stepsRun(t, reversed, Options{}, "")
	for _, c := range []struct{ stopAfter, want string }{{"align", "prepare align"}, {"lm", "extract lm"}, {"tune", "shrink compile tune"}} {
		if got := stepsRun(t, paths, Options{}, c.stopAfter); got != c.want {
			t.Errorf("the steps are %q, want %q", got, c.want)
		}
		if got := translate(t, "model", "The dog sleeps."); got != "Der Hund schläft." {
			t.Errorf("after %s the old model gives %q", c.stopAfter, got)
		}
	}
	if got := stepsRun(t, paths, Options{Keep: true}, ""); got != "" || translate(t, "model", "Der Hund schläft.") != "The dog sleeps." {
		t.Errorf("the last run has the steps %q, or makes a bad model", got)
	}
	must(t, os.Remove("model.training/lm.arpa"))
	if got := stepsRun(t, paths, Options{Keep: true}, ""); got != "lm shrink compile tune" {
		t.Errorf("with a file lost, the steps are %q", got)
	}
	if got := stepsRun(t, reversed, Options{Keep: true}, ""); got != all {
		t.Errorf("with other inputs, the steps are %q", got)
	}
	if _, err := Run(t.Context(), "model", []string{"model.training/corpus/source", "train.en"}, Options{Force: true}); err == nil {
		t.Error("an input among the steps' files is accepted")
	}
	must(t, os.WriteFile("model.training/corpus/notes", nil, 0o644))
	stepsRun(t, reversed, Options{}, "")
	left, _ := filepath.Glob("model.training/*/*")
	if strings.Join(left, " ") != filepath.FromSlash("model.training/corpus/notes") {
		t.Errorf("%v is left", left)
	}
}

func TestThreadsAndMemoryChangeNothing(t *testing.T) {
	paths := example(t)
	var models []string
	for _, threads := range []int{1, 3} {
		opts := Options{Force: true, Keep: true}
		opts.Dev = []string{"input.txt", "reference.txt"}
		opts.Threads = threads
		opts.Memory = int64(threads) << 24
		must(t, os.RemoveAll("model.training"))
		report, err := Run(t.Context(), "model", paths, opts)
		must(t, err)
		if !report.Tuned || report.DevSentences != 5 {
			t.Errorf("got %+v", report)
		}
		files := ""
		for _, name := range []string{"links", "system/rules.gz", "lm.arpa", "weights"} {
			content, err := os.ReadFile("model.training/" + name)
			must(t, err)
			files += string(content)
		}
		models = append(models, files)
	}
	if models[0] != models[1] {
		t.Error("the files differ")
	}
}

func TestNothingElseIsReplaced(t *testing.T) {
	paths := example(t)
	must(t, os.MkdirAll("model.training/corpus", 0o777))
	for dest, want := range map[string]string{"model": "did not write these", "train.de": "would replace the input", "input.txt": "is not a Cairn model"} {
		if _, err := Run(t.Context(), dest, paths, Options{Force: true}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", dest, err)
		}
	}
	_, err := Run(t.Context(), "other", []string{"train.de", "input.txt"}, Options{})
	if left, _ := filepath.Glob("*other*"); err == nil || !strings.Contains(err.Error(), "249 lines, but input.txt has 5") || left != nil {
		t.Errorf("unequal files give %v, and leave %v", err, left)
	}
}
