package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"log"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"cairn/tools/internal/usage"
)

const loadTime = 50 * time.Second

func (b *bench) serve() {
	b.overload()
	b.largestRequests()
}

// startServer starts a server on loopback, and returns where it translates.
func (b *bench) startServer(model string, flags ...string) (cmd *exec.Cmd, url string) {
	cmd = exec.Command(b.cairn, append([]string{"serve", "--listen", "127.0.0.1:0", model}, flags...)...)
	stderr, _ := cmd.StderrPipe()
	check(cmd.Start())
	first, err := bufio.NewReader(stderr).ReadString('\n')
	check(err)
	return cmd, first[strings.Index(first, "http"):len(first)-1] + "/translate"
}

// post sends a text, and returns the answer's status and size.
func post(url, text string, nbest int) (status int, mb float64) {
	body, err := json.Marshal(struct {
		Text     string `json:"text"`
		NBest    int    `json:"nbest"`
		Distinct bool   `json:"distinct"`
	}{text, nbest, true})
	check(err)
	resp, err := http.Post(url, "application/json", bytes.NewReader(body))
	check(err)
	size, err := io.Copy(io.Discard, resp.Body)
	check(err)
	check(resp.Body.Close())
	return resp.StatusCode, float64(size) / 1e6
}

// largestRequests sends a new server one request at its limits, and sees its memory come back.
func (b *bench) largestRequests() {
	t := newTable("largest", "model | request | answer | at rest | peak | 3 s later | target | met")
	words := strings.Fields(strings.Join(b.input(hiero), " "))
	for _, c := range []struct{ name, model, what, text, flags string }{
		{"de-hiero", b.model(hiero, ""), "500 words", strings.Join(words[:500], " "), ""},
		{"de-ghkm, all rules", b.model(ghkm, ""), "500 words", strings.Join(words[:500], " "), ""},
		{"de-hiero", b.model(hiero, ""), "500 words, `--pop-limit 0`", strings.Join(words[:500], " "), "--pop-limit 0"},
		{"de-hiero", b.model(hiero, ""), "a word of 1 MB", "ein mann " + strings.Repeat("x", 1e6), ""},
	} {
		cmd, url := b.startServer(c.model, strings.Fields(c.flags)...)
		post(url, "mann", 1)
		resting := residentMB(cmd.Process)
		start := time.Now()
		status, mb := post(url, c.text, 1000)
		elapsed := time.Since(start)
		time.Sleep(3 * time.Second)
		after := residentMB(cmd.Process)
		check(cmd.Process.Signal(os.Interrupt))
		check(cmd.Wait())
		t.add("%s | %s | %d, %.0f MB, in %.1f s | %.0f MB | %.0f MB | %.0f MB | within 20 MB of rest | %s", c.name, c.what, status, mb, elapsed.Seconds(),
			resting, float64(usage.PeakOf(cmd.ProcessState))/1e6, after, verdict(after <= resting+20))
	}
	b.print(t)
}

// overload offers the server twice the requests that it can answer.
func (b *bench) overload() {
	model, input := b.model(hiero, ""), b.input(hiero)
	direct := b.decode(model, input, "--threads 2 --format json")
	want, rate := splitLines(direct.out), 2*float64(len(input))/direct.wall

	cmd, url := b.startServer(model, "--threads", "2", "--queue", "16")
	client := http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 64}}

	var same, different, refused atomic.Int64
	request := func(i int) {
		body, _ := json.Marshal(map[string]string{"text": input[i]})
		resp, err := client.Post(url, "application/json", bytes.NewReader(body))
		check(err)
		answer, err := io.ReadAll(resp.Body)
		check(err)
		check(resp.Body.Close())
		_, result, _ := strings.Cut(want[i], ",") // after the id
		switch {
		case resp.StatusCode == http.StatusTooManyRequests:
			refused.Add(1)
		case string(answer) == `{"results":[{"id":0,`+result+"]}\n":
			same.Add(1)
		default:
			different.Add(1)
			log.Printf("sentence %d: %.200s", i, answer)
		}
	}
	var resident []float64
	var requests sync.WaitGroup
	total, start := int(rate*loadTime.Seconds())/5*5, time.Now()
	for n := 1; n <= total; n++ {
		time.Sleep(time.Until(start.Add(loadTime * time.Duration(n) / time.Duration(total))))
		requests.Go(func() { request(n % len(input)) })
		if n%(total/5) == 0 {
			resident = append(resident, residentMB(cmd.Process))
		}
	}
	requests.Wait()
	check(cmd.Process.Signal(os.Interrupt))
	check(cmd.Wait())

	t := newTable("serve", "offered | answered as `decode` does | answered otherwise | refused (429) | memory every 10 s | target | met")
	t.add("%d requests, %.0f a second | %d | %d | %d | %s MB | flat | %s", total, rate, same.Load(), different.Load(), refused.Load(),
		series(resident), verdict(slices.Max(resident) <= 1.1*resident[0]))
	b.print(t)
}
