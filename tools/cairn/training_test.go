package main

import (
	"strings"
	"testing"
)

// The corpus is model-written.
const (
	germanLines  = "der hund schläft\ndie katze schläft\nder hund läuft\nder mann läuft\ndie frau singt\nder mann singt\n||| [X] <s>\n"
	englishLines = "the dog sleeps\nthe cat sleeps\nthe dog runs\nthe man runs\nthe woman sings\nthe man sings\n||| [X] <s>\n"
)

func treesOf(lines string) (trees string) {
	for line := range strings.Lines(lines) {
		words := strings.Fields(line)
		trees += "(S (NP (DT " + words[0] + ") (NN " + words[1] + ")) (VP (V " + words[2] + ")))\n"
	}
	return trees
}

func TestFromParallelTextToATranslation(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "de", germanLines)
	write(t, "en", englishLines)
	write(t, "de.trees", treesOf(germanLines))
	write(t, "en.trees", treesOf(englishLines))
	ok(t, "", "align", "-o", "links.gz", "de", "en")
	ok(t, strings.TrimSuffix(englishLines, "||| [X] <s>\n"), "lm", "--order", "2", "-o", "lm", "-")
	const input = "die katze singt\n"
	for _, c := range []struct{ grammar, source, target, config, input string }{
		{"hiero", "de", "en", "moses.ini", input},
		{"string-to-tree", "de", "en.trees", "moses.ini", input},
		{"tree-to-string", "de.trees", "en", "travatar.ini", treesOf(input)},
	} {
		r := cairn(t, "", "extract", "--force", "--grammar", c.grammar, "-o", "system", c.source, c.target, "links.gz")
		contains(t, r.err, "pairs   7 used", c.config)
		if c.config == "moses.ini" {
			contains(t, r.err, `6 words that a table would misread are escaped, such as "|||"`)
		}
		if r := cairn(t, "", "compile", "--force", "--lm", "lm", "-o", "model", "system/"+c.config); r.status != 0 || strings.Contains(r.err, "warning") {
			t.Errorf("%s compiles with %+v", c.grammar, r)
		}
		if got := ok(t, c.input, "decode", "model"); got != "the cat sings\n" {
			t.Errorf("%s gives %q", c.grammar, got)
		}
	}
}
