// Package server puts a service behind HTTP. Each protocol has a file of its own, which reads its
// requests and writes its answers: native.go has Cairn's. docs/serving.md describes the routes.
package server

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"cairn/tools/internal/service"
)

const (
	// transferTimeout limits sending a request's body, and receiving its answer.
	transferTimeout = 30 * time.Second
	// unreadTimeout limits sending a body that is not needed, which net/http reads
	// before it answers.
	unreadTimeout = time.Second
)

// Server is an http.Handler.
type Server struct {
	service *service.Service
	guard   *Guard
	intake  intake
	metrics http.Handler
	// transferTimeout is the constant, except in tests.
	transferTimeout time.Duration
}

// New returns a server for a service.
func New(s *service.Service, guard *Guard) *Server {
	limits := s.Limits()
	const mostBytes = 1 << 60
	room := min(float64(limits.Workers+limits.Queue+1)*float64(limits.MaxBody), mostBytes)
	return &Server{
		service: s, guard: guard, intake: intake{limit: int64(room)},
		metrics: promhttp.HandlerFor(s.Metrics(), promhttp.HandlerOpts{}), transferTimeout: transferTimeout,
	}
}

// LongestRequest returns how long a request can take, from its headers to the end of its answer.
func (s *Server) LongestRequest() time.Duration {
	return s.service.Limits().Deadline + 2*transferTimeout
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	control := http.NewResponseController(w) // not every writer has deadlines
	_ = control.SetReadDeadline(time.Now().Add(unreadTimeout))
	_ = control.SetWriteDeadline(time.Now().Add(transferTimeout))
	protect(w.Header())
	method, handle := s.route(r.URL.Path)
	refused := s.guard.checkCaller(w.Header(), r)
	switch {
	case refused != nil:
		failure(statusOf(refused), refused.Error()).send(w)
	case isPreflight(r):
		answerPreflight(w, r)
	case handle == nil:
		failure(http.StatusNotFound, "the routes are POST /translate, and GET /, /model, /healthz and /metrics; with --learned, also POST /learn and /forget").send(w)
	case r.Method != method && (r.Method != http.MethodHead || method != http.MethodGet):
		w.Header().Set("Allow", method)
		failure(http.StatusMethodNotAllowed, "use "+method).send(w)
	default:
		handle(w, r)
	}
}

// route returns the method that a path takes, and its handler, which is nil for an unknown path.
func (s *Server) route(path string) (string, http.HandlerFunc) {
	switch path {
	case "/translate":
		return http.MethodPost, guarded(s.guard.checkKey, s.admitted(translate, failure))
	case "/model":
		return http.MethodGet, guarded(s.guard.checkKey, s.describe)
	case "/healthz":
		return http.MethodGet, s.health
	case "/metrics":
		return http.MethodGet, guarded(s.guard.checkKey, s.metrics.ServeHTTP)
	}
	change := map[string]func(exchange) (reply, error){"/learn": learn, "/forget": forget}[path]
	if change != nil && s.service.Describe().Learns {
		return http.MethodPost, guarded(s.guard.checkTeacher, s.admitted(change, failure))
	}
	return http.MethodGet, pageFile(path)
}

// guarded returns a handler for the requests that pass a check.
func guarded(check func(http.Header, *http.Request) error, handle http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := check(w.Header(), r); err != nil {
			failure(statusOf(err), err.Error()).send(w)
			return
		}
		handle(w, r)
	}
}
