package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"cairn/tools/internal/bleu"
)

// decoding is some input with the flags that it needs.
type decoding struct {
	input []string
	flags string
}

// compare decodes two inputs in turns.
func (b *bench) compare(model string, first, second decoding) (outcome, outcome) {
	return b.inTurns(
		func() outcome { return b.decode(model, first.input, first.flags) },
		func() outcome { return b.decode(model, second.input, second.flags) })
}

// inputs measures each kind of input beside plain input.
func (b *bench) inputs() {
	t := newTable("inputs", "input | compared with | cost of the input | cost of the comparison | ratio of times | target | met")
	row := func(what, beside string, o, plain outcome, target string, met bool) {
		t.add("%s | %s | %s | %s | %.2f× | %s | %s", what, beside, b.cost(o), b.cost(plain), o.cpu/plain.cpu, target, verdict(met))
	}

	const spanish = "es-lattice/cdec.ini"
	lattices := decoding{input: b.lines("../corpora/callhome/test.plf")}
	paths := decoding{input: b.lines("../corpora/callhome/test.es")}
	o, plain := b.compare(b.model(spanish, ""), lattices, paths)
	row("Callhome's lattices, es-lattice", "their best paths", o, plain, "≤ 4×; ≤ 100 MB", o.cpu <= 4*plain.cpu && o.mb <= 100)
	lm := b.estimate(b.derived("callhome.txt", b.data("../corpora/callhome/train.en"), `cp "$1" "$2"`))
	o, plain = b.compare(b.compile(b.config(spanish), "es-lattice-lm", "--lm "+lm.path), lattices, paths)
	row("the same, with a 5-gram model", "their best paths", o, plain, "≤ 4×; ≤ 100 MB", o.cpu <= 4*plain.cpu && o.mb <= 100)

	forests := b.lines("en-t2s/input.forest")
	trees := decoding{input: b.input(t2s)}
	o, plain = b.compare(b.model(t2s, ""), decoding{forests, "--input forest"}, trees)
	row("en-t2s' forests", "its trees", o, plain, "≤ 3×", o.cpu <= 3*plain.cpu)
	forests = splitLines(strings.ReplaceAll(strings.Join(forests, "\n"), "^g", ""))
	o, plain = b.compare(b.model(t2s, ""), decoding{forests, "--input forest"}, trees)
	row("the same, with no `^g` in the labels", "its trees", o, plain, "≤ 3×", o.cpu <= 3*plain.cpu)

	model := b.model(hiero, "")
	sentences := decoding{input: b.input(hiero)}
	terms := b.glossary(100_000, sentences.input)
	o, plain = b.compare(model, decoding{sentences.input, "--glossary " + terms}, sentences)
	row("de-hiero with 100,000 terms", "none", o, plain, "≤ 1.1×", o.cpu <= 1.1*plain.cpu)

	forced := decoding{flags: "--forced"}
	for i, target := range plain.field(1) {
		forced.input = append(forced.input, sentences.input[i]+" |||"+target)
	}
	o, plain = b.compare(model, forced, sentences)
	row("de-hiero, forced to its own output", "free", o, plain, "no lower score", o.score() >= plain.score()-1e-6)

	typed := decoding{b.unzipped("../corpora/multi30k/raw/test.de.gz"), "--raw"}
	o, plain = b.compare(model, typed, decoding{input: b.lines("../corpora/multi30k/test.de")})
	references := b.unzipped("../corpora/multi30k/raw/test.en.gz")
	ours := foldedBLEU(o.field(1), references)
	prepared := foldedBLEU(plain.field(1), references)
	row(fmt.Sprintf("de-hiero, `--raw`, BLEU %.2f", ours), fmt.Sprintf("prepared text, BLEU %.2f", prepared), o, plain,
		"≤ 1.05×; BLEU within 0.3", o.cpu <= 1.05*plain.cpu && ours >= prepared-0.3)
	b.print(t)
}

func (b *bench) unzipped(name string) []string {
	return splitLines(shell(`gzip -dc "$1"`, b.data(name)).out)
}

// foldedBLEU scores in lower case, with the 13a tokeniser. It first undoes what Moses'
// tokeniser does and 13a does not, which is to escape an apostrophe and cut before it.
func foldedBLEU(translations, references []string) float64 {
	apostrophes := strings.NewReplacer(" &apos;", "'", "&apos;", "'")
	fold := func(line string) string { return bleu.Tokenize13a(strings.ToLower(apostrophes.Replace(line))) }
	var corpus bleu.Corpus
	for i, translation := range translations {
		corpus.Add(fold(translation), fold(references[i]))
	}
	return corpus.Score()
}

// glossary writes terms of two to four German words, each drawn as often as it is in the
// development text. So many start as the input does. None occurs in it, since a term that
// does leaves less to translate, which would hide the cost.
func (b *bench) glossary(terms int, input []string) (path string) {
	r := rand.New(rand.NewPCG(1, 1))
	draw := func(words []string) string {
		phrase := make([]string, 2+r.IntN(3))
		for i := range phrase {
			phrase[i] = words[r.IntN(len(words))]
		}
		return strings.Join(phrase, " ")
	}
	german := strings.Fields(strings.Join(b.lines("../corpora/multi30k/dev.de"), " "))
	english := strings.Fields(strings.Join(b.lines("../corpora/multi30k/dev.en"), " "))
	text := " " + strings.Join(input, " ") + " "
	var content strings.Builder
	seen := map[string]bool{}
	for len(seen) < terms {
		if source := draw(german); !seen[source] && !strings.Contains(text, " "+source+" ") {
			seen[source] = true
			fmt.Fprintf(&content, "%s\t%s\n", source, draw(english))
		}
	}
	path = filepath.Join(b.work, "glossary.tsv")
	check(os.WriteFile(path, []byte(content.String()), 0o644))
	return path
}
