package main

import (
	"bytes"
	"cmp"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"cairn/tools/internal/bleu"
	"cairn/tools/internal/usage"
)

// outcome is what one process did.
type outcome struct {
	wall, cpu, mb float64
	diskMB        float64 // read from disk and not from the page cache
	out, messages string
}

func measure(cmd *exec.Cmd, input []string) outcome {
	var out, messages bytes.Buffer
	cmd.Stdout, cmd.Stderr = &out, &messages
	if input != nil {
		cmd.Stdin = strings.NewReader(strings.Join(input, "\n") + "\n")
	}
	log.Print(strings.Join(cmd.Args, " "))
	forgetOwnPeak()
	start := time.Now()
	if err := cmd.Run(); err != nil {
		log.Fatalf("%v\n%s", err, &messages)
	}
	state := cmd.ProcessState
	return outcome{time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), float64(usage.PeakOf(state)) / 1e6, float64(usage.DiskReadsOf(state)) / 1e6, out.String(), messages.String()}
}

// forgetOwnPeak lowers this process's peak memory to what it holds now, since a process that it starts inherits the peak.
func forgetOwnPeak() {
	debug.FreeOSMemory()
	const resetPeak = "5"
	_ = os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0) // only Linux has the file
}

// typical returns the run whose CPU time is the median.
func (b *bench) typical(run func() outcome) outcome { return b.allInTurns(run)[0] }

// inTurns is typical for two kinds of run, which take turns so that they meet the same noise.
func (b *bench) inTurns(first, second func() outcome) (outcome, outcome) {
	both := b.allInTurns(first, second)
	return both[0], both[1]
}

// allInTurns is inTurns for any number of kinds.
func (b *bench) allInTurns(kinds ...func() outcome) (medians []outcome) {
	runs := make([][]outcome, len(kinds))
	for range b.repeats {
		for i, run := range kinds {
			runs[i] = append(runs[i], run())
		}
	}
	for _, ofOneKind := range runs {
		medians = append(medians, median(ofOneKind))
	}
	return medians
}

func median(runs []outcome) outcome {
	slices.SortFunc(runs, func(a, b outcome) int { return cmp.Compare(a.cpu, b.cpu) })
	return runs[len(runs)/2]
}

func shell(script string, args ...string) outcome {
	return measure(exec.Command("sh", append([]string{"-c", script, "sh"}, args...)...), nil)
}

func (b *bench) yardstick() {
	b.y = b.typical(func() outcome { return shell(`gzip -dc "$1" | bzip2 -9 > /dev/null`, b.data("lm/en.arpa.gz")) }).cpu
}

func (b *bench) data(name string) string { return filepath.Join(b.models, name) }

func (b *bench) lines(name string) []string {
	data, err := os.ReadFile(b.data(name))
	check(err)
	return splitLines(string(data))
}

func splitLines(s string) []string { return strings.Split(strings.TrimSuffix(s, "\n"), "\n") }

func number(s string) float64 {
	v, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
	check(err)
	return v
}

// derived returns a file of the work directory, which script makes from a source
// as "$2" from "$1" unless it is there.
func (b *bench) derived(name, source, script string) string {
	path := filepath.Join(b.work, name)
	if _, err := os.Stat(path); err != nil {
		shell(script, source, path+".partial")
		check(os.Rename(path+".partial", path))
	}
	return path
}

// config writes a copy of a reference config with absolute paths and a plain-text table.
func (b *bench) config(system string) string {
	dir, _ := filepath.Split(system)
	table := map[string]string{"de-hiero/": "rules.bz2", "fr-hiero/": "rules.bz2", "de-ghkm/": "rules.gz", "en-t2s/": "rules.gz"}[dir]
	if table == "" {
		return b.data(system)
	}
	plain := b.derived(filepath.Clean(dir)+".txt", b.data(dir+table), `case "$1" in *.bz2) bzip2 -dc "$1";; *) gzip -dc "$1";; esac > "$2"`)
	return b.configWith(system, filepath.Clean(dir)+".ini", plain)
}

func (b *bench) configWith(system, name, table string) string {
	dir := filepath.Dir(system)
	content := strings.NewReplacer("rules.bz2", table, "rules.gz", table, "path=glue", "path="+b.data(dir+"/glue"),
		"\nunknown-lhs", "\n"+b.data(dir+"/unknown-lhs"), "../lm/", b.data("lm")+"/").Replace(strings.Join(b.lines(system), "\n"))
	path := filepath.Join(b.work, name)
	check(os.WriteFile(path, []byte(content+"\n"), 0o644))
	return path
}

