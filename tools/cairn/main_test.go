package main

import (
	"bufio"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"cairn/tools/internal/format"
)

// TestMain lets the tests run this binary as the command.
func TestMain(m *testing.M) {
	if os.Getenv("CAIRN_TEST_MAIN") != "" {
		main()
	}
	os.Exit(m.Run())
}

func command(args ...string) *exec.Cmd {
	self, _ := os.Executable()
	cmd := exec.Command(self, args...)
	cmd.Env = append(os.Environ(), "CAIRN_TEST_MAIN=1")
	return cmd
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type ran struct {
	status   int
	out, err string
}

func cairn(t *testing.T, in string, args ...string) ran {
	var out, messages strings.Builder
	status := run(t.Context(), args, &streams{in: strings.NewReader(in), out: &out, err: &messages})
	return ran{status, out.String(), messages.String()}
}

func ok(t *testing.T, in string, args ...string) string {
	t.Helper()
	r := cairn(t, in, args...)
	if r.status != 0 {
		t.Fatalf("cairn %v: status %d: %s", args, r.status, r.err)
	}
	return r.out
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	must(t, os.WriteFile(path, []byte(content), 0o644))
}

// workspace moves to a copy of the examples, with de-en compiled to "model".
func workspace(t *testing.T) (input, reference string) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("../examples")))
	t.Chdir(dir)
	ok(t, "", "compile", "-o", "model", "de-en/moses.ini")
	return read(t, "de-en/input.txt"), read(t, "de-en/reference.txt")
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func TestEveryLineGetsOneLineInOrder(t *testing.T) {
	input, reference := workspace(t)
	input = strings.Repeat(input, 20) + "\r\n" + strings.Repeat("hund ", 10_000) + "\nk\xe4se\n[sic] |||\nHund"
	for _, threads := range []string{"1", "7"} {
		r := cairn(t, input, "decode", "--threads", threads, "model")
		if r.status != 1 || r.out != strings.Repeat(reference, 20)+"\n\n\n[sic] |||\nHund\n" {
			t.Errorf("status %d, output ending %q", r.status, r.out[len(r.out)-40:])
		}
		contains(t, r.err, "standard input:162: cannot translate: the sentence has 10000 words", "standard input:163: the line is not UTF-8", `standard input:165: "Hund" is unknown`)
	}
}

func TestTreeErrorsSpareTheOtherLines(t *testing.T) {
	workspace(t)
	ok(t, "", "compile", "-o", "trees", "bush-sharon/travatar.ini")
	r := cairn(t, "(NP Bùshí\nBùshí\n(())\n(NP Bùshí)\n", "decode", "--search", "incremental", "--beam", "5", "trees")
	contains(t, r.err, "input:1: ", "input:2: ")
	if r.status != 1 || r.out != "\n\n\nBush\n" {
		t.Errorf("got %+v", r)
	}
}

func TestFormats(t *testing.T) {
	workspace(t)
	for line := range strings.Lines(ok(t, "hund\nein ||| apfel\n", "decode", "--nbest", "2", "--distinct", "model")) {
		if fields := strings.Split(line, "|||"); len(fields) != 4 || strings.Contains(line, "<s>") || !strings.HasPrefix(fields[2], " LM0= -") {
			t.Errorf("the n-best line %q is malformed", line)
		}
	}
	var line format.Line
	must(t, json.Unmarshal([]byte(ok(t, "ein apfel\n", "decode", "--format", "json", "--nbest", "3", "model")), &line))
	if len(line.Translations) != 3 || line.Translations[0].Text != "an apple" || line.Translations[0].Derivation.End != 2 {
		t.Errorf("got %+v", line)
	}
	if got := ok(t, "(hund)\n", "decode", "--format", "tree", "model"); got != "(S (S (S) (X -LRB-hund-RRB-)))\n" {
		t.Errorf("got %q", got)
	}
	// ein has three translations, and two more in a rule with a gap.
	if got := ok(t, "ein apfel\n", "decode", "--count-derivations", "model"); got != "5\n" {
		t.Errorf("got %q", got)
	}
	var picture struct {
		Words []string `xml:"g>text"`
	}
	must(t, xml.Unmarshal([]byte(ok(t, "hund <script>&\"\n", "decode", "--format", "svg", "model")), &picture))
	if got := strings.Join(picture.Words, " "); got != `S dog X S <script>&" X S S hund <script>&"` {
		t.Errorf("the picture's text is %s", got)
	}
	contains(t, cairn(t, "hund\n", "decode", "--stats", "model").err, "stats id=0 words=1 hypernodes=", "stats total sentences=1 ", "peak_mb=")
}

