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

func TestInspect(t *testing.T) {
	workspace(t)
	ok(t, "", "compile", "-o", "syntax-model", "syntax/joshua.config")
	for path, rules := range map[string]int64{"syntax-model": 60, "syntax/grammar": 45} {
		var r inspect.Report
		must(t, json.Unmarshal([]byte(ok(t, "", "inspect", "--json", path)), &r))
		if r.Rules != rules || r.AboveScope3 != 5 || len(r.Scopes) != 7 || !slices.Contains(r.Labels, "SBAR") || r.Bytes.Rules == 0 || r.Bytes.Other < 0 {
			t.Errorf("%s: got %+v", path, r)
		}
		want := "[SBAR] ||| , dass [NP,1] [NP,2] [VBZ,3] ||| that [NP,1] [VBZ,3] [NP,2] ||| 0.4 ||| 1-0\n"
		if got := ok(t, "", "inspect", "--source", ", dass [NP] [X] [X]", path); got != want {
			t.Errorf("%s: got %q", path, got)
		}
	}
	write(t, "de-en/rules", strings.Replace(read(t, "de-en/rules"), "dog", "fox", 1))
	must(t, os.Remove("de-en/glue"))
	contains(t, ok(t, "", "inspect", "model"), "rules (table): changed", "glue (table): missing", "lm.arpa (language model): unchanged", "TranslationModel0= 0.1 0.3")
}

func sortedLines(s string) []string { return slices.Sorted(strings.Lines(s)) }

func TestDumpWritesTheRulesThatWereRead(t *testing.T) {
	workspace(t)
	for _, flags := range []string{"--form flat", "--form lnf", "--form alnf --shallow 2"} {
		for config, table := range map[string]string{"de-en/moses.ini": "de-en/rules", "syntax/joshua.config": "syntax/grammar"} {
			ok(t, "", append([]string{"compile", "--force", "-o", "m", config}, strings.Fields(flags)...)...)
			if got := ok(t, "", "dump", "m"); !slices.Equal(sortedLines(got), sortedLines(read(t, table))) {
				t.Errorf("%s %s: got\n%.600s", config, flags, got)
			}
		}
	}
}

func TestCompilingADumpGivesTheSameTranslations(t *testing.T) {
	input, _ := workspace(t)
	write(t, "fragments", "[NP [DT] [NN huìtán]] ||| talks [X][X] [X] ||| 0.5 ||| 0-1 1-0\n")
	write(t, "hiero", `"hund" @ X ||| "dog" @ X ||| egfp=-1`+"\n"+`"der" x0:X @ X ||| "the" x0:X @ X ||| egfp=-0.5 ||| 1 ||| 0-0`+"\n")
	write(t, "weights", "egfp 1\nunk -10\n")
	all := []string{"moses", "joshua", "cdec"}
	// Each dump is itself dumped again, which covers every pair of toolkits.
	var check func(t *testing.T, model, input string, dialects []string, depth int)
	check = func(t *testing.T, model, input string, dialects []string, depth int) {
		want := ok(t, input, "decode", model)
		for _, dialect := range dialects {
			dir := filepath.Join(t.TempDir(), "system")
			r := cairn(t, "", "dump", "--dialect", dialect, "-o", dir, model)
			if strings.Contains(r.err, "never applies unary") {
				continue
			}
			_, config, _ := strings.Cut(r.err, "wrote ")
			again := filepath.Join(dir, "model")
			ok(t, "", "compile", "-o", again, strings.TrimSpace(config))
			if got := ok(t, input, "decode", again); got != want {
				t.Errorf("as %s (%s):\n%s\nwant\n%s", dialect, r.err, got, want)
			}
			if depth > 0 {
				t.Run(dialect, func(t *testing.T) { check(t, again, input, dialects, depth-1) })
			}
		}
	}
	for source, c := range map[string]struct {
		input    string
		dialects []string
	}{
		"de-en/moses.ini":          {input + "der fuchs schläft\n", all},
		"syntax/joshua.config":     {read(t, "syntax/input.txt"), all},
		"hiero":                    {"der hund und der fuchs\n", append(all, "original")},
		"bush-sharon/travatar.ini": {read(t, "bush-sharon/input.txt"), []string{"original"}},
		"fragments":                {"(S (NP (DT le) (NN huìtán)) (V x))\n", []string{"moses"}},
	} {
		t.Run(source, func(t *testing.T) {
			ok(t, "", "compile", "--force", "--weights", "weights", "-o", "m", source)
			check(t, "m", c.input, c.dialects, 1)
		})
	}
}
