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
	name             string
	y, gap, mb, load float64
}

// recorded returns the figures that come with the reference models, which were
// measured on another machine.
func recorded() map[string][]point {
	return map[string][]point{
		hiero: {{"Moses, pop limit 1000", 5.1, 0.009, 4085, 40}, {"Moses, pop limit 200", 0.9, 0.060, 4085, 40}},
		ghkm:  {{"Moses, pop limit 1000", 9.2, 0.037, 816, 9}, {"Moses, pop limit 200", 3.3, 0.099, 816, 9}},
		t2s:   {{"Travatar, pop limit 2000", 3.9, 0.003, 301, 7}},
	}
}

// runPeer times a peer from its answer to a first, trivial line to its last answer.
func (b *bench) runPeer(name string, cmd *exec.Cmd, first string, input []string) (p point) {
	log.Print(strings.Join(cmd.Args, " "))
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	start := time.Now()
	check(cmd.Start())
	lines := bufio.NewScanner(out)
	send := func(text string) {
		_, err := io.WriteString(in, text+"\n")
		check(err)
	}
	send(first)
	lines.Scan()
	p.name, p.load, start = name, time.Since(start).Seconds(), time.Now()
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

func (b *bench) runMoses(system string, popLimit int) point {
	config, algorithm := b.config(system), "3"
	if system == ghkm { // for which Moses has a faster parser
		pruned := b.derived("de-ghkm-3.txt", filepath.Join(b.work, "de-ghkm.txt"), b.cairn+` prune --max-scope 3 "$1" > "$2"`)
		config, algorithm = b.configWith(ghkm, "de-ghkm-3.ini", pruned), "6"
	}
	list := filepath.Join(b.work, "moses.nbest")
	p := b.runPeer(fmt.Sprint("Moses, pop limit ", popLimit), exec.Command(b.moses, "-f", config, "-v", "0", "-search-algorithm", algorithm,
		"-cube-pruning-pop-limit", fmt.Sprint(popLimit), "-n-best-list", list, "1"), ".", b.input(system))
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

func (b *bench) peers() {
	t := newTable("peers", "model | decoder | measured | time | gap | memory | loading | ÷ Cairn's time | ÷ Cairn's memory")
	for _, h := range headlines() {
		f := figure{name: "gap-" + filepath.Dir(h.system), title: h.name, x: "time for 100 sentences (Y)", y: "gap", logX: true}
		model, input := b.model(h.system, h.flags), b.input(h.system)
		for _, search := range []string{"auto", "cube"} {
			for _, limit := range []int{20, 100, 300, 1000, 2000} {
				o := b.decode(model, input, fmt.Sprintf("--search %s --pop-limit %d", search, limit))
				f.add("Cairn, "+search, o.wall/b.y, b.best(h.system)-o.score())
			}
		}
		var here []point
		if h.system != t2s && b.moses != "" {
			here = []point{b.runMoses(h.system, 1000), b.runMoses(h.system, 200)}
		} else if h.system == t2s && b.travatar != "" {
			here = []point{b.runTravatar()}
		}
		ours := b.timed(model, input, "")
		t.add("%s | Cairn, defaults | this run | %.2f Y | %.4f | %.0f MB | included | | ", h.name, ours.wall/b.y, b.best(h.system)-ours.score(), ours.mb)
		for i, points := range [][]point{here, recorded()[h.system]} {
			when := []string{"this run", "recorded earlier"}[i]
			for _, p := range points {
				t.add(" | %s | %s | %.2f Y | %.4f | %.0f MB | %.0f s | %.1f | %.0f", p.name, when, p.y, p.gap, p.mb, p.load, p.y*b.y/ours.wall, p.mb/ours.mb)
				f.add(strings.Split(p.name, ",")[0]+", "+when, p.y, p.gap)
			}
		}
		b.save(&f)
	}
	b.print(t)
}
