package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// largeText returns the text of the large language model.
func (b *bench) largeText() string {
	return b.derived("large.txt", b.data("../corpora"), `(bzip2 -dc "$1/english.txt.bz2"; cat "$1/europarl/train.en" "$1/multi30k/train.en") > "$2"`)
}

// estimated is a language model that cairn lm made.
type estimated struct {
	outcome
	path   string
	ngrams float64
}

// estimate makes a 5-gram model of a text, once in a run.
func (b *bench) estimate(text string) estimated {
	lm := estimated{path: strings.TrimSuffix(text, ".txt") + ".arpa"}
	if _, done := b.compiled[lm.path]; !done {
		b.compiled[lm.path] = measure(exec.Command(b.cairn, "lm", "--force", "-o", lm.path, text), nil)
	}
	lm.outcome = b.compiled[lm.path]
	for _, count := range regexp.MustCompile(`(\d+) \d+-grams`).FindAllStringSubmatch(lm.messages, -1) {
		lm.ngrams += number(count[1])
	}
	return lm
}

// configWithLM writes a Moses system's config with another language model.
func (b *bench) configWithLM(system string, lm estimated) (config, name string) {
	name = filepath.Dir(system) + "-" + strings.TrimSuffix(filepath.Base(lm.path), ".arpa")
	config = b.derived(name+".ini", b.config(system), `sed '/^KENLM/s|path=[^ ]*|path=`+lm.path+`|' "$1" > "$2"`)
	return config, name
}

func (b *bench) modelWithLM(system string, lm estimated, flags string) string {
	config, name := b.configWithLM(system, lm)
	return b.compile(config, name, flags)
}

func bytesEach(model string, lm estimated) float64 {
	info, err := os.Stat(filepath.Join(model, "lm0.ngrams"))
	check(err)
	return float64(info.Size()) / lm.ngrams
}

// besideRelease decodes a system's input with a model of this binary and with one
// that the release compiles from config. Without a release, its outcome is zero.
func (b *bench) besideRelease(system, model, config, flags string) (now, release outcome) {
	if b.release == "" {
		return b.timed(model, b.input(system), ""), outcome{}
	}
	old := model + "-format-1"
	if _, err := os.Stat(old); err != nil {
		measure(exec.Command(b.release, append([]string{"compile", "-o", old, config}, strings.Fields(flags)...)...), nil)
	}
	return b.inTurns(
		func() outcome { return b.decode(model, b.input(system), "") },
		func() outcome { return measure(decodeCommand(b.release, old, ""), b.input(system)) })
}

// cost spells a run's CPU time and memory.
func (b *bench) cost(o outcome) string {
	if o.cpu == 0 {
		return ""
	}
	return fmt.Sprintf("%.2f Y; %.0f MB", o.cpu/b.y, o.mb)
}

// cold translates one sentence after dropping the model from the page cache.
func (b *bench) cold(model, sentence string) outcome {
	shell(`find "$1" -type f -exec dd if={} iflag=nocache count=0 status=none \;`, model)
	return b.decode(model, []string{sentence}, "")
}

func (b *bench) languageModels() {
	t := newTable("lm", "what | target | measured | met | beside it, in this run")
	lm := b.estimate(b.largeText())
	beside := ""
	if b.lmplz != "" {
		o := shell(`exec "$1" -o 5 -S 500M -T "$2/" < "$3" > "$2/lmplz.arpa"`, b.lmplz, b.work, b.largeText())
		check(os.Remove(b.work + "/lmplz.arpa"))
		beside = fmt.Sprintf("`lmplz -S 500M`: %.1f Y; %.0f MB", o.cpu/b.y, o.mb)
	}
	t.add("`cairn lm` | ≤ 28 Y; ≤ 600 MB | %.1f Y (%.1f Y wall); %.0f MB | %s | %s",
		lm.cpu/b.y, lm.wall/b.y, lm.mb, verdict(lm.cpu <= 28*b.y && lm.mb <= 600), beside)

	model := b.modelWithLM(french, lm, "")
	o := b.compiled[model]
	t.add("compile fr-hiero with that ARPA file | ≤ 20 Y; ≤ 600 MB | %.1f Y (%.1f Y wall); %.0f MB | %s | ",
		o.cpu/b.y, o.wall/b.y, o.mb, verdict(o.cpu <= 20*b.y && o.mb <= 600))
	exact := bytesEach(model, lm)
	quantized := bytesEach(b.modelWithLM(french, lm, "--quantize"), lm)
	t.add("bytes an n-gram; with `--quantize` | ≤ 10; ≤ 5 | %.1f; %.1f | %s | ", exact, quantized, verdict(exact <= 10 && quantized <= 5))

	config, _ := b.configWithLM(french, lm)
	now, release := b.besideRelease(french, model, config, "")
	gap := b.best(french) - now.score()
	t.add("decode fr-hiero | no slower than format 1; gap ≤ 0.057; ≤ 80 MB | %s; gap %.3f | %s | %s",
		b.cost(now), gap, b.verdictBeside(now.cpu <= release.cpu, gap < 0.0575 && now.mb <= 80), b.releaseCost(release))

	model = b.modelWithLM(hiero, lm, "")
	config, _ = b.configWithLM(hiero, lm)
	now, release = b.besideRelease(hiero, model, config, "")
	t.add("decode de-hiero with the large model | ≤ 1.3 Y; ≤ 64 MB | %s | %s | %s", b.cost(now), verdict(now.cpu <= 1.3*b.y && now.mb <= 64), b.releaseCost(release))
	o = b.cold(model, "ein mann lacht .")
	t.add("the same, one short sentence with a cold page cache | ≤ 40 MB read; ≤ 50 MB | %.0f MB read; %.0f MB | %s | ", o.diskMB, o.mb, verdict(o.diskMB <= 40 && o.mb <= 50))

	for _, h := range headlines() {
		now, release = b.besideRelease(h.system, b.model(h.system, h.flags), b.config(h.system), h.flags)
		t.add("decode %s, with its own small model | ≤ 5%% slower than format 1 | %s | %s | %s",
			h.name, b.cost(now), b.verdictBeside(now.cpu <= 1.05*release.cpu, true), b.releaseCost(release))
	}
	b.print(t)
}

// verdictBeside is verdict for a target that is partly relative to the release.
func (b *bench) verdictBeside(relative, absolute bool) string {
	if b.release == "" && absolute {
		return "not compared"
	}
	return verdict(relative && absolute)
}

func (b *bench) releaseCost(release outcome) string {
	if b.release == "" {
		return ""
	}
	return "format 1: " + b.cost(release)
}
