package corpus

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"cairn/index/text"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeCorpus moves to a new directory, with the files source, target and links.
func writeCorpus(t *testing.T, contents ...string) {
	t.Chdir(t.TempDir())
	for i, content := range contents {
		must(t, os.WriteFile([]string{"source", "target", "links"}[i], []byte(content), 0o644))
	}
}

func extractTable(t *testing.T, opts ExtractOptions) (table string, err error) {
	opts.Force = true
	opts.TempDir = "."
	if _, err := Extract(t.Context(), "system", "source", "target", "links", opts); err != nil {
		return "", err
	}
	f, err := os.Open("system/rules.gz")
	must(t, err)
	content, err := text.Decompress(f)
	must(t, err)
	data, err := io.ReadAll(content)
	return string(data), errors.Join(err, f.Close())
}

func randomCorpus(t *testing.T, r *rand.Rand, size int, grammar string) (pairs []randomPair) {
	parsed := 1
	if grammar == "tree-to-string" {
		parsed = 0
	}
	var files [3]strings.Builder
	for range size {
		p := newRandomPair(r, parsed)
		pairs = append(pairs, p)
		for side, words := range p.words {
			line := strings.Join(words, " ")
			if side == parsed && grammar != "hiero" {
				line = p.tree.penn(words)
			}
			fmt.Fprintln(&files[side], line)
		}
		for _, link := range p.links {
			fmt.Fprintf(&files[2], "%d-%d ", link[0], link[1])
		}
		fmt.Fprintln(&files[2])
	}
	writeCorpus(t, files[0].String(), files[1].String(), files[2].String())
	return pairs
}

func numbers(t *testing.T, field string) (values []float64) {
	for token := range strings.FieldsSeq(field) {
		v, err := strconv.ParseFloat(token, 64)
		must(t, err)
		values = append(values, v)
	}
	return values
}

// mosesRule spells the fields of a line as the oracle does.
func mosesRule(fields []string) string {
	source := strings.Fields(fields[0])
	target := strings.Fields(fields[1])
	gaps := 0
	for i, symbol := range source {
		if label, isGap := strings.CutPrefix(symbol, "[X]["); isGap {
			source[i] = fmt.Sprint(strings.TrimSuffix(label, "]"), "#", gaps)
			linked, _ := strconv.Atoi(regexp.MustCompile(fmt.Sprintf(`\b%d-(\d+)`, i)).FindStringSubmatch(fields[3])[1])
			target[linked] = source[i]
			gaps++
		}
	}
	last := len(target) - 1
	return fmt.Sprint(source[:len(source)-1], " ", strings.Trim(target[last], "[]"), target[:last])
}

func travatarRule(fields []string) string {
	target := regexp.MustCompile(`x(\d+)`).ReplaceAllString(strings.ReplaceAll(fields[1], `"`, ""), "x#$1")
	return regexp.MustCompile(`x\d+:`).ReplaceAllString(fields[0], "x:") + " ||| " + target
}

func near(a, b float64) bool { return math.Abs(a-b) <= 2e-5*b }

func TestExtractionEqualsItsDefinition(t *testing.T) {
	for seed := range 60 {
		grammar := []string{"hiero", "string-to-tree", "tree-to-string"}[seed%3]
		opts := map[string]ExtractOptions{"hiero": {MaxSpan: 7}, "string-to-tree": {MaxSize: 99, MaxScope: new(2)}, "tree-to-string": {MaxSize: 99}}[grammar]
		opts.Grammar = grammar
		want := map[string]float64{}
		for _, p := range randomCorpus(t, rand.New(rand.NewPCG(uint64(seed), 15)), 12, grammar) {
			switch grammar {
			case "hiero":
				p.countHiero(want, opts.MaxSpan)
			case "string-to-tree":
				treeOracle{p, 1, want}.cuts(p.tree, true)
			default:
				treeOracle{p, 0, want}.cuts(p.tree, true)
			}
		}
		table, err := extractTable(t, opts)
		must(t, err)
		got := map[string]float64{}
		for line := range strings.Lines(table) {
			if fields := strings.Split(strings.TrimSuffix(line, "\n")+" ", " ||| "); grammar == "tree-to-string" {
				got[travatarRule(fields)] = numbers(t, fields[3])[0]
			} else {
				got[mosesRule(fields)] = numbers(t, fields[4])[2]
			}
		}
		for _, rule := range slices.Concat(slices.Collect(maps.Keys(got)), slices.Collect(maps.Keys(want))) {
			if !near(got[rule], want[rule]) || len(got) != strings.Count(table, "\n") {
				t.Fatalf("seed %d, %s: %s has the count %g, want %g", seed, grammar, rule, got[rule], want[rule])
			}
		}
	}
}

func TestScores(t *testing.T) {
	// Two rules have the count 1 and one has 2, so a count of 1 keeps 2 × 1.1 / (1 × 2.1) of itself, which is all.
	// Of the three links of "haus" two are to "house", and "heim" has the third of the links of "house".
	writeCorpus(t, "haus\nhaus\nhaus\nheim\n", "house\nhouse\nhome\nhouse\n", "0-0\n0-0\n0-0\n0-0\n")
	got, err := extractTable(t, ExtractOptions{})
	if want := `haus [X] ||| house [X] ||| 0.666667 0.666667 0.666667 0.666667 ||| 0-0 ||| 3 3 2
haus [X] ||| home [X] ||| 1 1 0.333333 0.333333 ||| 0-0 ||| 1 3 1
heim [X] ||| house [X] ||| 0.333333 0.333333 1 1 ||| 0-0 ||| 3 1 1
`; err != nil || got != want {
		t.Errorf("got %v and\n%s", err, got)
	}
	// Both rules have the count 1, which keeps 2 × 0.1 / 2.1. "ja" is the only unlinked word.
	writeCorpus(t, "ja das haus\n", "house\n", "1-0 2-0\n")
	got, err = extractTable(t, ExtractOptions{})
	if want := "ja das haus [X] ||| house [X] ||| 0.047619 0.25 0.0952381 1 ||| 1-0 2-0 ||| 2 1 1\n"; err != nil || !strings.HasPrefix(got, want) {
		t.Errorf("got %v and\n%s", err, got)
	}
}

