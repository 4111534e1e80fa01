package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
)

// training measures the steps from parallel text to a tuned model, on all cores.
func (b *bench) training() {
	t := newTable("training", "step | Cairn | wall | the usual tools, recorded | target | met")
	file := func(name string) string { return b.data("../corpora/multi30k/" + name) }
	row := func(step, usual string, target float64, args ...string) {
		o := b.typical(func() outcome { return b.run(args...) })
		t.add("%s | %s | %.1f s | %s | ≤ %g Y | %s", step, b.cost(o), o.wall, usual, target, verdict(o.cpu <= target*b.y))
	}
	system := filepath.Join(b.work, "extracted")
	row("`align`", "3.4 Y", 8, "align", file("train.de"), file("train.en"))
	row("`align --model2`", "3.4 Y", 3.4, "align", "--model2", file("train.de"), file("train.en"))
	row("`extract`, Hiero", "103 Y; 970 MB", 15, "extract", "--force", "-o", system, file("train.de"), file("train.en"), file("train.align"))
	row("`extract`, string-to-tree", "16 Y", 16,
		"extract", "--force", "--grammar", "string-to-tree", "-o", system, file("train.de"), file("train.en.trees"), file("train.align"))
	row("`tune`, de-hiero", "171 Y", 50, "tune", "-o", "-", b.model(hiero, ""), file("dev.de"), file("dev.en"))
	b.print(t)
}

func (b *bench) run(args ...string) outcome { return measure(exec.Command(b.cairn, args...), nil) }

// parallelCorpus is a folder of train, dev and test files, with the suffixes of their two sides.
type parallelCorpus struct {
	name, grammar, source, target string
	references                    []string
	// usualBLEU is 0 if none was recorded.
	usualBLEU float64
}

func (b *bench) filesOf(c parallelCorpus, set string, suffixes ...string) (paths []string) {
	for _, suffix := range suffixes {
		paths = append(paths, b.data("../corpora/"+c.name+"/"+set+"."+suffix))
	}
	return paths
}

// testBLEU translates a test file, and scores that.
func (b *bench) testBLEU(c parallelCorpus, suffix string, decodeArgs ...string) float64 {
	translations := measure(exec.Command(b.cairn, append([]string{"decode"}, decodeArgs...)...), b.lines("../corpora/"+c.name+"/test."+suffix))
	return b.bleuOfTest(c, splitLines(translations.out))
}

func callhomeCorpus() parallelCorpus {
	return parallelCorpus{"callhome", "hiero", "es", "en", []string{"en.0", "en.1", "en.2", "en.3"}, 33.80}
}

// stringCorpora returns the corpora and grammars whose input is text.
func stringCorpora() []parallelCorpus {
	english := []string{"en"}
	return []parallelCorpus{
		{"multi30k", "hiero", "de", "en", english, 39.82},
		{"europarl", "hiero", "fr", "en", english, 23.34},
		callhomeCorpus(),
		{"multi30k", "string-to-tree", "de", "en.trees", english, 40.31},
	}
}

// pipeline runs train once on each corpus.
func (b *bench) pipeline() {
	t := newTable("pipeline", "corpus | grammar | `train` | wall | rules | test BLEU | the usual pipeline's, recorded | difference")
	callhome := callhomeCorpus()
	modelOf := func(c parallelCorpus) string { return filepath.Join(b.work, "trained-"+c.name+"-"+c.grammar) }
	readme := newTable("training-headline", "corpus | pairs | `train` takes | memory | test BLEU | with fast_align and Moses, recorded earlier")
	for _, c := range append(stringCorpora(), parallelCorpus{"multi30k", "tree-to-string", "en.trees", "de", []string{"de"}, 0}) {
		_, o := b.trained(b.trainableOf(c))
		score := b.testBLEU(c, c.source, modelOf(c))
		comparison := " | "
		if c.usualBLEU > 0 {
			comparison = fmt.Sprintf("%.2f | %+.2f", c.usualBLEU, score-c.usualBLEU)
		}
		if c.name == "multi30k" && c.grammar == "hiero" {
			fmt.Printf("train on Multi30k within 40 Y: %s\n", verdict(o.cpu <= 40*b.y))
		}
		if c.grammar == "hiero" {
			pairs := len(b.lines("../corpora/" + c.name + "/train." + c.source))
			readme.add("%s | %d | %.0f s | %.0f MB | %.1f | %.1f", c.name, pairs, o.wall, o.mb, score, c.usualBLEU)
		}
		t.add("%s | %s | %s | %.0f s | %.2fM | %.2f | %s", c.name, c.grammar, b.cost(o), o.wall, o.millionsOfRules(), score, comparison)
	}
	weights := modelOf(callhome) + ".weights"
	dev := b.filesOf(callhome, "dev", append([]string{"plf"}, callhome.references...)...)
	b.run(slices.Concat([]string{"tune", "--force", "--input", "lattice", "-o", weights, modelOf(callhome)}, dev)...)
	t.add("callhome's lattices | hiero, after `tune --input lattice` | | | | %.2f | | ", b.testBLEU(callhome, "plf", "--input", "lattice", "--weights", weights, modelOf(callhome)))
	b.print(t)
	b.document(readme.name, readme.markdown())
}

func (o outcome) millionsOfRules() float64 {
	return number(regexp.MustCompile(`rules +(\d+)`).FindStringSubmatch(o.messages)[1]) / 1e6
}
