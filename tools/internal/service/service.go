// Package service shares models among clients. It admits requests, finds their model, keeps them within limits
// and deadlines, and reloads the models. It knows no protocol:
//
//	ticket, err := s.Admit(arrived)     once the request has been received
//	defer ticket.Close()                after its answer has been sent
//	answer, err := ticket.Translate(ctx, model, job)
package service

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Limits bounds what a service takes on.
type Limits struct {
	Workers int // sentences translated at once
	Queue   int // requests that may wait besides
	// MaxBody bounds the bytes of a request. A protocol must not read more.
	MaxBody  int64
	MaxBatch int
	// MaxEntries bounds sentences times n-best size, and so an answer's memory.
	MaxEntries int
	// MaxMemory is the decoder's limit for a request, in bytes. The inputs of a batch share it.
	MaxMemory int64
	Deadline  time.Duration // for a request, from its arrival
	// Warm is how many models may keep their caches and their working memory between requests.
	Warm int
}

// Service is safe for concurrent use.
type Service struct {
	limits  Limits
	models  []*Model
	metrics *metrics
	// A large request holds its place until its answer has been sent, so that slow clients
	// cannot make large answers pile up.
	admitted, working, large semaphore
	receiving                atomic.Int64
	trimming                 atomic.Bool

	mu   sync.Mutex
	warm []*Model // the most recently used is last
}

// New returns a service with at least one model. If there are several, each needs a pair of languages of its own.
// The caller must Close the service.
func New(sources []Source, limits Limits) (*Service, error) {
	s := &Service{
		limits:   limits,
		admitted: make(semaphore, limits.Workers+limits.Queue), working: make(semaphore, limits.Workers), large: make(semaphore, limits.Workers),
	}
	s.metrics = newMetrics(func() int { return len(s.admitted) + int(s.receiving.Load()) })
	for _, source := range sources {
		m := &Model{source: source}
		var err error
		if m.current, err = m.open(); err != nil {
			return nil, errors.Join(err, s.Close())
		}
		s.models = append(s.models, m)
	}
	return s, nil
}

// Receiving counts a request as in flight while it arrives, until done is called.
func (s *Service) Receiving() (done func()) {
	s.receiving.Add(1)
	return func() { s.receiving.Add(-1) }
}

// Limits returns the limits that the service was made with.
func (s *Service) Limits() Limits { return s.limits }

// Models returns the models, in the order of their sources.
func (s *Service) Models() []*Model { return s.models }

// IsDamaged reports whether a request has met damage in a model since that model was opened.
func (s *Service) IsDamaged() bool { return slices.ContainsFunc(s.models, (*Model).isDamaged) }

// Reload opens each model again. Requests under way finish on the old model, and
// if a new model does not open, its old model stays.
func (s *Service) Reload() (err error) {
	var replaced []*generation
	for _, m := range s.models {
		old, failure := m.reopen(len(s.models) > 1)
		if failure == nil {
			replaced = append(replaced, old)
		}
		err = errors.Join(err, failure)
	}
	s.metrics.reloaded(err)
	for _, old := range replaced {
		old.users.Wait()
		err = errors.Join(err, old.Close())
	}
	return err
}

// Close releases the models. No request or Reload may follow.
func (s *Service) Close() (err error) {
	for _, m := range s.models {
		err = errors.Join(err, m.current.Close())
	}
	return err
}
