package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"cairn/tools/internal/usage"
)

// point is a peer's result. Its time leaves out loading.
type point struct {
	name       string
	y, gap, mb float64
}

// recorded returns the figures that come with the reference models, which were
// measured on another machine.
func recorded() map[string]point {
	return map[string]point{
		hiero:  {"Moses, pop limit 1000", 5.1, 0.009, 4085},
		ghkm:   {"Moses, pop limit 1000", 9.2, 0.037, 816},
		t2s:    {"Travatar, pop limit 2000", 3.9, 0.003, 301},
		french: {"Moses, pop limit 1000", 34, 0.051, 1850},
	}
}

// runPeer times a peer from its answer to a first, trivial line to its last answer.
func (b *bench) runPeer(name string, cmd *exec.Cmd, first string, input []string) (p point) {
	log.Print(strings.Join(cmd.Args, " "))
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	check(cmd.Start())
	lines := bufio.NewScanner(out)
	send := func(text string) {
		_, err := io.WriteString(in, text+"\n")
		check(err)
	}
	send(first)
	lines.Scan()
	p.name = name
	start := time.Now()
	go send(strings.Join(input, "\n"))
	for range input {
		lines.Scan()
	}
	p.y = time.Since(start).Seconds() / b.y
	check(in.Close())
	check(cmd.Wait())
	p.mb = float64(usage.PeakOf(cmd.ProcessState)) / 1e6
	return p
}

// kenLM returns the path of the large language model in one of KenLM's binary layouts.
func (b *bench) kenLM(layout string) string {
	tool := filepath.Join(filepath.Dir(b.moses), "build_binary")
	return b.derived("large."+layout, b.estimate(b.largeText()).path, tool+" "+layout+` "$1" "$2"`)
}

// runMoses runs it at its default pop limit.
func (b *bench) runMoses(system string) point {
	config := b.config(system)
	algorithm := "3"
	switch system {
	case ghkm: // for which Moses has a faster parser
		pruned := b.derived("de-ghkm-3.txt", filepath.Join(b.work, "de-ghkm.txt"), b.cairn+` prune --max-scope 3 "$1" > "$2"`)
		config = b.configWith(ghkm, "de-ghkm-3.ini", pruned)
		algorithm = "6"
	case french:
		config, _ = b.configWithLM(french, estimated{path: b.kenLM("probing")})
	}
	list := filepath.Join(b.work, "moses.nbest")
	p := b.runPeer("Moses, pop limit 1000", exec.Command(b.moses, "-f", config, "-v", "0", "-search-algorithm", algorithm,
		"-cube-pruning-pop-limit", "1000", "-n-best-list", list, "1"), ".", b.input(system))
	p.gap = b.best(system) - meanOfList(list, 3)
	return p
}

func (b *bench) runTravatar() point {
	list := filepath.Join(b.work, "travatar.nbest")
	lm := b.derived("de.arpa", b.data("lm/de.arpa.gz"), `gzip -dc "$1" > "$2"`)
	p := b.runPeer("Travatar, pop limit 2000", exec.Command(b.travatar, "-config_file", b.config(t2s), "-lm_file", lm, "-nbest_out", list), "(ROOT (. .))", b.input(t2s))
	p.gap = b.best(t2s) - meanOfList(list, 2)
	return p
}

// meanOfList returns the mean of one field of a 1-best list, less its first line.
func meanOfList(path string, field int) float64 {
	data, err := os.ReadFile(path)
	check(err)
	return mean(outcome{out: string(data)}.field(field)[1:])
}

// besidePeer runs Cairn and a system's peer in turns, and returns the median run of each. Without
// the peer's binary, it returns its recorded figures.
func (b *bench) besidePeer(system, model string) (ours, theirs point, measured string) {
	var own, other []point
	for range b.repeats {
		o := b.decode(model, b.input(system), "")
		own = append(own, point{y: o.wall / b.y, gap: b.best(system) - o.score(), mb: o.mb})
		if system != t2s && b.moses != "" {
			other = append(other, b.runMoses(system))
		} else if system == t2s && b.travatar != "" {
			other = append(other, b.runTravatar())
		}
	}
	if len(other) == 0 {
		return medianPoint(own), recorded()[system], "recorded earlier"
	}
	return medianPoint(own), medianPoint(other), "this run"
}

func medianPoint(runs []point) point {
	slices.SortFunc(runs, func(a, b point) int { return cmp.Compare(a.y, b.y) })
	return runs[len(runs)/2]
}

func (b *bench) peers() {
	t := newTable("peers", "model | decoder | measured | time | gap | memory | ÷ Cairn's time | ÷ Cairn's memory")
	for _, h := range headlines() {
		model, _ := b.compiledHeadline(h)
		ours, theirs, measured := b.besidePeer(h.system, model)
		t.add("%s | Cairn, defaults | this run | %s | %.4f | %.0f MB | | ", h.name, b.time(ours.y*b.y), ours.gap, ours.mb)
		t.add(" | %s | %s | %s | %.4f | %.0f MB | %.1f | %.0f", theirs.name, measured, b.time(theirs.y*b.y), theirs.gap, theirs.mb, theirs.y/ours.y, theirs.mb/ours.mb)
	}
	b.print(t)
}

// curves plots gap against time, as the pop limit varies.
func (b *bench) curves() {
	for _, h := range smallHeadlines() {
		f := figure{name: "gap-" + filepath.Dir(h.system), title: h.name, x: "time for 100 sentences (Y)", y: "gap", logX: true}
		for _, search := range []string{"auto", "cube"} {
			for _, limit := range []int{20, 100, 300, 1000, 2000} {
				o := b.decode(b.model(h.system, h.flags), b.input(h.system), fmt.Sprintf("--search %s --pop-limit %d", search, limit))
				f.add("Cairn, "+search, o.wall/b.y, b.best(h.system)-o.score())
			}
		}
		peer := recorded()[h.system]
		f.add(peer.name+", recorded", peer.y, peer.gap)
		b.save(&f)
	}
}

// onDisk compares memory with Moses at its most frugal: with an on-disk table, and a trie that it maps lazily.
func (b *bench) onDisk() {
	if b.moses == "" {
		return
	}
	inMemory, _ := b.configWithLM(french, estimated{path: b.kenLM("trie")})
	text := filepath.Join(b.work, "fr-hiero.txt")
	// The arguments are the factors of each side, the number of scores, the table limit and the score that it sorts by.
	table := b.derived("fr-hiero.ondisk", text, filepath.Join(filepath.Dir(b.moses), "CreateOnDiskPt")+` 1 1 4 100 2 "$1" "$2"`)
	config := b.derived("fr-hiero-ondisk.ini", inMemory,
		`sed -e '/TranslationModel0 /s|DictionaryMemory|DictionaryOnDisk|; s|`+text+`|`+table+`|; s|^KENLM|KENLM lazyken=1|' "$1" > "$2"`)
	model := b.modelWithLM(french, b.estimate(b.largeText()), "")
	t := newTable("on-disk", "fr-hiero, large LM | Cairn | Moses, on disk | ÷ Cairn's time | ÷ Cairn's memory")
	for _, sentences := range []int{1, 20} {
		input := b.input(french)[:sentences]
		ours, theirs := b.inTurns(
			func() outcome { return b.decode(model, input, "") },
			func() outcome { return measure(exec.Command(b.moses, "-f", config, "-v", "0"), input) })
		t.add("the first %d of its sentences | %s | %s | %.1f | %.1f", sentences, b.cost(ours), b.cost(theirs), theirs.cpu/ours.cpu, theirs.mb/ours.mb)
	}
	b.print(t)
}
