package server

import (
	"bufio"
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

// serveLines returns a function that connects to the server, and a function that stops the server.
func serveLines(t testing.TB, s *Server) (dial func(testing.TB) *net.TCPConn, stop func()) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := s.ServeLines(ctx, listener, s.service.Models()[0], func(error) {}); err != nil {
			t.Error(err)
		}
	}()
	stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(stop)
	return func(t testing.TB) *net.TCPConn {
		conn, err := net.DialTCP("tcp", nil, listener.Addr().(*net.TCPAddr))
		if err != nil {
			t.Fatal(err)
		}
		_ = conn.SetDeadline(time.Now().Add(time.Minute))
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}, stop
}

// converse sends all its input, and returns all that comes back.
func converse(t testing.TB, conn *net.TCPConn, input string) string {
	go func() {
		_, _ = io.WriteString(conn, input)
		_ = conn.CloseWrite()
	}()
	output, err := io.ReadAll(conn)
	if err != nil {
		t.Error(err)
	}
	return string(output)
}

func askLine(t *testing.T, conn net.Conn) {
	t.Helper()
	_, _ = io.WriteString(conn, "hund\n")
	if got, err := bufio.NewReader(conn).ReadString('\n'); got != "dog\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func expectEnd(t *testing.T, conn net.Conn) {
	t.Helper()
	if rest, err := io.ReadAll(conn); len(rest) > 0 || err != nil {
		t.Errorf("the connection gives %q, %v", rest, err)
	}
}

func TestEachLineGetsALine(t *testing.T) {
	s, _ := start(t)
	dial, _ := serveLines(t, s)
	input := "\ufeffein apfel\r\n\n" + strings.Repeat("a ", 70) + "\n" + strings.Repeat("a", 10_000) + "\nk\xe4se\nhund"
	if got := converse(t, dial(t), input); got != "an apple\n\n\n\n\ndog\n" {
		t.Errorf("got %q", got)
	}
	if got := converse(t, dial(t), "POST / HTTP/1.1\r\n\r\nhund\n"); !strings.HasPrefix(got, "HTTP/1.0 400") || strings.Contains(got, "dog") {
		t.Errorf("HTTP gets %q", got)
	}
	s.guard.SetKeys([]string{"secret"})
	for input, want := range map[string]string{"hund\nhund\n": "cairn: the first line must be a key\n", "secret\nhund\n": "dog\n"} {
		if got := converse(t, dial(t), input); got != want {
			t.Errorf("%q gets %q", input, got)
		}
	}
}

func TestIdleConnectionsMakeRoomAndHoldUpNoStop(t *testing.T) {
	s, _ := start(t)
	s.connections.most = 2
	dial, stop := serveLines(t, s)
	var conns []*net.TCPConn
	for i := range 3 {
		conns = append(conns, dial(t))
		askLine(t, conns[i])
		await(t, "the connection to be idle", func() bool {
			s.connections.mu.Lock()
			defer s.connections.mu.Unlock()
			return len(s.connections.idle) == min(i+1, 2)
		})
	}
	expectEnd(t, conns[0])
	askLine(t, conns[1])
	stop()
	expectEnd(t, conns[2])
}

func TestAnIdleOrStalledConnectionIsClosed(t *testing.T) {
	s, _ := start(t)
	s.connections.idleTimeout = 50 * time.Millisecond
	s.transferTimeout = 50 * time.Millisecond
	dial, _ := serveLines(t, s)
	stalled := dial(t)
	_, _ = io.WriteString(stalled, "half a li")
	expectEnd(t, dial(t))
	expectEnd(t, stalled)
}

func FuzzLines(f *testing.F) {
	f.Add("hund\r\n\n<seg id=1>a</seg>\n\xff")
	s, _ := start(f)
	dial, _ := serveLines(f, s)
	f.Fuzz(func(t *testing.T, input string) {
		input = "hund\n" + input + "\n"
		conn := dial(t)
		_ = conn.SetLinger(0) // or the ports would run out
		if got := converse(t, conn, input); strings.Count(got, "\n") != strings.Count(input, "\n") {
			t.Errorf("got %q", got)
		}
	})
}
