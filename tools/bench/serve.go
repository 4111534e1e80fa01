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
)

const loadTime = 50 * time.Second

// serve offers the server, on loopback, twice the requests that it can answer.
func (b *bench) serve() {
	model, input := b.model(hiero, ""), b.input(hiero)
	direct := b.decode(model, input, "--threads 2 --format json")
	want, rate := splitLines(direct.out), 2*float64(len(input))/direct.wall

	cmd := exec.Command(b.cairn, "serve", "--threads", "2", "--queue", "16", "--listen", "127.0.0.1:0", model)
	stderr, _ := cmd.StderrPipe()
	check(cmd.Start())
	first, err := bufio.NewReader(stderr).ReadString('\n')
	check(err)
	url := first[strings.Index(first, "http"):len(first)-1] + "/translate"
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
		if requests.Go(func() { request(n % len(input)) }); n%(total/5) == 0 {
			resident = append(resident, residentMB(cmd.Process))
		}
	}
	requests.Wait()
	check(cmd.Process.Signal(os.Interrupt))
	check(cmd.Wait())

	t := newTable("serve", "offered | answered as `decode` does | answered otherwise | refused (429) | memory every 10 s | flat")
	t.add("%d requests, %.0f a second | %d | %d | %d | %s MB | %s", total, rate, same.Load(), different.Load(), refused.Load(),
		series(resident), verdict(slices.Max(resident) <= 1.1*resident[0]))
	b.print(t)
}
