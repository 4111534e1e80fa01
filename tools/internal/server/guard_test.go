package server

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

func TestWhoMayCall(t *testing.T) {
	s, _ := start(t)
	const crossSite = "Origin: https://other.example|Sec-Fetch-Site: cross-site"
	const preflight = "|Access-Control-Request-Method: POST"
	invited := Access{Origins: []string{"https://Other.example:443/"}}
	named := Access{Hosts: []string{"mt.example"}}
	for _, c := range []struct {
		access           Access
		key              string
		request, headers string
		want             int
	}{
		{request: "POST /translate", want: 200},
		{request: "POST /translate", headers: crossSite, want: 403},
		{request: "POST /translate", headers: crossSite + "|X-Requested-With: cairn", want: 403},
		{request: "POST /translate", headers: "Origin: null", want: 403},
		{request: "OPTIONS /translate", headers: crossSite + preflight, want: 403},
		{request: "GET /", headers: "Sec-Fetch-Site: cross-site", want: 200},
		// These come through a proxy that sets its own Host.
		{request: "POST /translate", headers: "Origin: https://mt.example|Sec-Fetch-Site: same-origin", want: 200},
		{request: "POST /translate", headers: "Origin: http://mt.example|X-Forwarded-Host: mt.example", want: 200},
		{request: "POST /translate", headers: "Origin: http://mt.example|X-Requested-With: cairn", want: 200},
		{access: invited, request: "POST /translate", headers: crossSite, want: 200},
		{access: invited, key: "k", request: "OPTIONS /translate", headers: crossSite + preflight, want: 204},
		{access: invited, request: "POST /translate", headers: "Origin: https://other.example.org", want: 403},
		{access: named, request: "GET /model", want: 403},
		{access: named, request: "GET http://MT.example:8080/model", want: 200},
		{access: named, request: "GET http://[::1]:8080/model", want: 200},
		{key: "k", request: "POST /translate", want: 401},
		{key: "k", request: "GET /metrics", headers: "Authorization: Bearer wrong", want: 401},
		{key: "k", request: "GET /healthz", want: 200},
		{key: "k", request: "POST /translate", headers: "Authorization: Bearer k", want: 200},
		{key: "k", request: "POST /translate", headers: "X-API-Key: k", want: 200},
		{key: "k", request: "GET /model", headers: "Authorization: Basic Oms=", want: 200},
	} {
		var err error
		if s.guard, err = NewGuard(c.access); err != nil {
			t.Fatal(err)
		}
		if c.key != "" {
			s.guard.SetKeys([]string{c.key})
		}
		method, target, _ := strings.Cut(c.request, " ")
		r := httptest.NewRequest(method, target, strings.NewReader(`{"text": "hund"}`))
		for header := range strings.SplitSeq(c.headers, "|") {
			name, value, _ := strings.Cut(header, ": ")
			r.Header.Set(name, value)
		}
		w := httptest.NewRecorder()
		s.ServeHTTP(w, r)
		mayRead := w.Header().Get("Access-Control-Allow-Origin") == "https://other.example"
		if w.Code != c.want || mayRead != (c.access.Origins != nil && c.want != 403) {
			t.Errorf("%+v gets %d, %v", c, w.Code, w.Header())
		}
	}
	for _, origin := range []string{"other.example", "https://other.example/path", "https://*.example"} {
		if _, err := NewGuard(Access{Origins: []string{origin}}); err == nil {
			t.Errorf("%s is taken for an origin", origin)
		}
	}
}

func TestStalledBodiesKeepNobodyOutAndHaveBoundedMemory(t *testing.T) {
	s, url := start(t)
	const stalled, bytesEach = 20, 900 // of which three fit
	answers := make(chan string, stalled)
	for range stalled {
		conn, err := net.Dial("tcp", strings.TrimPrefix(url, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = conn.Close() }()
		_ = conn.SetDeadline(time.Now().Add(time.Minute))
		_, _ = fmt.Fprintf(conn, "POST /translate HTTP/1.1\r\nHost: x\r\nContent-Length: 1000\r\n\r\n%*s", bytesEach, "{")
		go func() {
			answer, _ := io.ReadAll(conn)
			answers <- string(answer)
		}()
	}
	for range stalled - s.intake.limit/bytesEach {
		if got := <-answers; !strings.Contains(got, "newer requests needed its room") {
			t.Fatalf("a stalled client gets %q", got)
		}
	}
	if status, got := call(t.Context(), "POST", url+"/translate", `{"text": "hund"}`); status != http.StatusOK {
		t.Errorf("another client gets %d %s", status, got)
	}
}
