package server

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"sync"
	"time"
)

// intake bounds the memory of the bodies that are still arriving. They have no place in the service's queue
// yet, so clients that stall keep no other client out. When their bytes pass the limit, the oldest are cut off.
type intake struct {
	limit int64

	mu      sync.Mutex
	bytes   int64
	uploads []*upload // oldest first
}

// upload is one body that is arriving.
type upload struct {
	intake *intake
	body   io.Reader
	// cutOff makes a Read that is waiting fail.
	cutOff func()
	// These belong to the intake's lock.
	bytes    int64
	isListed bool
	isOver   bool
}

// Read implements io.Reader.
func (u *upload) Read(p []byte) (int, error) {
	n, err := u.body.Read(p)
	if !u.intake.add(u, int64(n)) {
		return 0, os.ErrDeadlineExceeded
	}
	return n, err
}

// add counts more bytes of an upload, and reports whether it may go on.
func (in *intake) add(u *upload, bytes int64) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	if u.isOver {
		return false
	}
	if !u.isListed {
		u.isListed = true
		in.uploads = append(in.uploads, u)
	}
	u.bytes += bytes
	in.bytes += bytes
	for in.bytes > in.limit {
		oldest := in.uploads[0]
		oldest.cutOff()
		in.drop(oldest)
	}
	return !u.isOver
}

// drop needs the lock.
func (in *intake) drop(u *upload) {
	if place := slices.Index(in.uploads, u); place >= 0 {
		in.uploads = slices.Delete(in.uploads, place, place+1)
		in.bytes -= u.bytes
	}
	u.isOver = true
}

// finish ends an upload, and reports whether it had been cut off.
func (in *intake) finish(u *upload) (wasCutOff bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	wasCutOff = u.isOver
	in.drop(u)
	return wasCutOff
}

// readBody reads a request's body within the limits on size and time.
func (s *Server) readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	done := s.service.Receiving()
	defer done()
	limits := s.service.Limits()
	// A very short deadline should give 504, so the body always gets a second.
	patience := min(s.transferTimeout, max(limits.Deadline, unreadTimeout))
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(patience))
	u := &upload{intake: &s.intake, body: http.MaxBytesReader(w, r.Body, limits.MaxBody)}
	u.cutOff = func() { _ = control.SetReadDeadline(time.Now()) }
	// Reading to the end also lets net/http notice when the client leaves.
	body, err := io.ReadAll(u)
	wasCutOff := s.intake.finish(u)
	switch {
	case wasCutOff:
		return nil, refusal{http.StatusRequestTimeout, "the body was too slow to arrive, and newer requests needed its room"}
	case errors.As(err, new(*http.MaxBytesError)):
		return nil, refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is larger than %d bytes; send less at a time", limits.MaxBody)}
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, refusal{http.StatusRequestTimeout, fmt.Sprintf("the body did not arrive within %v", patience)}
	case err != nil:
		return nil, badRequest(fmt.Sprintf("the body cannot be read: %v", err))
	}
	_ = control.SetReadDeadline(time.Time{})
	return body, nil
}
