package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"cairn/decode"
)

// trainable is a corpus with its test set.
type trainable struct {
	name string
	// train has the arguments of train, and score the arguments of bleu.
	train, score []string
	input        []string
}

func (b *bench) software(name string) trainable {
	file := func(suffix string) string { return "../corpora/software/" + name + suffix }
	return trainable{name, []string{b.data(file(".tsv.xz"))}, []string{"--raw", b.data(file(".test.fr"))}, b.lines(file(".test.en"))}
}

func (b *bench) trainableOf(c parallelCorpus) trainable {
	dev := strings.Join(b.filesOf(c, "dev", append([]string{c.source}, c.references...)...), ",")
	train := append([]string{"--tokenized", "--grammar", c.grammar, "--dev", dev}, b.filesOf(c, "train", c.source, c.target)...)
	return trainable{c.name + "-" + c.grammar, train, b.filesOf(c, "test", c.references...), b.lines("../corpora/" + c.name + "/test." + c.source)}
}

// trained trains a model, once in a run.
func (b *bench) trained(c trainable) (model string, o outcome) {
	model = filepath.Join(b.work, "trained-"+c.name)
	if _, isDone := b.compiled[model]; !isDone {
		b.compiled[model] = b.run(append([]string{"train", "--force", "-o", model}, c.train...)...)
	}
	return model, b.compiled[model]
}

// trainedByRelease keeps its models from run to run, since a release does not change.
func (b *bench) trainedByRelease(c trainable) string {
	model := filepath.Join(b.work, filepath.Base(b.release)+"-trained-"+c.name)
	if _, err := os.Stat(model); err != nil {
		measure(exec.Command(b.release, append([]string{"train", "-o", model}, c.train...)...), nil)
	}
	return model
}

func (b *bench) bleuOn(c trainable, o outcome) float64 { return b.bleuOfLines(c, o.field(1)) }

func (b *bench) bleuOfLines(c trainable, translations []string) float64 {
	report := measure(exec.Command(b.cairn, append([]string{"bleu"}, c.score...)...), translations)
	score, _, _ := strings.Cut(strings.TrimPrefix(report.out, "BLEU = "), ",")
	return number(score)
}

func megabytesOf(dir string) float64 {
	kilobytes, _, _ := strings.Cut(shell(`du -sk "$1/."`, dir).out, "\t")
	return number(kilobytes) * 1024 / 1e6
}

// memory measures what train makes, beside what the release makes.
func (b *bench) memory() {
	t := newTable("memory", "corpus | model | BLEU | words a second | memory | BLEU with `--fast` | words a second with `--fast`")
	corpora := []trainable{b.software("help"), b.software("messages")}
	for _, c := range stringCorpora() {
		if c.grammar == "hiero" {
			corpora = append(corpora, b.trainableOf(c))
		}
	}
	for _, c := range corpora {
		model, _ := b.trained(c)
		old := b.trainedByRelease(c)
		runs := b.allInTurns(
			func() outcome { return b.decode(model, c.input, "") },
			func() outcome { return b.decode(model, c.input, "--fast") },
			func() outcome { return measure(decodeCommand(b.release, old, ""), c.input) },
		)
		usual, fast, release := runs[0], runs[1], runs[2]
		t.add("%s | %.1f MB | %.2f | %.0f | %.0f MB | %.2f | %.0f", strings.TrimSuffix(c.name, "-hiero"), megabytesOf(model),
			b.bleuOn(c, usual), usual.wordsPerSecond(), usual.mb, b.bleuOn(c, fast), fast.wordsPerSecond())
		fmt.Printf("%s: the release has %.1f MB, BLEU %.2f and %.0f words a second; now is %.1f times as fast, and %.1f times with --fast\n",
			c.name, megabytesOf(old), b.bleuOn(c, release), release.wordsPerSecond(), release.cpu/usual.cpu, release.cpu/fast.cpu)
	}
	b.print(t)
	b.ownPairs()
}

func (b *bench) pairsOf(c trainable) (pairs []decode.Pair) {
	for _, line := range splitLines(shell(`xz -dc "$1"`, c.train[0]).out) {
		source, target, _ := strings.Cut(line, "\t")
		pairs = append(pairs, decode.Pair{Source: source, Target: target})
	}
	return pairs
}

// ownPairs translates every source of help that has one translation.
func (b *bench) ownPairs() {
	help := b.software("help")
	targets := map[string][]string{}
	for _, p := range b.pairsOf(help) {
		targets[p.Source] = append(targets[p.Source], p.Target)
	}
	var sources []string
	for source, all := range targets {
		if len(slices.Compact(all)) == 1 {
			sources = append(sources, source)
		}
	}
	model, _ := b.trained(help)
	same := 0
	for i, text := range splitLines(measure(exec.Command(b.cairn, "decode", model), sources).out) {
		if text == targets[sources[i]][0] {
			same++
		}
	}
	fmt.Printf("help: %d of its %d sources that have one translation get it\n", same, len(sources))
}
