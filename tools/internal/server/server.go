// Package server puts a decoder behind HTTP. docs/serving.md describes the routes.
package server

import (
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"cairn/decode"
)

const (
	// transferTimeout limits sending a request's body, and receiving its answer.
	transferTimeout = 30 * time.Second
	// unreadTimeout limits sending a body that is not needed, which net/http reads
	// before it answers.
	unreadTimeout = time.Second
	// A request's text times its n-best size may be this many times Limits.MaxBody.
	maxAnswerShare = 8
	// Above largeRequest bytes of that, an answer takes megabytes.
	largeRequest = 64 << 10
)

// statusClientLeft is logged, by convention, for a request whose client has gone.
const statusClientLeft = 499

// Limits bounds what a server takes on.
type Limits struct {
	Workers  int // sentences translated at once
	Queue    int // requests that may wait besides
	MaxBody  int64
	MaxBatch int
	// MaxEntries bounds sentences times n-best size, and so an answer's memory.
	MaxEntries int
	Deadline   time.Duration // for a request, waiting included
}

// Server is an http.Handler.
type Server struct {
	limits  Limits
	open    func() (*decode.Decoder, error)
	metrics *metrics
	// These are counting semaphores. A large request holds its place until its answer
	// has been sent, so that slow clients cannot make large answers pile up.
	admitted, working, large chan struct{}
	trimming                 atomic.Bool
	// transferTimeout is the constant, except in tests.
	transferTimeout time.Duration

	mu      sync.Mutex
	current *generation
}

// generation is one opening of the model, and the requests that still use it.
type generation struct {
	*decode.Decoder
	users   sync.WaitGroup
	damaged atomic.Bool
	weights func() weights
}

func newGeneration(d *decode.Decoder) *generation {
	return &generation{Decoder: d, weights: sync.OnceValue(func() weights { return weightsOf(d) })}
}

// New returns a server whose decoders come from open. The caller must Close it.
func New(open func() (*decode.Decoder, error), limits Limits) (*Server, error) {
	d, err := open()
	if err != nil {
		return nil, err
	}
	s := &Server{
		limits: limits, open: open, current: newGeneration(d),
		admitted: make(chan struct{}, limits.Workers+limits.Queue), working: make(chan struct{}, limits.Workers),
		large: make(chan struct{}, limits.Workers), transferTimeout: transferTimeout,
	}
	s.metrics = newMetrics(func() int { return len(s.admitted) })
	return s, nil
}

func (s *Server) acquire() *generation {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current.users.Add(1)
	return s.current
}

// Reload opens the model again. Requests under way finish on the old one, and
// if the new one does not open, the old one stays.
func (s *Server) Reload() error {
	d, err := s.open()
	if s.metrics.reloaded(err); err != nil {
		return err
	}
	s.mu.Lock()
	old := s.current
	s.current = newGeneration(d)
	s.mu.Unlock()
	old.users.Wait()
	return old.Close()
}

// LongestRequest returns how long a request can take, from its headers to the end of its answer.
func (s *Server) LongestRequest() time.Duration { return s.limits.Deadline + 2*transferTimeout }

// Close releases the model. No request or Reload may follow.
func (s *Server) Close() error { return s.current.Close() }

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	control := http.NewResponseController(w) // not every writer has deadlines
	_ = control.SetReadDeadline(time.Now().Add(unreadTimeout))
	_ = control.SetWriteDeadline(time.Now().Add(transferTimeout))
	protect(w.Header())
	method, handle := s.route(r.URL.Path)
	switch {
	case handle == nil:
		send(w, http.StatusNotFound, answer{Error: "the routes are POST /translate, and GET /, /model, /healthz and /metrics"})
	case r.Method != method && (r.Method != http.MethodHead || method != http.MethodGet):
		w.Header().Set("Allow", method)
		send(w, http.StatusMethodNotAllowed, answer{Error: "use " + method})
	default:
		handle(w, r)
	}
}

// route returns the method that a path takes, and its handler, which is nil for an unknown path.
func (s *Server) route(path string) (string, http.HandlerFunc) {
	switch path {
	case "/translate":
		return http.MethodPost, s.admit
	case "/model":
		return http.MethodGet, s.describe
	case "/healthz":
		return http.MethodGet, s.health
	case "/metrics":
		return http.MethodGet, s.metrics.ServeHTTP
	}
	return http.MethodGet, pageFile(path)
}

func (s *Server) describe(w http.ResponseWriter, _ *http.Request) {
	g := s.acquire()
	description := g.Describe()
	g.users.Done()
	send(w, http.StatusOK, answer{Description: &description})
}

func (s *Server) health(w http.ResponseWriter, _ *http.Request) {
	g := s.acquire()
	g.users.Done()
	if g.damaged.Load() {
		send(w, http.StatusServiceUnavailable, answer{Error: "the model is damaged; recompile it and reload"})
		return
	}
	send(w, http.StatusOK, answer{Status: "ok"})
}
