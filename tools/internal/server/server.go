// Package server puts a decoder behind HTTP. docs/serving.md describes the routes.
package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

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
	s.current = &generation{Decoder: d}
	s.mu.Unlock()
	old.users.Wait()
	return old.Close()
}

// LongestRequest returns how long a request can take, from its headers to the end of its answer.
func (s *Server) LongestRequest() time.Duration { return s.limits.Deadline + 2*transferTimeout }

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

// bytes estimates the answer's text: each entry of a list is about as long as its input.
func (r *request) bytes() (total int64) {
	for _, sentence := range r.Sentences {
		total += int64(len(sentence)) * int64(min(max(r.NBest, 1), math.MaxInt32))
	}
	return total
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	control := http.NewResponseController(w) // not every writer has deadlines
	_ = control.SetReadDeadline(time.Now().Add(unreadTimeout))
	_ = control.SetWriteDeadline(time.Now().Add(transferTimeout))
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
	x := &exchange{Server: s}
	defer x.end()
	status, body := failure(http.StatusTooManyRequests, "the queue is full; try again shortly")
	select {
	case s.admitted <- struct{}{}:
		defer func() { <-s.admitted }()
		status, body = x.translate(w, r)
	default:
		w.Header().Set("Retry-After", "1")
	}
	s.metrics.answered(status, time.Since(start))
	send(w, status, body)
}

// exchange is one request to translate, until its answer has been sent.
type exchange struct {
	*Server
	isLarge bool  // whether it holds a place in large
	bytes   int64 // that its sentences have taken
}

func (x *exchange) end() {
	if x.isLarge {
		<-x.large
	}
	if x.bytes >= heavyBytes {
		x.trimSoon()
	}
}

func (s *Server) read(w http.ResponseWriter, r *http.Request) (req request, err error) {
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(s.transferTimeout))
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

// refusal returns the answer to a request that is not to be translated, or the status 0.
// err is that of reading it.
func (s *Server) refusal(req *request, err error) (int, answer) {
	switch {
	case errors.As(err, new(*http.MaxBytesError)):
		return failure(http.StatusRequestEntityTooLarge, "the body is larger than %d bytes; send less at a time", s.limits.MaxBody)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return failure(http.StatusRequestTimeout, "the body did not arrive within %v", s.transferTimeout)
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
	// A list that is too long in itself is the decoder's to refuse.
	if limit := maxAnswerShare * s.limits.MaxBody; req.bytes() > limit && req.NBest <= s.limits.MaxEntries {
		return failure(http.StatusRequestEntityTooLarge, "the text's bytes times nbest is above %d; send less at a time", limit)
	}
	return 0, answer{}
}

func (x *exchange) translate(w http.ResponseWriter, r *http.Request) (int, answer) {
	req, err := x.read(w, r)
	if status, body := x.refusal(&req, err); status != 0 {
		return status, body
	}
	deadline := x.limits.Deadline
	if req.TimeoutMS > 0 && req.TimeoutMS < deadline.Milliseconds() {
		deadline = time.Duration(req.TimeoutMS) * time.Millisecond
	}
	if req.NBest == 0 {
		req.NBest = 1
	}
	ctx, cancel := context.WithTimeout(r.Context(), deadline)
	defer cancel()
	g := x.acquire()
	defer g.users.Done()
	var out answer
	for id, sentence := range req.Sentences {
		result, err := x.work(ctx, g, sentence, req)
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

// take waits for a place in a semaphore.
func take(ctx context.Context, places chan<- struct{}) error {
	select {
	case places <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (x *exchange) work(ctx context.Context, g *generation, sentence string, req request) (decode.Result, error) {
	if !x.isLarge && req.bytes() > largeRequest {
		if err := take(ctx, x.large); err != nil {
			return decode.Result{}, err
		}
		x.isLarge = true
	}
	if err := take(ctx, x.working); err != nil {
		return decode.Result{}, err
	}
	defer func() { <-x.working }()
	result, err := g.NBest(ctx, sentence, req.NBest, req.Distinct)
	x.bytes += result.Stats.Bytes
	if err == nil {
		x.metrics.translated(result.Stats)
	}
	return result, err
}
