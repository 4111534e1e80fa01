package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"cairn/decode"
)

func TestTrainMakesATranslatorOfOrdinaryText(t *testing.T) {
	workspace(t)
	r := cairn(t, "", "train", "-o", "trained", "corpus/train.de", "corpus/train.en")
	contains(t, r.err, "pairs   237 used, 12 held out\nrules   ", "held-out sentences, which are too few to tune on\nsize    ")
	const sentence = "Mein Bruder liest in Berlin. Wo ist der Gartenschlüssel?\n"
	want := ok(t, sentence, "decode", "trained")
	contains(t, want, "My brother reads in Berlin. Where is the ", "garden", "key")
	contains(t, ok(t, sentence, "decode", "--guess=false", "trained"), "Gartenschlüssel?")
	if got := ok(t, "der Hund schläft .\n", "decode", "--raw=false", "trained"); got != "the dog sleeps .\n" {
		t.Errorf("tokens give %q", got)
	}
	contains(t, cairn(t, "", "train", "-o", "trained", "corpus/train.de", "corpus/train.en").err, "--force")

	contains(t, cairn(t, "", "dump", "trained").err, "translation memory")

	ok(t, "", "train", "--force", "--no-pairs", "--shrink", "1", "-o", "trained", "corpus/train.de", "corpus/train.en")
	contains(t, cairn(t, "", "dump", "--pairs", "trained").err, "holds no pairs")
	want = ok(t, sentence, "decode", "trained")
	ok(t, "", "dump", "-o", "dumped", "trained")
	ok(t, "", "compile", "-o", "again", "dumped/moses.ini")
	if got := ok(t, sentence, "decode", "again"); got != want {
		t.Errorf("its dump gives %q, want %q", got, want)
	}
}

func TestThePartsOfACompoundShareItsPlace(t *testing.T) {
	workspace(t)
	var answer decode.Result
	must(t, json.Unmarshal([]byte(ok(t, "der hundekatze schläft\n", "decode", "--guess", "--format", "json", "model")), &answer))
	result := answer.Translations[0]
	if fmt.Sprint(result.Text, answer.Source, result.Alignment) != "the dog cat sleeps[der hundekatze schläft] [[0 0] [1 1] [1 2] [2 3]]" {
		t.Errorf("got %+v", result)
	}
	var check func(d *decode.Derivation)
	check = func(d *decode.Derivation) {
		if strings.Contains(d.Rule, "katze") && (d.Start != 1 || d.End != 2) {
			t.Errorf("%s covers %d to %d", d.Rule, d.Start, d.End)
		}
		for _, piece := range d.Target {
			if piece.Gap != nil {
				check(piece.Gap)
			}
		}
	}
	check(result.Derivation)
}

func TestEveryWordStaysAWordInEveryGrammar(t *testing.T) {
	t.Chdir(t.TempDir())
	odd := "a|b &#x7c; &#124;\n</s> <unk> [X][X]\n"
	german := germanLines + odd
	english := englishLines + strings.ReplaceAll(odd, "a|b", "c|d")
	for _, c := range []struct {
		grammar        string
		source, target func(string) string
	}{{"hiero", strings.Clone, strings.Clone}, {"string-to-tree", strings.Clone, treesOf}, {"tree-to-string", treesOf, strings.Clone}} {
		write(t, "de", c.source(german))
		write(t, "en", c.target(english))
		r := cairn(t, "", "train", "--force", "--tokenized", "--grammar", c.grammar, "-o", "model", "de", "en")
		if r.status != 0 || strings.Contains(r.err, "warning") {
			t.Fatalf("%s: %s", c.grammar, r.err)
		}
		if got := ok(t, c.source(german+"die katze singt\n"), "decode", "model"); got != english+"the cat sings\n" {
			t.Errorf("%s gives\n%s", c.grammar, got)
		}
	}
}

func TestFiftyPairsTrainFromAPipe(t *testing.T) {
	workspace(t)
	german := strings.Split(read(t, "corpus/train.de"), "\n")
	english := strings.Split(read(t, "corpus/train.en"), "\n")
	var pairs strings.Builder
	for i := range 50 {
		fmt.Fprintf(&pairs, "%s\t%s\n", german[i], english[i])
	}
	ok(t, pairs.String(), "train", "--lm-text", "corpus/train.en", "-o", "small", "-")
	if got := ok(t, "Das Auto ist alt.\n", "decode", "small"); got != "The car is old.\n" {
		t.Errorf("got %q", got)
	}
}

func TestAModelKeepsItsLanguagesAndNamesItsCorpus(t *testing.T) {
	workspace(t)
	table := "id,en,de\n"
	german := strings.Split(germanLines, "\n")
	for i, english := range strings.Split(strings.TrimSpace(englishLines), "\n") {
		table += fmt.Sprintf("%d,%s,%s\n", i, english, german[i])
	}
	write(t, "pairs.csv", table)
	r := cairn(t, "", "train", "--columns", "de,2", "-o", "trained", "pairs.csv")
	if want := "corpus  pairs.csv: columns with commas between them; from column 3 (de) to column 2 (en)\nsource  " + german[0]; !strings.HasPrefix(r.err, want) {
		t.Errorf("train says %s", r.err)
	}
	report := ok(t, "", "inspect", "trained")
	contains(t, report, "languages de to en\n", "pairs.csv (corpus): unchanged\nrules")
	ok(t, "", "compile", "--force", "--languages", "de-CH,en", "-o", "model", "de-en/moses.ini")
	contains(t, ok(t, "", "inspect", "model"), "languages de-CH to en\n")
	for _, flag := range []string{"--max-words=20000", "--dev=missing", "--lm-text=missing", "--languages=de", "--columns=1"} {
		if r := cairn(t, "", "train", flag, "-o", "other", "pairs.csv"); r.status == 0 || !strings.HasPrefix(r.err, "cairn: ") {
			t.Errorf("%s is refused late: %s", flag, r.err)
		}
	}
}

func TestWhatHasNoEffectGetsAWarning(t *testing.T) {
	workspace(t)
	write(t, "terms", "# none yet\n")
	contains(t, cairn(t, "hund\n", "decode", "--beam", "5", "--glossary", "terms", "model").err, "--beam is ignored", "terms: the glossary has no terms")
}
