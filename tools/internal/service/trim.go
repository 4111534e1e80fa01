package service

import (
	"runtime/debug"
	"time"
)

const (
	// heavyBytes is the memory above which a request is cleaned up after. It is more
	// than an ordinary sentence takes on a new worker, or each clean-up would cause the next.
	heavyBytes = 32 << 20
	// trimDelay lets a run of heavy requests share one clean-up.
	trimDelay = time.Second
)

// trimSoon gives the memory of a heavy request back to the system. Left alone, the
// decoder would keep its arrays and its cache, and the Go runtime its free pages, for minutes.
func (s *Service) trimSoon() {
	if !s.trimming.CompareAndSwap(false, true) {
		return
	}
	time.AfterFunc(trimDelay, func() {
		s.trimming.Store(false)
		g := s.acquire()
		g.Trim()
		g.users.Done()
		debug.FreeOSMemory()
	})
}
