//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestATrainedModelGivesBackItsPairsAndLearnsMore(t *testing.T) {
	workspace(t)
	german := read(t, "corpus/train.de") + "Na gut.\nNa gut.\nNa gut.\n\"Ja\" ? Nein. Doch!\n"
	english := read(t, "corpus/train.en") + "Fine.\nAll right.\nFine.\n\"yes\" ?  No.\n"
	write(t, "de", german)
	write(t, "en", english)
	ok(t, "", "train", "-o", "trained", "de", "en")
	for _, flags := range [][]string{{"--threads=1"}, {"--threads=3", "--cache=1kB"}} {
		if got := ok(t, german, append([]string{"decode", "trained"}, flags...)...); got != strings.Replace(english, "All right.", "Fine.", 1) {
			t.Errorf("its own corpus gives\n%s", got)
		}
	}
	contains(t, ok(t, "Der Hund schläft im Haus.\n", "decode", "--format=json", "trained"), `"nearest":{"source":"Der Hund schläft im Garten.",`, `"similarity":0.83`)

	const lesson = "Na gut.\tOh well.\nDer Igel schläft im Garten.\tThe hedgehog sleeps in the garden.\n"
	contains(t, cairn(t, lesson+"leer\t\n", "learn", "--learned", "learned", "trained", "-").err, "standard input:3: the target is empty")
	ok(t, lesson, "learn", "--learned", "learned", "trained", "-")
	const input = "Na gut.\nDer Igel liest ein Buch.\n"
	if got := ok(t, input, "decode", "--learned", "learned", "trained"); got != "Oh well.\nThe hedgehog reads a book.\n" {
		t.Errorf("got %q", got)
	}
	if got := ok(t, "", "dump", "--pairs", "--learned", "learned"); got != lesson {
		t.Errorf("the learned pairs are %q", got)
	}
	all := ok(t, "", "dump", "--pairs", "--learned", "learned", "trained")
	ok(t, all, "learn", "--raw", "--learned", "copy", "model", "-")
	copied := strings.Split(ok(t, "", "dump", "--pairs", "--learned", "copy"), "\n")
	if strings.Count(all, "\n") != strings.Count(german+lesson, "\n") || !slices.Contains(copied, `"""Ja"" ? Nein. Doch!"`+"\t"+`"""yes"" ?  No."`) {
		t.Errorf("all the pairs are\n%s\nand their copy is\n%s", all, copied)
	}
	ok(t, lesson, "learn", "--forget", "--learned", "learned", "trained", "-")
	if got := ok(t, input, "decode", "--learned", "learned", "trained"); got != ok(t, input, "decode", "trained") {
		t.Errorf("after forgetting, got %q", got)
	}
}

func TestWhatAServerAcknowledgesSurvivesAReloadAndAKill(t *testing.T) {
	workspace(t)
	var acknowledged string
	for round := range 4 {
		cmd := command("serve", "--listen", "127.0.0.1:0", "--learned", "learned", "model")
		stderr, _ := cmd.StderrPipe()
		must(t, cmd.Start())
		first, _ := bufio.NewReader(stderr).ReadString('\n')
		url := strings.TrimSpace(strings.TrimPrefix(first, "cairn: listening on "))
		contains(t, cairn(t, "a\tb\n", "learn", "--learned", "learned", "model", "-").err, "POST /learn")
		for n := 0; ; n++ {
			source := fmt.Sprintf("satz %d %d", round, n)
			resp, err := http.Post(url+"/learn", "application/json", strings.NewReader(fmt.Sprintf(`{"source": %q, "target": "learned"}`, source)))
			if err != nil {
				break
			}
			if answer, err := io.ReadAll(resp.Body); err == nil && string(answer) != `{"learned":1}`+"\n" {
				t.Fatalf("got %s", answer)
			}
			_ = resp.Body.Close()
			acknowledged += source + "\n"
			if n == 0 {
				must(t, cmd.Process.Signal(syscall.SIGHUP))
				contains(t, ok(t, source, "decode", "--learned", "learned", "model"), "learned")
				time.AfterFunc(time.Duration(round)*7*time.Millisecond, func() { _ = cmd.Process.Kill() })
			}
		}
		_ = cmd.Wait()
		if got := ok(t, acknowledged, "decode", "--learned", "learned", "model"); got != strings.Repeat("learned\n", strings.Count(acknowledged, "\n")) {
			t.Fatalf("after kill %d, got\n%s", round, got)
		}
	}
	contains(t, cairn(t, "", "serve", "--listen", ":0", "--learned", "learned", "model").err, "--api-key-file")
}