func TestExitStatuses(t *testing.T) {
	workspace(t)
	for args, want := range map[string]int{
		"version": 0, "--help": 0, "completion bash": 0, "verify model": 0, "decode --memory 16MB model": 0,
		"decode nowhere": 1, "verify de-en": 1, "compile -o model de-en/moses.ini": 1, "compile --force -o de-en de-en/moses.ini": 1, "bleu de-en/input.txt": 1,
		"translate": 2, "decode": 2, "decode --quick model": 2, "decode --search best model": 2, "decode --format xml model": 2, "decode --cache lots model": 2,
		"decode --nbest 0 model": 2, "decode --shard 3/2 model": 2, "decode --encoding klingon model": 2, "compile de-en/moses.ini": 2,
		"compile --shrink 0 -o m de-en/moses.ini": 2, "compile --shrink -3 -o m de-en/moses.ini": 2, "compile --shrink half -o m de-en/moses.ini": 2,
		"compile --form cnf -o m de-en/moses.ini": 2, "prune de-en/rules": 2, "dump --dialect x model": 2, "-config de-en/moses.ini -mbr": 2,
	} {
		if r := cairn(t, "", strings.Fields(args)...); r.status != want || want != 0 && (r.out != "" || !strings.HasPrefix(r.err, "cairn: ")) {
			t.Errorf("cairn %s: got %+v, want status %d", args, r, want)
		}
	}
	root := &cobra.Command{}
	addCommands(root, &streams{})
	for _, cmd := range root.Commands() {
		contains(t, ok(t, "", cmd.Name(), "--help"), "Examples:")
	}
}

type failingWriter struct{ err error }

func (w failingWriter) Write([]byte) (int, error) { return 0, w.err }

func TestAFailedWriteIsAnErrorButAClosedPipeIsNot(t *testing.T) {
	input, _ := workspace(t)
	for _, args := range []string{"decode model", "dump model", "inspect model", "prune --max-scope 3 de-en/rules", "version"} {
		for failure, want := range map[error]int{syscall.ENOSPC: 1, syscall.EPIPE: 0} {
			var messages strings.Builder
			status := run(t.Context(), strings.Fields(args), &streams{in: strings.NewReader(input), out: failingWriter{failure}, err: &messages})
			if status != want || (messages.Len() == 0) != (want == 0) {
				t.Errorf("cairn %s with %v: status %d, %q", args, failure, status, messages.String())
			}
		}
	}
}

func TestDecodeIsInteractiveAndSharesItsModel(t *testing.T) {
	workspace(t)
	cmd := command("decode", "model")
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	must(t, cmd.Start())
	defer time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	answers := bufio.NewScanner(out)
	for _, pair := range [][2]string{{"B", "B"}, {"hund", "dog"}} { // "B" could be the start of a bzip2 stream
		_, err := fmt.Fprintln(in, pair[0])
		must(t, err)
		if !answers.Scan() || answers.Text() != pair[1] || ok(t, pair[0], "decode", "model") != pair[1]+"\n" {
			t.Fatalf("got %q for %q", answers.Text(), pair[0])
		}
	}
	must(t, errors.Join(in.Close(), cmd.Wait()))
}

func TestAKilledCompileLeavesTheOldModel(t *testing.T) {
	input, reference := workspace(t)
	for _, signal := range []os.Signal{os.Kill, os.Interrupt} {
		cmd := command("compile", "--force", "-o", "model", "-")
		in, _ := cmd.StdinPipe()
		must(t, cmd.Start())
		_, err := io.WriteString(in, strings.Repeat(read(t, "de-en/rules"), 100)) // returns once most has been read
		must(t, err)
		contains(t, cairn(t, "", "compile", "--force", "-o", "model", "de-en/moses.ini").err, "another run of cairn")
		must(t, cmd.Process.Signal(signal))
		if cmd.Wait() == nil || ok(t, input, "decode", "model") != reference {
			t.Fatalf("after %v the old model is gone", signal)
		}
		stages, _ := filepath.Glob(".model*/*/model")
		for _, stage := range stages {
			if cairn(t, "", "verify", stage).status == 0 {
				t.Errorf("%s opens as a model", stage)
			}
		}
		if signal == os.Kill {
			ok(t, "", "compile", "--force", "-o", "model", "de-en/moses.ini")
		}
		if left, _ := filepath.Glob(".model*"); len(left) > 0 {
			t.Errorf("after %v, %v is left", signal, left)
		}
	}
}

