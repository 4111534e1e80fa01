package main

import (
	"os"
	"strings"
	"testing"
)

func TestADumpCompilesWhateverTheNames(t *testing.T) {
	t.Chdir(t.TempDir())
	// Travatar's syntax can hold almost any name.
	words := strings.Fields(`[1] [X] [X,1] [a,2] [sic] [X][X] ||| a|||b a|b # = [ ] "`)
	features := strings.Fields(`tag# #tag a=b a;b WordPenalty lm_0 OOVPenalty PassThrough tm_pt_0 [f]`)
	var rules, weights, input string
	for i, word := range words {
		feature := features[i%len(features)]
		source := string(rune('a' + i))
		rules += `"` + source + `" @ N#[,] ||| "` + word + `" "ok" @ N#[,] ||| ` + feature + "=1\n"
		rules += `"` + source + `" @ N#[,] ||| "wrong" @ N#[,] ||| plain=1` + "\n"
		input += source + "\n"
	}
	for _, feature := range features {
		weights += "x=0 " + strings.TrimPrefix(feature, "#") + "=2\n"
	}
	write(t, "rules", strings.ReplaceAll(rules, "#tag=1", "#tag=1 tag=1"))
	write(t, "weights", weights+"plain=1\n")
	ok(t, "", "compile", "--dialect", "travatar", "--weights", "weights", "-o", "model", "rules")
	for dialect, config := range map[string]string{"original": "travatar.ini", "moses": "moses.ini", "joshua": "joshua.config", "cdec": "cdec.ini"} {
		r := cairn(t, "", "dump", "--dialect", dialect, "-o", dialect, "model")
		if dialect != "original" {
			contains(t, r.err, "would misread the")
		}
		ok(t, "", "compile", "-o", dialect+".model", dialect+"/"+config)
		got := ok(t, input, "decode", dialect+".model")
		if strings.Count(got, " ok\n") != len(words) || len(strings.Fields(got)) != 2*len(words) {
			t.Errorf("%s gives\n%s", dialect, got)
		}
	}
}

func TestADumpNamesALanguageModelAtAnyPath(t *testing.T) {
	input, reference := workspace(t)
	must(t, os.Mkdir("run#2", 0o755))
	must(t, os.Rename("de-en/lm.arpa", "run#2/lm.arpa"))
	ok(t, "", "compile", "--force", "--lm", "run#2/lm.arpa", "-o", "model", "de-en/moses.ini")
	ok(t, "", "dump", "-o", "system", "model")
	ok(t, "", "compile", "-o", "again", "system/moses.ini")
	if got := ok(t, input, "decode", "again"); got != reference {
		t.Errorf("got %s", got)
	}
}