func TestThreadsAndMemoryChangeNoRule(t *testing.T) {
	randomCorpus(t, rand.New(rand.NewPCG(1, 16)), 3000, "hiero")
	want, err := extractTable(t, ExtractOptions{Options: Options{Threads: 1}})
	must(t, err)
	if got, err := extractTable(t, ExtractOptions{Options: Options{Threads: 5, Memory: 1 << 20}}); err != nil || got != want {
		t.Errorf("got %v, and %d bytes where one thread gives %d", err, len(got), len(want))
	}
}

func TestBadCorporaNameTheirLine(t *testing.T) {
	for _, c := range []struct{ grammar, source, target, links, want string }{
		{"", "a\nb\nc\n", "A\n", "0-0\n", "source has 3 lines, but links has 1"},
		{"", "a\nb\n", "A\nB\n", "0-0\n0-1\n", "links:2: the link 0-1 is out of range, since that line of target has 1 words"},
		{"", "a\n", "A\n", "0:0\n", `links:1: the link "0:0" is not`},
		{"", "a\n\xe4\n", "A\nB\n", "0-0\n0-0\n", "source:2: the line is not UTF-8"},
		{"", "a\n\n", "A\nB\n", "\n\n", "(0 used; skipped 1 with an empty side, 1 with no links)"},
		{"", "a b c d e f\n", "A\n", "0-0 5-0\n", "the links allow no rule"},
		{"string-to-tree", "a\nb\n", "(N A)\n(N B\n", "0-0\n0-0\n", "target:2: "},
		{"string-to-tree", "a\n", "(())\n", "0-0\n", "1 with no parse"},
		{"tree-to-string", "(N a)\n", "A\n", "1-0\n", "links:1: the link 1-0 is out of range"},
		{"trees", "", "", "", `the grammar is "trees"`},
	} {
		writeCorpus(t, c.source, c.target, c.links)
		_, err := extractTable(t, ExtractOptions{Grammar: c.grammar})
		if left, _ := os.ReadDir("."); err == nil || !strings.Contains(err.Error(), c.want) || len(left) != 3 {
			t.Errorf("got %v and %d files, want %q", err, len(left), c.want)
		}
	}
}

func TestAFailedExtractionKeepsTheOldSystem(t *testing.T) {
	randomCorpus(t, rand.New(rand.NewPCG(1, 17)), 600, "hiero")
	_, err := extractTable(t, ExtractOptions{MaxSpan: 2})
	must(t, err)
	old, err := os.ReadFile("system/rules.gz")
	must(t, err)
	for failAt := int64(1); ; failAt++ {
		var operations atomic.Int64
		_, err := extractTable(t, ExtractOptions{Options: Options{fault: func() error {
			if operations.Add(1) == failAt {
				return syscall.ENOSPC
			}
			return nil
		}}})
		if operations.Load() < failAt {
			must(t, err)
			break
		}
		now, _ := os.ReadFile("system/rules.gz")
		if left, _ := os.ReadDir("."); !errors.Is(err, syscall.ENOSPC) || !slices.Equal(now, old) || len(left) != 4 {
			t.Fatalf("failing operation %d gives %v, and leaves %v", failAt, err, left)
		}
	}
	if _, err := Extract(t.Context(), "system", "source", "target", "links", ExtractOptions{}); err == nil || !strings.Contains(err.Error(), "--force") {
		t.Errorf("without Force, got %v", err)
	}
	must(t, os.WriteFile(filepath.Join("system", "notes"), nil, 0o644))
	if _, err := extractTable(t, ExtractOptions{}); err == nil || !strings.Contains(err.Error(), `holds "notes"`) {
		t.Errorf("with another file there, got %v", err)
	}
}

func TestExtendedLeavesOutLooseGapsAndLoneRulesWithTwoGaps(t *testing.T) {
	const once, twice = "a b c d e\n", "p q r s t\n"
	const monotone = "0-0 1-1 2-2 3-3 4-4\n"
	writeCorpus(t, once+twice+twice+"k l m n\n", once+twice+twice+"k l m n\n", monotone+monotone+monotone+"0-0 1-1 3-3\n")
	usual, err := extractTable(t, ExtractOptions{})
	must(t, err)
	extended, err := extractTable(t, ExtractOptions{Extended: true})
	must(t, err)
	for source, isKept := range map[string]bool{
		"[X][X] c [X][X]": false, "[X][X] r [X][X]": true, "a b [X][X]": true, "k [X][X] n": false, "[X][X] m n": true, "k l m": true,
	} {
		line := "\n" + source + " [X] |||"
		if !strings.Contains("\n"+usual, line) || strings.Contains("\n"+extended, line) != isKept {
			t.Errorf("whether %s is kept should be %t", source, isKept)
		}
	}
}
