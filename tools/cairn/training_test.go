package main

import (
	"fmt"
	"os"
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

// grammarCase is a kind of grammar, with the files that it is extracted from and an input that means "the cat sings".
type grammarCase struct{ grammar, source, target, config, input string }

// alignedCorpus moves to a directory with a corpus as text and as trees, its "links.gz" and its "lm".
func alignedCorpus(t *testing.T) []grammarCase {
	t.Chdir(t.TempDir())
	write(t, "de", germanLines)
	write(t, "en", englishLines)
	write(t, "de.trees", treesOf(germanLines))
	write(t, "en.trees", treesOf(englishLines))
	ok(t, "", "align", "-o", "links.gz", "de", "en")
	ok(t, strings.TrimSuffix(englishLines, "||| [X] <s>\n"), "lm", "--order", "2", "-o", "lm", "-")
	const input = "die katze singt\n"
	return []grammarCase{
		{"hiero", "de", "en", "moses.ini", input},
		{"string-to-tree", "de", "en.trees", "moses.ini", input},
		{"tree-to-string", "de.trees", "en", "travatar.ini", treesOf(input)},
	}
}

func TestFromParallelTextToATranslation(t *testing.T) {
	for _, c := range alignedCorpus(t) {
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

func bleuOf(t *testing.T, translations, reference string) (score float64) {
	_, err := fmt.Sscanf(ok(t, translations, "bleu", reference), "BLEU = %f,", &score)
	must(t, err)
	return score
}

func TestTuningRepairsBadWeights(t *testing.T) {
	input, _ := workspace(t)
	write(t, "bad", "LM0= 0.01\nWordPenalty0= 1\nPhrasePenalty0= 1\nTranslationModel0= -0.2 0.1\n")
	before := bleuOf(t, ok(t, input, "decode", "--weights", "bad", "model"), "de-en/reference.txt")
	for method, leastGain := range map[string]float64{"mert": 20, "mira": 20, "risk": 10} { // which takes short steps
		tune := func(threads string) ran {
			return cairn(t, "", "tune", "--method", method, "--threads", threads, "--weights", "bad", "-o", "-", "model", "de-en/input.txt", "de-en/reference.txt")
		}
		r := tune("1")
		write(t, "tuned", r.out)
		after := bleuOf(t, ok(t, input, "decode", "--weights", "tuned", "model"), "de-en/reference.txt")
		contains(t, r.err, fmt.Sprintf("round 1  BLEU %.2f", before), fmt.Sprintf("with BLEU %.2f", after))
		if after < before+leastGain || tune("3").out != r.out {
			t.Errorf("%s goes from %g to %g, or depends on the threads:\n%s", method, before, after, r.err)
		}
	}
	// Nothing beats the model's own weights, so they come back.
	r := cairn(t, "", "tune", "-o", "-", "model", "de-en/input.txt", "de-en/reference.txt", "de-en/reference.txt")
	contains(t, r.err, "best is round 1, with BLEU 100.00")
	contains(t, r.out, "LM0= 0.5\n", "TranslationModel0= 0.1 0.3\n")
}

func TestTuningWeighsALatticesScores(t *testing.T) {
	workspace(t)
	// Only the scores tell the two lattices apart. Name is a feature that takes no weight.
	const rest = "(('schläft',0,1),),(('.',0,1),),)\n"
	write(t, "lattices", "((('der',0,1),),(('hund',-1,1),('mann',-9,1),('kind',{'Name':1},1),),"+rest+"((('der',0,1),),(('hund',-9,1),('mann',-1,1),),"+rest)
	write(t, "references", "the dog sleeps .\nthe man sleeps .\n")
	r := cairn(t, "", "tune", "--input", "lattice", "-o", "weights", "model", "lattices", "references")
	contains(t, r.err, "with BLEU 100.00")
	if got := ok(t, read(t, "lattices"), "decode", "--input", "lattice", "--weights", "weights", "model"); got != read(t, "references") {
		t.Errorf("got %q under\n%s", got, read(t, "weights"))
	}
}

func TestTuningErrorsNameTheirPlace(t *testing.T) {
	workspace(t)
	write(t, "source", "hund\nder hund schläft\n")
	write(t, "one", "dog\n")
	contains(t, cairn(t, "", "tune", "-o", "weights", "model", "source", "one").err, "one: 1 lines, but there are 2 sentences")
	contains(t, cairn(t, "", "tune", "--max-words", "2", "-o", "weights", "model", "source", "source").err, "source:2: cannot translate")
	if _, err := os.Stat("weights"); err == nil {
		t.Error("a failed run leaves a file")
	}
}
