package main

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

const scope3 = "--max-scope 3"

// headline is a system that Cairn is compared with a peer on.
type headline struct {
	name, system, flags string
	kind                string  // for the README
	time, gap, mb       float64 // the targets, of which the gap is the peer's
}

// smallHeadlines are the headlines with a small language model of their own.
func smallHeadlines() []headline {
	return []headline{
		{"de-hiero", hiero, "", "Hiero, 5.0M rules", 0.4, 0.0085, 54},
		{"de-ghkm, scope 3", ghkm, scope3, "string-to-tree, 0.7M rules", 0.65, 0.037, 61},
		{"en-t2s", t2s, "", "tree-to-string, 0.6M rules", 0.35, 0.003, 49},
	}
}

func headlines() []headline {
	return append(smallHeadlines(), headline{"fr-hiero, large LM", french, "", "Hiero, 0.7M rules and 57M n-grams", 1.6, 0.051, 73})
}

// compiledHeadline returns a headline's model and its config.
func (b *bench) compiledHeadline(h headline) (model, config string) {
	if h.system != french {
		return b.model(h.system, h.flags), b.config(h.system)
	}
	lm := b.estimate(b.largeText())
	config, _ = b.configWithLM(french, lm)
	return b.modelWithLM(french, lm, ""), config
}

// time spells seconds in units of the yardstick, and as they are.
func (b *bench) time(seconds float64) string {
	return fmt.Sprintf("%.2f Y (%.1f s)", seconds/b.y, seconds)
}

// speed measures the headline systems. It prints how they compare with their targets, and with the release.
func (b *bench) speed() {
	t := newTable("speed", "model | time | gap | memory")
	compared := newTable("speed, compared", "model | targets | missed | the release, in turns")
	for _, h := range headlines() {
		model, config := b.compiledHeadline(h)
		o, release := b.besideRelease(h.system, model, config, h.flags, "")
		gap := b.best(h.system) - o.score()
		t.add("%s | %s | %.4f | %.0f MB", h.name, b.time(o.cpu), gap, o.mb)
		compared.add("%s | %g Y; %g; %g MB | %s | %s; gap %.4f", h.name, h.time, h.gap, h.mb,
			missed(o.cpu > h.time*b.y, gap > h.gap, o.mb > h.mb), b.cost(release), b.best(h.system)-release.score())
	}
	o, release := b.besideRelease(samt, b.model(samt, ""), b.config(samt), "", "--no-lm --table-limit 0")
	t.add("bn-samt, exact, `--no-lm` | %s | | %.0f MB", b.time(o.cpu), o.mb)
	compared.add("bn-samt | 0.6 Y; 61 MB | %s | %s", missed(o.cpu > 0.6*b.y, false, o.mb > 61), b.cost(release))
	b.print(t)
	b.print(compared)
}

func missed(time, gap, memory bool) string {
	var names []string
	for i, isMissed := range []bool{time, gap, memory} {
		if isMissed {
			names = append(names, []string{"**time**", "**gap**", "**memory**"}[i])
		}
	}
	return strings.Join(names, ", ")
}

func (b *bench) targets() {
	t := newTable("targets", "what | target | measured | met")
	o := b.decode(b.model(ghkm, scope3), b.long(80), "--max-span 0 --pop-limit 200")
	each := o.cpu / b.y / float64(len(b.long(80)))
	t.add("de-ghkm, scope 3, 80 words, `--max-span 0 --pop-limit 200` | ≤ 1 Y a sentence; ≤ 200 MB | %.2f Y; %.0f MB | %s", each, o.mb, verdict(each <= 1 && o.mb <= 200))

	model := b.model(hiero, "")
	var starts []float64
	for _, h := range smallHeadlines() {
		shortest := slices.MinFunc(b.input(h.system), func(a, b string) int { return len(a) - len(b) })
		starts = append(starts, 1000*b.timed(b.model(h.system, h.flags), []string{shortest}, "").wall)
	}
	t.add("from start to the end of the shortest sentence: de-hiero, de-ghkm, en-t2s | ≤ 25 ms | %.0f, %.0f, %.0f ms; `cairn version` takes %.0f ms | %s",
		starts[0], starts[1], starts[2], 1000*b.typical(func() outcome { return b.run("version") }).wall, verdict(slices.Max(starts) <= 25))
	for _, file := range []string{"de-hiero/input.txt", "../corpora/multi30k/test.de"} {
		threads, processes := b.gainsOfTwoCores(model, file)
		const row = "two threads, de-hiero, %d sentences | ≥ 1.8× one | %.2f× as fast as one; two processes are %.2f× | %s"
		t.add(row, len(b.lines(file)), threads, processes, verdict(threads >= 1.8))
	}

	small, release := b.inTurns(
		func() outcome { return b.run("compile", "--force", "-o", model, b.config(hiero)) },
		func() outcome {
			return measure(exec.Command(b.release, "compile", "--force", "-o", model+"-of-release", b.config(hiero)), nil)
		})
	fmt.Printf("the release compiles de-hiero in %s wall\n", b.time(release.wall))
	bytes := b.summary(model, " bytes a rule")
	t.add("compile de-hiero from plain text, wall time | ≤ 2.2 Y wall; ≤ 40 bytes a rule; ≤ 600 MB | %s; %.1f bytes a rule; %.0f MB | %s",
		b.time(small.wall), bytes, small.mb, verdict(small.wall/b.y <= 2.2 && bytes <= 40 && small.mb <= 600))

	resident := b.soak(model, 20_000)
	t.add("20,000 sentences in one process (`--pop-limit 10`), memory after each fifth | flat | %s MB | %s",
		series(resident), verdict(slices.Max(resident) <= 1.1*resident[0]))
	b.print(t)
}

