package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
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

// inputs measures each kind of input beside the plain one.
func (b *bench) inputs() {
	t := newTable("inputs", "input | beside | measured | that | ratio | target | met")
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
	o, plain = b.compare(model, decoding{sentences.input, "--glossary " + b.glossary(100_000)}, sentences)
	row("de-hiero with 100,000 terms", "none", o, plain, "≤ 1.1×", o.cpu <= 1.1*plain.cpu)

	forced := decoding{flags: "--forced"}
	for i, target := range plain.field(1) {
		forced.input = append(forced.input, sentences.input[i]+" |||"+target)
	}
	o, plain = b.compare(model, forced, sentences)
	row("de-hiero, forced to its own output", "free", o, plain, "no lower score", o.score() >= plain.score()-1e-6)
	b.print(t)
}

// glossary writes terms of two to four German words, each drawn as often as it is in the
// training text. So many start as the input does, and some occur in it.
func (b *bench) glossary(terms int) (path string) {
	r := rand.New(rand.NewPCG(1, 1))
	draw := func(words []string) string {
		phrase := make([]string, 2+r.IntN(3))
		for i := range phrase {
			phrase[i] = words[r.IntN(len(words))]
		}
		return strings.Join(phrase, " ")
	}
	german := strings.Fields(strings.Join(b.lines("../corpora/multi30k/train.de"), " "))
	english := strings.Fields(strings.Join(b.lines("../corpora/multi30k/train.en"), " "))
	var content strings.Builder
	seen := map[string]bool{}
	for len(seen) < terms {
		if source := draw(german); !seen[source] {
			seen[source] = true
			fmt.Fprintf(&content, "%s\t%s\n", source, draw(english))
		}
	}
	path = filepath.Join(b.work, "glossary.tsv")
	check(os.WriteFile(path, []byte(content.String()), 0o644))
	return path
}
