package server

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"cairn/decode"
	"cairn/tools/internal/service"
)

// This file has Joshua's TCP protocol: a client writes lines, and gets a line for each. The protocol has no errors,
// so a line that fails gets an empty line.

// lineClient is one connection of that protocol.
type lineClient struct {
	server *Server
	model  *service.Model
	conn   *idleConn
	in     *bufio.Reader
	// warn is told why a line got no translation.
	warn func(error)
}

// ServeLines translates with a model for each client of a listener, until ctx ends. It then closes the listener, and returns once
// the lines that are being translated have been answered. warn is called for each line that fails.
func (s *Server) ServeLines(ctx context.Context, listener net.Listener, m *service.Model, warn func(error)) error {
	return s.connections.serve(ctx, listener, func(conn *idleConn) {
		c := &lineClient{server: s, model: m, conn: conn, in: bufio.NewReader(conn), warn: warn}
		c.serve(ctx)
	})
}

func (c *lineClient) serve(ctx context.Context) {
	if c.server.guard.needsKey() && !c.readKey() {
		return
	}
	for number := 1; ctx.Err() == nil; number++ {
		line, err := c.readLine()
		_, isRefused := errors.AsType[refusal](err)
		if err != nil && !isRefused {
			return
		}
		if number == 1 {
			line = strings.TrimPrefix(line, "\ufeff")
		}
		if number == 1 && isHTTP(line) { // which a web page can make a browser send
			c.write("HTTP/1.0 400 Bad Request\r\n\r\nThis port takes lines of text, and not HTTP.")
			return
		}
		if !c.answer(ctx, number, line, err) {
			return
		}
	}
}

func isHTTP(line string) bool {
	fields := strings.Fields(line)
	return len(fields) == 3 && strings.HasPrefix(fields[1], "/") && strings.HasPrefix(fields[2], "HTTP/1.")
}

// readKey takes the first line for a key, and reports whether it is valid.
func (c *lineClient) readKey() bool {
	key, err := c.readLine()
	if err == nil && c.server.guard.accepts(strings.TrimSpace(key)) {
		return true
	}
	c.server.service.Answered(http.StatusUnauthorized, 0)
	c.write("cairn: the first line must be a key")
	return false
}

// readLine returns the next line without its end. A line that is too long is skipped, and gives a refusal. After any other
// error, the connection is of no more use.
func (c *lineClient) readLine() (string, error) {
	if !c.conn.await(func() error { _, err := c.in.Peek(1); return err }) {
		return "", io.EOF
	}
	done := c.server.service.Receiving()
	defer done()
	_ = c.conn.SetReadDeadline(time.Now().Add(c.server.transferTimeout)) // a closed connection fails its next read
	u := &upload{cutOff: func() { _ = c.conn.Close() }}
	defer c.server.intake.finish(u)
	limit := c.server.service.Limits().MaxBody
	var line []byte
	for {
		piece, err := c.in.ReadSlice('\n')
		kept := piece[:min(int64(len(piece)), limit+1-int64(len(line)))] // one byte more shows that the line is too long
		line = append(line, kept...)
		if !c.server.intake.add(u, int64(len(kept))) {
			return "", os.ErrDeadlineExceeded
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case err != nil && !errors.Is(err, io.EOF):
			return "", err
		case int64(len(line)) > limit:
			return "", refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("the line is longer than %d bytes", limit)}
		case !utf8.Valid(line):
			return "", badRequest("the line is not UTF-8")
		}
		return string(bytes.TrimRight(line, "\r\n")), nil
	}
}

// answer translates a line, unless reading it has failed, and reports whether the connection can go on.
func (c *lineClient) answer(ctx context.Context, number int, line string, failure error) bool {
	start := time.Now()
	translation := ""
	if failure == nil {
		ticket, err := c.server.service.AdmitInTurn(ctx)
		if err != nil {
			return false
		}
		translation, failure = c.translate(context.WithoutCancel(ctx), ticket, line)
		ticket.Close() // the answer is one line, so a client that does not read it need hold no place
	}
	status := http.StatusOK
	if failure != nil {
		status = statusOf(failure)
		c.warn(fmt.Errorf("line %d from %s: %w", number, c.conn.RemoteAddr(), failure))
	}
	c.server.service.Answered(status, time.Since(start))
	return c.write(translation)
}

func (c *lineClient) translate(ctx context.Context, ticket *service.Ticket, line string) (string, error) {
	result, err := ticket.TranslateOne(ctx, c.model, decode.Request{Input: line})
	if err != nil {
		return "", err
	}
	return strings.NewReplacer("\r", " ", "\n", " ").Replace(result.Translations[0].Text), nil
}

// write sends a line in one piece, which some clients rely on, and reports whether it could.
func (c *lineClient) write(line string) bool {
	_ = c.conn.SetWriteDeadline(time.Now().Add(c.server.transferTimeout)) // a closed connection fails the write
	_, err := io.WriteString(c.conn, line+"\n")
	return err == nil
}
