// Package service shares a decoder among clients. It admits requests, keeps them within limits and
// deadlines, and reloads the model. It knows no protocol:
//
//	ticket, err := s.Admit(arrived)     once the request has been received
//	defer ticket.Close()                after its answer has been sent
//	answer, err := ticket.Translate(ctx, job)
package service

import (
	"sync"
	"sync/atomic"
	"time"

	"cairn/decode"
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
}

// Service is safe for concurrent use.
type Service struct {
	limits  Limits
	open    func() (*decode.Decoder, error)
	metrics *metrics
	// A large request holds its place until its answer has been sent, so that slow clients
	// cannot make large answers pile up.
	admitted, working, large semaphore
	receiving                atomic.Int64
	trimming                 atomic.Bool

	mu      sync.Mutex
	current *generation
}

// generation is one opening of the model, and the requests that still use it.
type generation struct {
	*decode.Decoder
	users   sync.WaitGroup
	damaged atomic.Bool
	weights func() []decode.Feature
}

func newGeneration(d *decode.Decoder) *generation {
	return &generation{Decoder: d, weights: sync.OnceValue(d.Weights)}
}

// New returns a service whose decoders come from open. The caller must Close it.
func New(open func() (*decode.Decoder, error), limits Limits) (*Service, error) {
	d, err := open()
	if err != nil {
		return nil, err
	}
	s := &Service{
		limits: limits, open: open, current: newGeneration(d),
		admitted: make(semaphore, limits.Workers+limits.Queue), working: make(semaphore, limits.Workers), large: make(semaphore, limits.Workers),
	}
	s.metrics = newMetrics(func() int { return len(s.admitted) + int(s.receiving.Load()) })
	return s, nil
}

// Receiving counts a request as in flight while it arrives, until done is called.
func (s *Service) Receiving() (done func()) {
	s.receiving.Add(1)
	return func() { s.receiving.Add(-1) }
}

// Limits returns the limits that the service was made with.
func (s *Service) Limits() Limits { return s.limits }

// acquire returns the current generation. The caller must call Done on its users.
func (s *Service) acquire() *generation {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current.users.Add(1)
	return s.current
}

// Describe describes the current model.
func (s *Service) Describe() decode.Description {
	g := s.acquire()
	defer g.users.Done()
	return g.Describe()
}

// IsDamaged reports whether a request has met damage in the current model.
func (s *Service) IsDamaged() bool {
	g := s.acquire()
	defer g.users.Done()
	return g.damaged.Load()
}

// Reload opens the model again. Requests under way finish on the old model, and
// if the new model does not open, the old model stays.
func (s *Service) Reload() error {
	d, err := s.open()
	s.metrics.reloaded(err)
	if err != nil {
		return err
	}
	s.mu.Lock()
	old := s.current
	s.current = newGeneration(d)
	s.mu.Unlock()
	old.users.Wait()
	return old.Close()
}

// Close releases the model. No request or Reload may follow.
func (s *Service) Close() error { return s.current.Close() }
