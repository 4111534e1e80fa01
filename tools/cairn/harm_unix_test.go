//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestNoCommandWritesOverAnInput(t *testing.T) {
	workspace(t)
	write(t, "de", germanLines)
	write(t, "en", englishLines)
	write(t, "w", "LM0= 0.5\n")
	write(t, "terms", "hund\thound\n")
	must(t, os.Symlink("en", "soft"))
	must(t, os.Link("en", "hard"))
	write(t, "links", ok(t, "", "align", "de", "en"))
	ok(t, "", "extract", "-o", "system", "de", "en", "links")
	for _, c := range []struct{ input, command string }{
		{"en", "lm --force -o en de en"},
		{"en", "lm -o soft en"},
		{"en", "lm --force -o en hard"},
		{"en", "align --force -o ./de-en/../en de soft"},
		{"en", "tune --force -o en model de en"},
		{"w", "tune --force --weights w -o w model de en"},
		{"terms", "tune --force --glossary terms -o terms model de en"},
		{"model/cairn.json", "tune --force -o model/cairn.json model de en"},
		{"model/db/CURRENT", "decode --cpu-profile model/db/CURRENT model"},
		{"de-en/rules", "compile --cpu-profile de-en/rules -o other de-en/moses.ini"},
		{"system/glue", "extract --force -o system de en system/glue"},
		{"de", "moses -f de-en/moses.ini -input-file de -n-best-list de 5"},
		{"de-en/rules", "moses -f de-en/moses.ini -n-best-list de-en/rules 5"},
	} {
		before := read(t, c.input)
		if r := cairn(t, "", strings.Fields(c.command)...); r.status != 1 || !strings.Contains(r.err, "the input") || read(t, c.input) != before {
			t.Errorf("%s: status %d: %s", c.command, r.status, r.err)
		}
	}
	in, err := os.Open("en")
	must(t, err)
	cmd := command("lm", "--force", "-o", "en", "-")
	cmd.Stdin = in
	if out, _ := cmd.CombinedOutput(); read(t, "en") != englishLines {
		t.Errorf("standard input is replaced: %s", out)
	}
	must(t, in.Close())
}

func TestTheFirstSignalEndsACommandThatWaitsForAPipe(t *testing.T) {
	workspace(t)
	must(t, os.Mkdir("out", 0o755))
	must(t, syscall.Mkfifo("slow", 0o600))
	for _, line := range []string{
		"bleu slow", "tune -o out/w model slow slow", "decode --glossary slow model", "decode --weights slow model",
		"moses -f de-en/moses.ini -input-file slow", "lm -o out/lm slow", "extract -o out/system slow slow slow", "train -o out/model slow",
	} {
		for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGHUP} {
			var messages strings.Builder
			cmd := command(strings.Fields(line)...)
			cmd.Stdin = strings.NewReader("a\n")
			cmd.Stderr = &messages
			must(t, cmd.Start())
			writer, err := os.OpenFile("slow", os.O_WRONLY, 0) // which waits for the command to open it
			must(t, err)
			must(t, cmd.Process.Signal(signal))
			overdue := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
			_ = cmd.Wait()
			overdue.Stop()
			must(t, writer.Close())
			if left, _ := filepath.Glob("out/*"); !strings.Contains(messages.String(), "interrupted") || left != nil {
				t.Errorf("after %v, %s says %q and leaves %v", signal, line, &messages, left)
			}
		}
	}
}

func TestAnOutputMayBeTheWorkingDirectoryOrHaveLitter(t *testing.T) {
	workspace(t)
	write(t, "model/.DS_Store", "x")
	write(t, "model/db/._CURRENT", "x")
	ok(t, "", "compile", "--force", "-o", "model", "de-en/moses.ini")
	write(t, "de", germanLines)
	write(t, "en", englishLines)
	write(t, "links", ok(t, "", "align", "de", "en"))
	must(t, os.Mkdir("empty", 0o755))
	t.Chdir("empty")
	ok(t, "", "extract", "-o", ".", "../de", "../en", "../links")
	contains(t, read(t, "moses.ini"), "rules.gz")
	contains(t, cairn(t, "", "extract", "--force", "-o", ".", "missing", "../en", "../links").err, "the working directory cannot be replaced")
}
