package service

import (
	"runtime/debug"
	"slices"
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
		for _, m := range s.models {
			m.trim()
		}
		debug.FreeOSMemory()
	})
}

// used notes that a model has just worked. If too many models are then warm, the model that has been idle
// longest gives up its caches and its working memory.
func (s *Service) used(m *Model) {
	var cold *Model
	s.mu.Lock()
	s.warm = slices.DeleteFunc(s.warm, func(other *Model) bool { return other == m })
	s.warm = append(s.warm, m)
	if len(s.warm) > max(s.limits.Warm, 1) {
		cold = s.warm[0]
		s.warm = slices.Delete(s.warm, 0, 1)
	}
	s.mu.Unlock()
	if cold != nil {
		cold.trim()
	}
}

// trimIfCold empties the caches that a few lookups have filled, unless the model may keep them.
func (s *Service) trimIfCold(m *Model) {
	s.mu.Lock()
	isCold := len(s.models) > s.limits.Warm && !slices.Contains(s.warm, m)
	s.mu.Unlock()
	if isCold {
		m.trim()
	}
}
