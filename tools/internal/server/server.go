// Package server puts a decoder behind HTTP. docs/serving.md describes the routes.
package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"cairn/decode"
)

// transferTimeout limits sending a request's body, and receiving its answer.
const transferTimeout = 30 * time.Second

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
	// admitted and working are counting semaphores.
	admitted, working chan struct{}

	mu      sync.Mutex
	current *generation
}

// generation is one opening of the model, and the requests that still use it.
type generation struct {
	*decode.Decoder
	users   sync.WaitGroup
	damaged atomic.Bool
}

// New returns a server whose decoders come from open. The caller must Close it.
func New(open func() (*decode.Decoder, error), limits Limits) (*Server, error) {
	d, err := open()
	if err != nil {
		return nil, err
	}
	s := &Server{
		limits: limits, open: open, current: &generation{Decoder: d},
		admitted: make(chan struct{}, limits.Workers+limits.Queue), working: make(chan struct{}, limits.Workers),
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
	s.current = &generation{Decoder: d}
	s.mu.Unlock()
	old.users.Wait()
	return old.Close()
}

// Close releases the model. No request or Reload may follow.
func (s *Server) Close() error { return s.current.Close() }

// request is the body of POST /translate.
type request struct {
	Text      *string  `json:"text"`
	Sentences []string `json:"sentences"`
	NBest     int      `json:"nbest"`
	Distinct  bool     `json:"distinct"`
	TimeoutMS int64    `json:"timeout_ms"`
}

// Line is the answer for one sentence, here and in decode --format json.
type Line struct {
	ID int `json:"id"`
	decode.Result
	Error string `json:"error,omitempty"`
}

// FailedLine returns the answer for a sentence that could not be translated.
func FailedLine(id int, cause error) Line {
	return Line{id, decode.Result{Source: []string{}, Translations: []decode.Translation{}}, cause.Error()}
}

// answer is the body of every response but /metrics.
type answer struct {
	Results []Line `json:"results,omitempty"`
	Status  string `json:"status,omitempty"`
	Error   string `json:"error,omitempty"`
}

func failure(status int, format string, args ...any) (int, answer) {
	return status, answer{Error: fmt.Sprintf(format, args...)}
}

func send(w http.ResponseWriter, status int, body answer) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(transferTimeout)) // not every writer has one
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	_ = e.Encode(body) // the client has left
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	method, known := map[string]string{"/translate": http.MethodPost, "/healthz": http.MethodGet, "/metrics": http.MethodGet}[r.URL.Path]
	switch {
	case !known:
		send(w, http.StatusNotFound, answer{Error: "the routes are POST /translate, GET /healthz and GET /metrics"})
	case r.Method != method && (r.Method != http.MethodHead || method != http.MethodGet):
		w.Header().Set("Allow", method)
		send(w, http.StatusMethodNotAllowed, answer{Error: "use " + method})
	case r.URL.Path == "/metrics":
		s.metrics.ServeHTTP(w, r)
	case r.URL.Path == "/healthz":
		g := s.acquire()
		if g.users.Done(); g.damaged.Load() {
			send(w, http.StatusServiceUnavailable, answer{Error: "the model is damaged; recompile it and reload"})
			return
		}
		send(w, http.StatusOK, answer{Status: "ok"})
	default:
		s.admit(w, r)
	}
}

// admit refuses a request before reading its body if the queue is full, so the
// queue bounds memory too.
func (s *Server) admit(w http.ResponseWriter, r *http.Request) {
	start := time.Now()
	status, body := failure(http.StatusTooManyRequests, "the queue is full; try again shortly")
	select {
	case s.admitted <- struct{}{}:
		defer func() { <-s.admitted }()
		status, body = s.translate(w, r)
	default:
		w.Header().Set("Retry-After", "1")
	}
	s.metrics.answered(status, time.Since(start))
	send(w, status, body)
}

func (s *Server) read(w http.ResponseWriter, r *http.Request) (req request, err error) {
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(transferTimeout))
	// Reading to the end also lets net/http notice when the client leaves.
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, s.limits.MaxBody))
	if err != nil {
		return req, err
	}
	if !utf8.Valid(body) {
		return req, errors.New("it is not UTF-8")
	}
	d := json.NewDecoder(bytes.NewReader(body))
	d.DisallowUnknownFields()
	if err := d.Decode(&req); err != nil {
		return req, err
	}
	if _, err := d.Token(); err != io.EOF {
		return req, errors.New("there is more after the object")
	}
	_ = control.SetReadDeadline(time.Time{})
	return req, nil
}

func (s *Server) translate(w http.ResponseWriter, r *http.Request) (int, answer) {
	req, err := s.read(w, r)
	switch {
	case errors.As(err, new(*http.MaxBytesError)):
		return failure(http.StatusRequestEntityTooLarge, "the body is larger than %d bytes; send less at a time", s.limits.MaxBody)
	case err != nil:
		return failure(http.StatusBadRequest, `the body is not an object such as {"text": "..."}: %v`, err)
	case (req.Text == nil) == (len(req.Sentences) == 0):
		return failure(http.StatusBadRequest, `give either "text", or "sentences" with at least one`)
	case len(req.Sentences) > s.limits.MaxBatch:
		return failure(http.StatusRequestEntityTooLarge, "the batch has %d sentences and the limit is %d", len(req.Sentences), s.limits.MaxBatch)
	case len(req.Sentences) > 1 && req.NBest > max(s.limits.MaxEntries/len(req.Sentences), 1):
		return failure(http.StatusRequestEntityTooLarge, "the batch asks for more than %d translations in all; send less at a time", s.limits.MaxEntries)
	case req.Text != nil:
		req.Sentences = []string{*req.Text}
	}
	deadline := s.limits.Deadline
	if req.TimeoutMS > 0 && req.TimeoutMS < deadline.Milliseconds() {
		deadline = time.Duration(req.TimeoutMS) * time.Millisecond
	}
	if req.NBest == 0 {
		req.NBest = 1
	}
	ctx, cancel := context.WithTimeout(r.Context(), deadline)
	defer cancel()
	g := s.acquire()
	defer g.users.Done()
	var out answer
	for id, sentence := range req.Sentences {
		result, err := s.work(ctx, g, sentence, req)
		switch {
		case err == nil:
			out.Results = append(out.Results, Line{ID: id, Result: result})
		case errors.Is(err, context.DeadlineExceeded):
			return failure(http.StatusGatewayTimeout, "the request took more than %v", deadline)
		case errors.Is(err, context.Canceled):
			return failure(statusClientLeft, "the request was cancelled")
		case errors.Is(err, decode.ErrOption):
			return failure(http.StatusBadRequest, "%v", err)
		case !errors.Is(err, decode.ErrInput):
			g.damaged.CompareAndSwap(false, errors.Is(err, decode.ErrDamaged))
			return failure(http.StatusInternalServerError, "%v", err)
		case req.Text != nil:
			return failure(http.StatusUnprocessableEntity, "%v", err)
		default:
			out.Results = append(out.Results, FailedLine(id, err))
		}
	}
	return http.StatusOK, out
}

func (s *Server) work(ctx context.Context, g *generation, sentence string, req request) (decode.Result, error) {
	select {
	case s.working <- struct{}{}:
		defer func() { <-s.working }()
	case <-ctx.Done():
		return decode.Result{}, ctx.Err()
	}
	result, err := g.NBest(ctx, sentence, req.NBest, req.Distinct)
	if err == nil {
		s.metrics.translated(result.Stats)
	}
	return result, err
}
