package main

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"cairn/tools/internal/usage"
)

// point is a peer's result. Its time leaves out loading.
type point struct {
	name       string
	y, gap, mb float64
	score      float64 // the mean; runPeerOf fills it in
}

// recorded returns the figures that come with the reference models, which were
// measured on another machine.
func recorded() map[string]point {
	return map[string]point{
		hiero:  {"Moses, pop limit 1000", 5.1, 0.009, 4085, 0},
		ghkm:   {"Moses, pop limit 1000", 9.2, 0.037, 816, 0},
		t2s:    {"Travatar, pop limit 2000", 3.9, 0.003, 301, 0},
		french: {"Moses, pop limit 1000", 34, 0.051, 1850, 0},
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

// runMoses runs Moses at its default pop limit.
func (b *bench) runMoses(system string, input []string) point {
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
		"-cube-pruning-pop-limit", "1000", "-n-best-list", list, "1"), ".", input)
	p.score = meanOfList(list, 3)
	return p
}

func (b *bench) runTravatar() point {
	list := filepath.Join(b.work, "travatar.nbest")
	lm := b.derived("de.arpa", b.data("lm/de.arpa.gz"), `gzip -dc "$1" > "$2"`)
	p := b.runPeer("Travatar, pop limit 2000", exec.Command(b.travatar, "-config_file", b.config(t2s), "-lm_file", lm, "-nbest_out", list), "(ROOT (. .))", b.input(t2s))
	p.score = meanOfList(list, 2)
	return p
}

// meanOfList returns the mean of one field of a 1-best list, less its first line.
func meanOfList(path string, field int) float64 {
	data, err := os.ReadFile(path)
	check(err)
	return mean(outcome{out: string(data)}.field(field)[1:])
}

// runPeerOf runs a system's peer. Without the peer's binary, it returns its recorded figures. It also
// returns the sentences that the figures are for.
func (b *bench) runPeerOf(system string) (p point, input []string, measured string) {
	input = b.input(system)
	switch {
	case system == t2s && b.travatar != "":
		return b.runTravatar(), input, "same run"
	case system == t2s || b.moses == "":
		p = recorded()[system]
		p.score = b.best(system) - p.gap
		return p, input, "recorded earlier"
	case system != french: // whose table is filtered for its input
		input = b.lines("../corpora/multi30k/test.de")
	}
	return b.runMoses(system, input), input, "same run"
}

// lowestLimit returns the flag for the lowest pop limit at which a binary reaches a mean score.
func lowestLimit(binary, model string, input []string, score float64) (flag string) {
	for _, limit := range []int{20, 30, 50, 70, 100, 150, 200, 300, 400, 500, 700, 1000, 1500, 2000, 3000, 5000} {
		flag = fmt.Sprint("--pop-limit ", limit)
		if measure(decodeCommand(binary, model, flag), input).score() >= score {
			break
		}
	}
	return flag
}

// peers compares Cairn with each system's peer, at default flags and at the peer's accuracy. It prints the same for the release.
func (b *bench) peers() {
	const heading = "model | decoder | time | mean score | memory | times as fast as the peer"
	ours := newTable("peers", heading)
	readme := newTable("headline", "model | peer | Cairn's speed at default flags | at the peer's accuracy | Cairn's memory | the peer's memory")
	released := newTable("peers, for the release", heading)
	for _, h := range headlines() {
		model, config := b.compiledHeadline(h)
		old := b.releaseModel(model, config, h.flags)
		peer, input, measured := b.runPeerOf(h.system)
		settings := []struct {
			table                *table
			binary, model, flags string
		}{
			{ours, b.cairn, model, ""}, {released, b.release, old, ""},
			{ours, b.cairn, model, lowestLimit(b.cairn, model, input, peer.score)},
			{released, b.release, old, lowestLimit(b.release, old, input, peer.score)},
		}
		var runs []func() outcome
		for _, s := range settings {
			runs = append(runs, func() outcome { return measure(decodeCommand(s.binary, s.model, s.flags), input) })
		}
		for _, t := range []*table{ours, released} {
			t.add("%s; %d sentences | %s; %s | %s | %.4f | %.0f MB | ", h.name, len(input), peer.name, measured, b.time(peer.y*b.y), peer.score, peer.mb)
		}
		outcomes := b.allInTurns(runs...)
		speedUp := func(o outcome) float64 { return peer.y * b.y / o.wall }
		toolkit, _, _ := strings.Cut(peer.name, ",")
		readme.add("%s | %s, %s | %.0f× | %.0f× | %.0f MB | %.0f MB", h.kind, toolkit, measured, speedUp(outcomes[0]), speedUp(outcomes[2]), outcomes[0].mb, peer.mb)
		for i, o := range outcomes {
			name := "defaults"
			if settings[i].flags != "" {
				name = "`" + settings[i].flags + "`"
			}
			settings[i].table.add(" | Cairn, %s | %s | %.4f | %.0f MB | %.1f", name, b.time(o.wall), o.score(), o.mb, speedUp(o))
		}
	}
	b.print(ours)
	b.print(released)
	b.document(readme.name, readme.markdown())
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