// gainsOfTwoCores returns how many times as fast as one thread two threads are. The gain of two processes, which
// each translate the whole file and share nothing, is what the machine's second core gives.
func (b *bench) gainsOfTwoCores(model, file string) (threads, processes float64) {
	const twoProcesses = `for process in 1 2; do "$1" decode --threads 1 --format nbest --stats "$2" < "$3" & done; wait`
	runs := b.allInTurns(
		func() outcome { return b.decode(model, b.lines(file), "") },
		func() outcome { return b.decode(model, b.lines(file), "--threads 2") },
		func() outcome { return shell(twoProcesses, b.cairn, model, b.data(file)) },
	)
	return runs[0].wall / runs[1].wall, 2 * runs[0].wall / runs[2].wall
}

func series(values []float64) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.0f", values), "[]"), " ", ", ")
}

// residentMB returns a running process's resident memory, or NaN without /proc.
func residentMB(p *os.Process) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Pid))
	if found := regexp.MustCompile(`VmRSS:\s*(\d+)`).FindSubmatch(status); found != nil {
		return number(string(found[1])) * 1024 / 1e6
	}
	return math.NaN()
}

// soak translates n sentences, each spliced from two, and samples the memory.
func (b *bench) soak(model string, n int) (resident []float64) {
	cmd := exec.Command(b.cairn, "decode", "--pop-limit", "10", model)
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	check(cmd.Start())
	go func(sentences []string) {
		r := rand.New(rand.NewPCG(1, 1))
		for range n {
			front, back := strings.Fields(sentences[r.IntN(len(sentences))]), strings.Fields(sentences[r.IntN(len(sentences))])
			_, err := fmt.Fprintln(in, strings.Join(append(front[:r.IntN(len(front))], back[r.IntN(len(back)):]...), " "))
			check(err)
		}
	}(append(b.input(hiero), b.long(20)...))
	for done, lines := 1, bufio.NewScanner(out); done <= n && lines.Scan(); done++ {
		if done%(n/5) == 0 {
			resident = append(resident, residentMB(cmd.Process))
		}
	}
	check(in.Close())
	check(cmd.Wait())
	return resident
}

// accuracy compares auto with cube on sentences that played no part in choosing auto's constants.
func (b *bench) accuracy() {
	t := newTable("accuracy", "model | input | pop limit | auto less cube, mean score | sentences better | worse | auto's time ÷ cube's")
	joined := slices.Concat(b.long(20), b.long(40))
	for _, c := range []struct {
		name, model, input string
		sentences          []string
	}{
		{"de-hiero", b.model(hiero, ""), "long20, long40", joined}, {"de-ghkm, scope 3", b.model(ghkm, scope3), "long20, long40", joined},
		{"bn-hiero", b.model("bn-hiero/joshua.config", ""), "input", b.input("bn-hiero/")},
	} {
		for _, limit := range []int{10, 100, 1000} {
			auto, cube := b.decode(c.model, c.sentences, fmt.Sprint("--pop-limit ", limit)), b.decode(c.model, c.sentences, fmt.Sprint("--search cube --pop-limit ", limit))
			better, worse := 0, 0
			for i, theirs := range cube.field(3) {
				if difference := number(auto.field(3)[i]) - number(theirs); difference > 0.002 {
					better++
				} else if difference < -0.002 {
					worse++
				}
			}
			t.add("%s | %s | %d | %+.4f | %d | %d | %.2f", c.name, c.input, limit, auto.score()-cube.score(), better, worse, auto.cpu/cube.cpu)
		}
	}
	b.print(t)
}

func (b *bench) quantize() {
	t := newTable("quantize", "de-hiero | bytes a rule | LM | mean score | translations changed | BLEU | memory")
	var exact outcome
	for _, flags := range []string{"", "--quantize"} {
		model := b.model(hiero, flags)
		o, changed := b.decode(model, b.input(hiero), ""), 0
		if flags == "" {
			exact = o
		}
		for i, text := range exact.field(1) {
			if o.field(1)[i] != text {
				changed++
			}
		}
		t.add("%s | %.1f | %.1f MiB | %.4f | %d | %.2f | %.0f MB", map[string]string{"": "exact", "--quantize": "`--quantize`"}[flags],
			b.summary(model, " bytes a rule"), b.summary(model, " MB of language"), o.score(), changed, b.bleu(hiero, o), o.mb)
	}
	b.print(t)
}
