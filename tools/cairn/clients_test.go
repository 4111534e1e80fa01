//go:build unix

package main

import (
	"bufio"
	"cmp"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// startServer returns the addresses that a server prints: its URL, and then the address of each --tcp.
func startServer(t *testing.T, args ...string) (addresses []string, stop func()) {
	cmd := command(append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	stderr, _ := cmd.StderrPipe()
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill() })
	log := bufio.NewScanner(stderr)
	for range 1 + strings.Count(strings.Join(args, " "), "--tcp") {
		log.Scan()
		address, ok := strings.CutPrefix(log.Text(), "cairn: listening on ")
		if !ok {
			t.Fatal(log.Text())
		}
		addresses = append(addresses, strings.TrimPrefix(address, "tcp://"))
	}
	return addresses, func() {
		must(t, cmd.Process.Signal(syscall.SIGTERM))
		must(t, cmd.Wait())
	}
}

// runClient skips the test if the program is not installed.
func runClient(t *testing.T, input, program string, args ...string) string {
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("this test needs %s", program)
	}
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdin = strings.NewReader(input)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return string(output)
}

func TestRealClients(t *testing.T) {
	scripts, err := filepath.Abs("testdata")
	must(t, err)
	modules := cmp.Or(os.Getenv("CAIRN_NODE_MODULES"), filepath.Join(scripts, "../../../build/clients/node_modules"))
	workspace(t)
	write(t, "keys", "secret\n")
	addresses, stop := startServer(t, "--tcp", "127.0.0.1:0", "--languages", "de,en", "--api-key-file", "keys", "--learned", "learned", "model")
	defer stop()

	t.Run("npm", func(t *testing.T) {
		if _, err := os.Stat(modules); err != nil {
			t.Skip("this test needs npm's translate and libretranslate; make clients installs them")
		}
		t.Setenv("NODE_PATH", modules)
		got := runClient(t, "", "node", filepath.Join(scripts, "clients.cjs"), addresses[0], "secret")
		contains(t, got, "The dog sleeps.\nde to fr is not supported", "\n<p>An <b>apple</b></p>\n")
	})
	t.Run("Python", func(t *testing.T) {
		got := runClient(t, "", "python3", filepath.Join(scripts, "client.py"), strings.Replace(addresses[0], "//", "//me:secret@", 1)+"/RPC2")
		contains(t, got, "updater\n", "the dog ]]> a&b\n", "bench float [('src-end', 0), ('src-start', 0), ('tgt-end', 0), ('tgt-start', 0)] 0\n",
			"Phrase table updated\nthe hedgehog\n-503 Missing source text\n")
	})
	t.Run("nc", func(t *testing.T) {
		host, port, _ := strings.Cut(addresses[1], ":")
		if got := runClient(t, "secret\nein apfel\n\nhund\n", "nc.openbsd", "-N", host, port); got != "an apple\n\ndog\n" {
			t.Errorf("got %q", got)
		}
	})
}

func postTo(t *testing.T, url, body string) string {
	resp, err := http.Post(url, "application/json", strings.NewReader(body))
	must(t, err)
	answer, err := io.ReadAll(resp.Body)
	must(t, cmp.Or(err, resp.Body.Close()))
	return string(answer)
}

func TestSeveralModelsLearnApart(t *testing.T) {
	workspace(t)
	ok(t, "", "compile", "--languages", "de,fr", "-o", "other", "de-en/moses.ini")
	const pair = `{"source": "ein igel", "target": "a hedgehog"}`
	addresses, stop := startServer(t, "--languages", "de,en", "--learned", "learned", "other", "model")
	contains(t, postTo(t, addresses[0]+"/learn", pair), "name the languages")
	contains(t, postTo(t, addresses[0]+"/learn?source=de&target=en", pair), `"learned":1`)
	contains(t, postTo(t, addresses[0]+"/translate", `{"q": "der igel", "source": "de", "target": "en"}`), "The hedgehog")
	contains(t, postTo(t, addresses[0]+"/translate", `{"q": "der igel", "source": "de", "target": "fr"}`), "The igel")
	stop()

	addresses, stop = startServer(t, "--languages", "de,en", "--learned", "learned", "model")
	contains(t, postTo(t, addresses[0]+"/translate", `{"text": "der igel"}`), "the hedgehog")
	stop()

	contains(t, cairn(t, "", "decode", "--learned", "learned", "model").err, "such as learned/de-en")
	for want, args := range map[string]string{
		"model has no language codes":  "other model",
		"both translate de to fr":      "other other",
		"--languages is given 2 times": "--languages de,en --languages de,es model",
		"two different codes":          "--languages de model",
		"are for one model":            "--languages de,en --weights w other model",
		"--tcp is given more often":    "--tcp 127.0.0.1:0 --tcp 127.0.0.1:0 model",
		"has the pairs of one model":   "--languages de,en --learned learned/de-en other model",
	} {
		contains(t, cairn(t, "", strings.Fields("serve --listen 127.0.0.1:0 "+args)...).err, want)
	}
}
