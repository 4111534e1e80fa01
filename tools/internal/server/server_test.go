package server

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"cairn/compile"
	"cairn/decode"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/text"
	"cairn/tools/internal/service"
)

func start(t testing.TB) (*Server, string) { return startWith(t, "flat") }

func startWith(t testing.TB, model string) (*Server, string) {
	return startOn(t, model, decode.Options{MaxWords: 60, MaxNBest: 10, MaxTerms: 2, ReadRules: compile.ReadRules})
}

func startOn(t testing.TB, model string, opts decode.Options, languages ...string) (*Server, string) {
	open := func() (*decode.Decoder, error) { return decode.Open("../../../decode/testdata/format-1/"+model, opts) }
	translator, err := service.New([]service.Source{{Open: open, Languages: languages}}, service.Limits{Workers: 1, Queue: 1, MaxBody: 1000, MaxBatch: 3, MaxEntries: 10, MaxMemory: 1 << 30, Deadline: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	s := New(translator, &Guard{})
	web := httptest.NewServer(s)
	t.Cleanup(func() {
		web.Close()
		if err := translator.Close(); err != nil {
			t.Error(err)
		}
	})
	return s, web.URL
}

func call(ctx context.Context, method, url, body string) (int, string) {
	req, _ := http.NewRequestWithContext(ctx, method, url, strings.NewReader(body))
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return 0, err.Error()
	}
	defer func() { _ = resp.Body.Close() }()
	answer, _ := io.ReadAll(resp.Body)
	return resp.StatusCode, string(answer)
}

func TestAnswers(t *testing.T) {
	_, url := start(t)
	long := strings.Repeat("a ", 61)
	for _, c := range []struct {
		request, body string
		status        int
		want          string
	}{
		{"POST /translate", `{"text": "ein apfel"}`, 200, `"text":"an apple","score":`},
		{"POST /translate", `{"text": ""}`, 200, `"text":""`},
		{"POST /translate", `{"text": "bank", "nbest": 2, "distinct": true}`, 200, `"text":"bench"`},
		{"POST /translate", `{"sentences": ["hund", "` + long + `"]}`, 200, `{"id":1,"source":[],"translations":[],"error":"cannot translate`},
		{"POST /translate", `{"text": "` + long + `"}`, 422, `{"error":"cannot translate`},
		{"POST /translate", `{"text": "a", "nbest": 11}`, 400, `{"error":`},
		{"POST /translate", `{"txt": "a"}`, 400, `unknown field`},
		{"POST /translate", `{"text": "a"} {}`, 400, `more after`},
		{"POST /translate", `{}`, 400, `give either`},
		{"POST /translate", `{"sentences": ["a", "b", "c", "d"]}`, 413, `the limit is 3`},
		{"POST /translate", `{"text": "` + strings.Repeat("a", 1000) + `"}`, 413, `larger than 1000`},
		{"POST /translate", `{"sentences": ["a", "b"], "nbest": 6}`, 413, `more than 10 translations`},
		{"POST /translate", `{"nbest": 10, "text": "` + strings.Repeat("a", 900) + `"}`, 413, `bytes times nbest`},
		{"POST /translate", "{\"text\": \"k\xe4se\"}", 400, `not UTF-8`},
		{"POST /translate", `{"text": "hund", "glossary": {"hund": "hound"}}`, 200, `"text":"hound"`},
		{"POST /translate", `{"sentences": ["hund"], "glossary": [["hund", "cur"]]}`, 200, `"text":"cur"`},
		{"POST /translate", `{"text": "hund", "glossary": [{"source": "hund", "target": "pup"}]}`, 200, `"text":"pup"`},
		{"POST /translate", `{"text": "hund"}`, 200, `"text":"dog"`},
		{"POST /translate", `{"text": "hund", "glossary": "/etc/terms"}`, 400, `the glossary is not`},
		{"POST /translate", `{"text": "hund", "glossary": {"hund": ""}}`, 422, `the target phrase is empty`},
		{"POST /translate", `{"text": "hund", "glossary": {"a": "b", "c": "d", "e": "f"}}`, 422, `--max-terms`},
		{"POST /translate", `{"text": "igel", "rules": "igel [X] ||| hedgehog [X] ||| 1 1 ||| 0-0"}`, 200, `"text":"hedgehog"`},
		{"POST /translate", `{"text": "igel", "rules": "igel [X] ||| hedgehog [X] ||| x"}`, 422, `:1: `},
		{"POST /translate", `{"text": "<seg grammar=\"server.go\">hund</seg>"}`, 422, `files are not opened here`},
		{"POST /translate", `{"text": "Der Igel.", "raw": true, "rules": ["igel [X] ||| hedgehog [X] ||| 1 1 ||| 0-0"]}`, 200, `"text":"The hedgehog."`},
		{"POST /translate", `{"text": "hund", "glossary": [{"src": "hund"}]}`, 400, `the glossary is not`},
		{"POST /translate", `{"text": "<p>Ein <b>Apfel</b> &amp;</p>", "format": "html"}`, 200, `"text":"<p>An <b>apple</b> &amp;</p>"`},
		{"POST /translate", `{"text": "a", "format": "pdf"}`, 400, `the format is`},
		{"GET /translate", "", 405, `{"error":"use POST"}`},
		{"GET /nope", "", 404, `{"error":`},
		{"GET /", "", 200, `<title>Cairn</title>`},
		{"POST /", "", 405, `use GET`},
		{"GET /model", "", 200, `{"name":"flat","dialect":"moses","rules":`},
		{"POST /translate", `{"text": "Ein Apfel.", "raw": true}`, 200, `"source_offsets":[[0,3],[4,9],[9,10]],"translations":[{"text":"An apple."`},
		{"POST /translate", `{"text": "hund", "explain": true}`, 200, `"weights":[{"name":"LM0","values":[0.5]}`},
		{"GET /healthz", "", 200, `{"status":"ok"}`},
		{"GET /metrics", "", 200, `cairn_requests_total{code="413"} 4`},
	} {
		method, path, _ := strings.Cut(c.request, " ")
		if status, got := call(t.Context(), method, url+path, c.body); status != c.status || !strings.Contains(got, c.want) {
			t.Errorf("%s %.60s: got %d %.300s", c.request, c.body, status, got)
		}
	}
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(time.Millisecond) {
		if time.Since(start) > 30*time.Second {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

func TestAFullQueueDeadlinesAndClientsThatLeave(t *testing.T) {
	// A request with rules keeps the one worker busy until it is released.
	busy, release := make(chan bool), make(chan bool)
	_, url := startOn(t, "flat", decode.Options{ReadRules: func(*text.Reader, *index.Meta, int, int) (*grammar.List, error) {
		close(busy)
		<-release
		return &grammar.List{}, nil
	}})
	awaitInFlight := func(requests int) {
		t.Helper()
		await(t, fmt.Sprint(requests, " requests"), func() bool {
			_, metrics := call(t.Context(), "GET", url+"/metrics", "")
			return strings.Contains(metrics, fmt.Sprintf("\ncairn_requests_in_flight %d\n", requests))
		})
	}
	statuses := make(chan int)
	post := func(ctx context.Context, body string) {
		status, _ := call(ctx, "POST", url+"/translate", body)
		statuses <- status
	}
	expect := func(what string, want int) {
		t.Helper()
		if got := <-statuses; got != want {
			t.Errorf("%s gets %d", what, got)
		}
	}
	const body = `{"text": "hund"}`
	go post(t.Context(), `{"text": "hund", "rules": "x"}`)
	<-busy
	go post(t.Context(), `{"text": "hund", "timeout_ms": 5}`)
	expect("a late request", http.StatusGatewayTimeout)
	awaitInFlight(1)

	leaving, leave := context.WithCancel(t.Context())
	go post(leaving, body)
	awaitInFlight(2)
	go post(t.Context(), body)
	expect("a request too many", http.StatusTooManyRequests)
	leave()
	expect("a client that left", 0)
	awaitInFlight(1)

	go post(t.Context(), body)
	awaitInFlight(2)
	close(release)
	expect("the first request", http.StatusOK)
	expect("the request that waited", http.StatusOK)
}

func TestAStalledBodyGetsAnAnswer(t *testing.T) {
	s, url := start(t)
	s.transferTimeout = 50 * time.Millisecond
	for path, want := range map[string]int{"/nope": http.StatusNotFound, "/translate": http.StatusRequestTimeout} {
		conn, err := net.Dial("tcp", strings.TrimPrefix(url, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		_ = conn.SetDeadline(time.Now().Add(30 * time.Second))
		_, _ = io.WriteString(conn, "POST "+path+" HTTP/1.1\r\nHost: x\r\nContent-Length: 50\r\n\r\n{")
		// This ends only once the server has closed the connection.
		if got, err := io.ReadAll(conn); err != nil || !strings.HasPrefix(string(got), fmt.Sprint("HTTP/1.1 ", want)) {
			t.Errorf("%s: got %q, %v", path, got, err)
		}
		_ = conn.Close()
	}
}