func TestShardsMergeByConcatenation(t *testing.T) {
	input, _ := workspace(t)
	for _, parts := range []int{3, 11} {
		var merged strings.Builder
		for part := range parts {
			f, err := os.Open("de-en/input.txt")
			must(t, err)
			run(t.Context(), []string{"decode", "--nbest", "2", "--shard", fmt.Sprint(part+1, "/", parts), "model"}, &streams{in: f, out: &merged, err: io.Discard})
			must(t, f.Close())
		}
		if merged.String() != ok(t, input, "decode", "--nbest", "2", "model") {
			t.Errorf("%d shards give:\n%s", parts, merged.String())
		}
	}
}

func TestPruneInPlaceAndCompressed(t *testing.T) {
	workspace(t)
	want := ok(t, "", "prune", "--max-scope", "3", "syntax/grammar")
	must(t, os.Symlink("syntax/grammar", "link"))
	ok(t, "", "prune", "--max-scope", "3", "-o", "link", "syntax/grammar")
	ok(t, "", "prune", "--max-scope", "9", "-o", "rules.zst", "syntax/grammar")
	if r := cairn(t, "oops", "prune", "--max-scope", "3", "-o", "syntax/grammar", "-"); r.status != 1 {
		t.Errorf("got %+v", r)
	}
	if strings.Count(want, "\n") != 40 || read(t, "syntax/grammar") != want || ok(t, "", "prune", "--max-scope", "9", "rules.zst") != want || read(t, "rules.zst") == want {
		t.Errorf("got:\n%s", want)
	}
}

func TestBLEU(t *testing.T) {
	workspace(t)
	write(t, "a", "the cat sat on the mat today\n")
	write(t, "b", "a cat sat on a very big red mat\n")
	// Precisions 5/6, 4/5, 3/4 and 2/3, and a brevity penalty of exp(1 - 7/6).
	if got, want := ok(t, "the cat sat on the the\n", "bleu", "a", "b"), "BLEU = 64.32, 83.3/80.0/75.0/66.7 (BP=0.846, ratio=0.857, hyp_len=6, ref_len=7)\n"; got != want {
		t.Errorf("got %s", got)
	}
}

// The figures are from sacreBLEU 2.
func TestBLEUAndChrFOfOrdinaryText(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a", "It's 3.5 or so.\nA dog and a cat, too\n")
	write(t, "b", "So\nThe dog sleeps\n")
	const want = "BLEU = 9.82, 50.0/25.0/3.6/2.1 (BP=1.000, ratio=1.500, hyp_len=18, ref_len=12)\nchrF2 = 42.76\n"
	if got := ok(t, "It's 3.5-4 (or so)...\nThe dog &amp; cat, 1,000.\n", "bleu", "--raw", "--chrf", "a", "b"); got != want {
		t.Errorf("got %s", got)
	}
	contains(t, ok(t, strings.ToUpper(read(t, "a")), "bleu", "--raw", "--lowercase", "--chrf", "a"), "BLEU = 100.00", "chrF2 = 100.00")
}

func TestTreesOverSeveralLinesKeepTheirIdsAndShards(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "rules", `N ( "a" ) ||| "A" ||| f=1`+"\n")
	ok(t, "", "compile", "-o", "model", "rules")
	write(t, "input", "(S\n  (N a)\n  (N b))\n(S (N a)\n(S\n  (N c))\n")
	r := cairn(t, read(t, "input"), "decode", "--format", "nbest", "model")
	contains(t, r.out, "0 ||| A b |||", "1 |||  |||", "2 ||| c |||")
	contains(t, r.err, "standard input:4: ")
	in, err := os.Open("input")
	must(t, err)
	cmd := command("decode", "--shard", "3/3", "model")
	cmd.Stdin = in
	if out, err := cmd.Output(); string(out) != "c\n" {
		t.Errorf("the last shard has %q, %v", out, err)
	}
	must(t, in.Close())
}