// The reference systems.
const (
	hiero  = "de-hiero/moses.ini"
	french = "fr-hiero/moses.ini"
	ghkm   = "de-ghkm/moses.ini"
	t2s    = "en-t2s/travatar.ini"
	samt   = "bn-samt/joshua.config"
)

// model compiles a system with flags, once in a run, and returns the model's path.
func (b *bench) model(system, flags string) string {
	return b.compile(b.config(system), filepath.Dir(system), flags)
}

func (b *bench) compile(config, name, flags string) string {
	path := filepath.Join(b.work, name+strings.ReplaceAll(flags, " ", ""))
	if _, done := b.compiled[path]; !done {
		b.compiled[path] = measure(exec.Command(b.cairn, append([]string{"compile", "--force", "-o", path, config}, strings.Fields(flags)...)...), nil)
	}
	return path
}

// summary returns the number in a model's compile summary that comes before the given words.
func (b *bench) summary(model, before string) float64 {
	found := regexp.MustCompile(`([\d.]+)` + before).FindStringSubmatch(b.compiled[model].messages)
	if found == nil {
		log.Fatalf("the summary of %s lacks %q", model, before)
	}
	return number(found[1])
}

// decode translates on one thread, unless flags say otherwise.
func (b *bench) decode(model string, input []string, flags string) outcome {
	return measure(decodeCommand(b.cairn, model, flags), input)
}

func decodeCommand(binary, model, flags string) *exec.Cmd {
	args := []string{"decode", model, "--threads", "1", "--format", "nbest", "--stats", "--timeout", "1h"}
	return exec.Command(binary, append(args, strings.Fields(flags)...)...)
}

// parsed is what a parser did without a language model or a span limit.
type parsed struct{ seconds, score, mb float64 }

// parse runs parsebench, whose arguments before the model are in parser.
func (b *bench) parse(parser, model string, input []string) parsed {
	o := measure(exec.Command(b.parsebench, append(strings.Fields(parser), model)...), input)
	seconds, score, _ := strings.Cut(o.out, " ")
	return parsed{number(seconds), number(score), o.mb}
}

func (b *bench) timed(model string, input []string, flags string) outcome {
	return b.typical(func() outcome { return b.decode(model, input, flags) })
}

// stat returns the sum of the named totals of --stats.
func (o outcome) stat(keys ...string) (sum float64) {
	lines := splitLines(o.messages)
	for field := range strings.FieldsSeq(lines[len(lines)-1]) {
		if key, value, _ := strings.Cut(field, "="); slices.Contains(keys, key) {
			sum += number(value)
		}
	}
	return sum
}

func (o outcome) field(n int) (out []string) {
	for _, line := range splitLines(o.out) {
		out = append(out, strings.Split(line, "|||")[n])
	}
	return out
}

func mean(values []string) (sum float64) {
	for _, v := range values {
		sum += number(v) / float64(len(values))
	}
	return sum
}

func (o outcome) score() float64 { return mean(o.field(3)) }

func (b *bench) input(system string) []string { return b.lines(filepath.Dir(system) + "/input.txt") }

// best returns the mean of the best known scores of a system's input.
func (b *bench) best(system string) float64 {
	var scores []string
	for _, line := range b.lines(filepath.Dir(system) + "/best.tsv") {
		scores = append(scores, strings.Split(line, "\t")[0])
	}
	return mean(scores)
}

func (b *bench) bleu(system string, o outcome) float64 {
	return b.bleuOf(system, b.input(system), o)
}

// bleuOf is bleu for a translation of any of the system's sentences.
func (b *bench) bleuOf(system string, sentences []string, o outcome) float64 {
	var corpus bleu.Corpus
	all := b.input(system)
	references := b.lines(filepath.Dir(system) + "/reference.txt")
	for i, text := range o.field(1) {
		corpus.Add(text, references[slices.Index(all, sentences[i])])
	}
	return corpus.Score()
}

func (b *bench) long(words int) []string { return b.lines(fmt.Sprintf("de-ghkm/long%d.txt", words)) }
