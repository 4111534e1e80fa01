//go:build unix

package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

func TestServeReloadsAndStopsWithoutFailingARequest(t *testing.T) {
	input, _ := workspace(t)
	sentence, _, _ := strings.Cut(input, "\n")
	want := `{"results":[` + strings.TrimSpace(ok(t, sentence, "decode", "--format", "json", "model")) + "]}\n"
	cmd := command("serve", "--listen", "127.0.0.1:0", "model")
	stderr, _ := cmd.StderrPipe()
	must(t, cmd.Start())
	defer time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	log := bufio.NewScanner(stderr)
	log.Scan()
	url := strings.TrimPrefix(log.Text(), "cairn: listening on ") + "/translate"
	body, _ := json.Marshal(map[string]string{"text": sentence})
	post := func(body io.Reader) string {
		resp, err := http.Post(url, "application/json", body)
		if err != nil {
			return err.Error()
		}
		answer, _ := io.ReadAll(resp.Body)
		_ = resp.Body.Close()
		return string(answer)
	}

	var stop atomic.Bool
	var clients sync.WaitGroup
	for range 4 {
		clients.Go(func() {
			for n := 0; n < 5000 && !stop.Load(); n++ {
				if got := post(strings.NewReader(string(body))); got != want {
					t.Errorf("during reloads, got %s", got)
					return
				}
			}
		})
	}
	for range 5 {
		ok(t, "", "compile", "--force", "-o", "model", "de-en/moses.ini")
		must(t, cmd.Process.Signal(syscall.SIGHUP))
		log.Scan()
		contains(t, log.Text(), "reloaded")
	}
	write(t, "model/cairn.json", "{")
	must(t, cmd.Process.Signal(syscall.SIGHUP))
	log.Scan()
	contains(t, log.Text(), "keeping the old model")
	stop.Store(true)
	clients.Wait()

	// A request whose body is still on its way when the signal comes is answered.
	r, w := io.Pipe()
	answer := make(chan string)
	go func() { answer <- post(r) }()
	_, _ = w.Write(body[:5])
	for inFlight := ""; !strings.Contains(inFlight, "cairn_requests_in_flight 1"); {
		resp, err := http.Get(strings.Replace(url, "translate", "metrics", 1))
		must(t, err)
		metrics, _ := io.ReadAll(resp.Body)
		inFlight = string(metrics)
		must(t, resp.Body.Close())
	}
	must(t, cmd.Process.Signal(syscall.SIGTERM))
	time.Sleep(50 * time.Millisecond)
	_, _ = w.Write(body[5:])
	must(t, w.Close())
	if <-answer != want {
		t.Error("the last request was not answered")
	}
	must(t, cmd.Wait())
}

func TestAStopDoesNotWaitForAReload(t *testing.T) {
	input, _ := workspace(t)
	// With these settings the request goes on until its client leaves.
	cmd := command("serve", "--listen", "127.0.0.1:0", "--pop-limit", "0", "--max-span", "0", "--recombine", "translation", "--max-memory", "8G", "model")
	stderr, _ := cmd.StderrPipe()
	must(t, cmd.Start())
	defer time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	first, _ := bufio.NewReader(stderr).ReadString('\n')
	url := strings.TrimSpace(strings.TrimPrefix(first, "cairn: listening on "))
	// awaitMetric reports false if the server has stopped listening.
	awaitMetric := func(line string) bool {
		for {
			resp, err := http.Get(url + "/metrics")
			if err != nil {
				return false
			}
			metrics, _ := io.ReadAll(resp.Body)
			_ = resp.Body.Close()
			if strings.Contains(string(metrics), line) {
				return true
			}
		}
	}
	ctx, leave := context.WithCancel(t.Context())
	body, _ := json.Marshal(map[string]string{"text": input + input})
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, url+"/translate", strings.NewReader(string(body)))
	var answered atomic.Bool
	go func() {
		if resp, err := http.DefaultClient.Do(request); err == nil {
			answered.Store(true)
			_ = resp.Body.Close()
		}
	}()
	awaitMetric("cairn_requests_in_flight 1")
	must(t, cmd.Process.Signal(syscall.SIGHUP))
	awaitMetric(`cairn_reloads_total{result="ok"} 1`)
	must(t, cmd.Process.Signal(syscall.SIGTERM))
	if awaitMetric("cairn_requests_in_flight 0") || answered.Load() {
		t.Error("the server listened until the request had ended")
	}
	leave()
	must(t, cmd.Wait())
}
