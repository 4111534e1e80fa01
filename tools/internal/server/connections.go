package server

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

// The bounds on plain TCP connections.
const (
	mostConnections = 256
	// idleTimeout is long, since some clients keep a pool of connections.
	idleTimeout = 10 * time.Minute
)

// connections bounds how many plain TCP connections are open, and for how long they may be idle. When there
// is no room, a new connection takes the place of the connection that has been idle longest.
type connections struct {
	most        int
	idleTimeout time.Duration

	mu   sync.Mutex
	open int
	idle []*idleConn // the longest idle is first
}

// idleConn is a connection that can be closed while it waits for a request.
type idleConn struct {
	net.Conn
	all *connections
	// ctx ends when the server stops.
	ctx context.Context
}

// serve calls handle for each connection, on a goroutine of its own, until ctx ends. It then waits for those calls.
func (c *connections) serve(ctx context.Context, listener net.Listener, handle func(*idleConn)) error {
	var handlers sync.WaitGroup
	defer handlers.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	for {
		accepted, err := listener.Accept()
		switch {
		case err != nil && ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return err
		case err != nil: // such as too many open files, which passes
			time.Sleep(100 * time.Millisecond)
		case !c.makeRoom():
			_ = accepted.Close()
		default:
			conn := &idleConn{accepted, c, ctx}
			handlers.Go(func() {
				defer conn.finish()
				handle(conn)
			})
		}
	}
}

// makeRoom counts a new connection, or reports false if all the open connections are busy.
func (c *connections) makeRoom() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open >= c.most {
		if len(c.idle) == 0 {
			return false
		}
		_ = c.idle[0].Close() // which ends its handler
		c.idle = slices.Delete(c.idle, 0, 1)
	}
	c.open++
	return true
}

// await calls wait, which must block on a read, with the connection counted as idle. It reports whether wait succeeded.
func (conn *idleConn) await(wait func() error) bool {
	c := conn.all
	c.mu.Lock()
	c.idle = append(c.idle, conn)
	c.mu.Unlock()
	_ = conn.SetReadDeadline(time.Now().Add(c.idleTimeout)) // a closed connection fails the read
	cancel := context.AfterFunc(conn.ctx, func() { _ = conn.SetReadDeadline(time.Now()) })
	err := wait()
	isRunning := cancel()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.idle = slices.DeleteFunc(c.idle, func(other *idleConn) bool { return other == conn })
	return err == nil && isRunning
}

// finish closes the connection. Closing it with unread input would reset it, and the client might lose
// its last answer. So the server first ends its own side, and reads on for a moment.
func (conn *idleConn) finish() {
	if tcp, ok := conn.Conn.(*net.TCPConn); ok && tcp.CloseWrite() == nil {
		_ = conn.SetReadDeadline(time.Now().Add(unreadTimeout))
		_, _ = io.Copy(io.Discard, conn)
	}
	_ = conn.Close()
	conn.all.mu.Lock()
	defer conn.all.mu.Unlock()
	conn.all.open--
}
