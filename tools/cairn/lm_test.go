package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cairn/tools/internal/inspect"
)

func TestAnEstimatedModelCompilesAndComesBack(t *testing.T) {
	input, reference := workspace(t)
	ok(t, "", "lm", "--order", "3", "-o", "own.arpa.gz", "de-en/corpus.en")
	must(t, os.Remove("de-en/lm.arpa"))
	ok(t, "", "compile", "--lm", "own.arpa.gz", "-o", "own", "de-en/moses.ini")
	if got := ok(t, input, "decode", "own"); got != reference {
		t.Errorf("got\n%s", got)
	}
	arpa := ok(t, read(t, "de-en/corpus.en"), "lm", "--order", "3", "-o", "-", "-")
	if got := ok(t, "", "dump", "--lm", "own"); !slices.Equal(sortedLines(got), sortedLines(arpa)) {
		t.Errorf("the dump is\n%.400s", got)
	}

	var report inspect.Report
	must(t, json.Unmarshal([]byte(ok(t, "", "inspect", "--json", "own")), &report))
	counts := report.LMs[0].NGrams
	if entries := int64(strings.Count(arpa, "\n-") + strings.Count(arpa, "\n0\t")); len(counts) != 3 || counts[0]+counts[1]+counts[2] != entries {
		t.Errorf("inspect counts %v of %d n-grams", counts, entries)
	}
	contains(t, ok(t, "", "inspect", "own"), "order 3", " 3-grams", "stored by their words")

	must(t, os.Remove("own.arpa.gz"))
	ok(t, "", "dump", "-o", "system", "own")
	ok(t, "", "compile", "-o", "again", "system/moses.ini")
	if got, want := ok(t, input, "decode", "--nbest", "5", "again"), ok(t, input, "decode", "--nbest", "5", "own"); got != want {
		t.Errorf("the dumped system gives\n%s", got)
	}
}

func TestLMKeepsWhatIsThere(t *testing.T) {
	workspace(t)
	before := read(t, "de-en/lm.arpa")
	write(t, "marked", "a b\n<s> c\n")
	for want, args := range map[string][]string{
		"--force replaces it":        {"de-en/corpus.en"},
		"marked:2: the text has <s>": {"--force", "de-en/corpus.en", "marked"},
		"the order is 0":             {"--force", "--order", "0", "de-en/corpus.en"},
	} {
		r := cairn(t, "", append([]string{"lm", "-o", "de-en/lm.arpa"}, args...)...)
		left, _ := filepath.Glob("de-en/.*")
		if r.status == 0 || !strings.Contains(r.err, want) || read(t, "de-en/lm.arpa") != before || len(left) > 0 {
			t.Errorf("%v: status %d, %s; left %v", args, r.status, r.err, left)
		}
	}
}

func TestAHashedLanguageModelCannotBeDumped(t *testing.T) {
	for _, model := range []string{"format-1/flat", "format-2/hashed"} {
		r := cairn(t, "", "dump", "--lm", "../../decode/testdata/"+model)
		if r.status != 1 || r.out != "" || !strings.Contains(r.err, "hashes without words") {
			t.Errorf("%s: status %d, %s", model, r.status, r.err)
		}
	}
}
