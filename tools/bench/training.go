package main

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// training measures the steps from parallel text to a tuned model, on all cores.
func (b *bench) training() {
	t := newTable("training", "step | Cairn | wall | the usual tools, recorded | target | met")
	file := func(name string) string { return b.data("../corpora/multi30k/" + name) }
	row := func(step, usual string, target float64, args ...string) {
		o := b.typical(func() outcome { return measure(exec.Command(b.cairn, args...), nil) })
		t.add("%s | %s | %.1f s | %s | ≤ %g Y | %s", step, b.cost(o), o.wall, usual, target, verdict(o.cpu <= target*b.y))
	}
	system := filepath.Join(b.work, "extracted")
	row("`align`", "3.4 Y", 3.4, "align", file("train.de"), file("train.en"))
	row("`extract`, Hiero", "103 Y; 970 MB", 15, "extract", "--force", "-o", system, file("train.de"), file("train.en"), file("train.align"))
	row("`extract`, string-to-tree", "16 Y", 16,
		"extract", "--force", "--grammar", "string-to-tree", "-o", system, file("train.de"), file("train.en.trees"), file("train.align"))
	b.print(t)

	t = newTable("pipeline", "corpus | `tune` | the usual tuning, recorded | test BLEU | the usual pipeline's, recorded")
	for _, c := range []parallelCorpus{
		{"multi30k", "de", []string{"en"}, 171, 39.82},
		{"europarl", "fr", []string{"en"}, 126, 23.34},
		{"callhome", "es", []string{"en.0", "en.1", "en.2", "en.3"}, 135, 33.80},
	} {
		tuning, score := b.train(c)
		t.add("%s | %s | %g Y | %s | %.2f", c.name, b.cost(tuning), c.usualTuning, score, c.usualBLEU)
	}
	b.print(t)
}

// parallelCorpus is a folder of train, dev and test files, with the suffixes of their languages.
type parallelCorpus struct {
	name, source           string
	references             []string
	usualTuning, usualBLEU float64
}

// train runs every step with its default flags. It returns the run of the tuner, and the BLEU of the test set.
func (b *bench) train(c parallelCorpus) (tuning outcome, score string) {
	in := func(set string, suffixes ...string) (paths []string) {
		for _, suffix := range suffixes {
			paths = append(paths, b.data("../corpora/"+c.name+"/"+set+"."+suffix))
		}
		return paths
	}
	run := func(input []string, args ...[]string) outcome {
		return measure(exec.Command(b.cairn, slices.Concat(args...)...), input)
	}
	out := filepath.Join(b.work, c.name+"-trained.")
	step := func(command, output string) []string { return []string{command, "--force", "-o", out + output} }
	run(nil, step("align", "links"), in("train", c.source, "en"))
	run(nil, step("extract", "system"), in("train", c.source, "en"), []string{out + "links"})
	run(nil, step("lm", "arpa"), in("train", "en"))
	run(nil, step("compile", "model"), []string{"--lm", out + "arpa", out + "system/moses.ini"})
	tuning = run(nil, step("tune", "weights"), []string{out + "model"}, in("dev", c.source), in("dev", c.references...))
	translations := run(b.lines("../corpora/"+c.name+"/test."+c.source), []string{"decode", "--weights", out + "weights", out + "model"})
	report := run(splitLines(translations.out), []string{"bleu"}, in("test", c.references...)).out
	score, _, _ = strings.Cut(strings.TrimPrefix(report, "BLEU = "), ",")
	return tuning, score
}
