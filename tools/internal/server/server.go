// Package server puts a service behind HTTP. Each protocol has files of its own, which read its
// requests and write its answers: native*.go have Cairn's, and libre*.go, moses*.go and joshua*.go have the protocols
// of those servers. docs/serving.md and docs/clients.md describe the routes.
package server

import (
	"net/http"
	"path"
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

const routes = "the routes are POST /translate, and GET /, /model, /models, /healthz and /metrics; with --learned, also POST /learn and /forget; " +
	"for other clients, LibreTranslate's routes, POST /RPC2 and GET /?q="

// Server is an http.Handler.
type Server struct {
	service     *service.Service
	guard       *Guard
	intake      intake
	connections connections
	metrics     http.Handler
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
		connections: connections{most: mostConnections, idleTimeout: idleTimeout},
		metrics:     promhttp.HandlerFor(s.Metrics(), promhttp.HandlerOpts{}), transferTimeout: transferTimeout,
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
	method, handle := s.route(r)
	refused := s.guard.checkCaller(w.Header(), r)
	switch {
	case refused != nil:
		failure(statusOf(refused), refused.Error()).send(w)
	case isPreflight(r):
		answerPreflight(w, r)
	case handle == nil:
		failure(http.StatusNotFound, routes).send(w)
	case r.Method != method && (r.Method != http.MethodHead || method != http.MethodGet):
		w.Header().Set("Allow", method)
		failure(http.StatusMethodNotAllowed, "use "+method).send(w)
	default:
		handle(w, r)
	}
}

// route returns the method that a request's path takes, and its handler, which is nil for an unknown path.
func (s *Server) route(r *http.Request) (string, http.HandlerFunc) {
	cleaned := path.Clean("/" + r.URL.Path) // a client may join an address that ends in a slash
	switch cleaned {
	case "/translate":
		return http.MethodPost, s.admitted(s.translate, failure)
	case "/model":
		return http.MethodGet, guarded(s.guard.checkKey, s.describe)
	case "/models":
		return http.MethodGet, guarded(s.guard.checkKey, s.describeAll)
	case "/healthz", "/health":
		return http.MethodGet, s.health
	case "/metrics":
		return http.MethodGet, guarded(s.guard.checkKey, s.metrics.ServeHTTP)
	case "/languages":
		return http.MethodGet, s.libreLanguages
	case "/frontend/settings":
		return http.MethodGet, s.libreSettings
	case "/spec":
		return http.MethodGet, libreSpec
	case "/detect":
		return http.MethodPost, s.admitted(withLibreParams(s.libreDetect), failure)
	case "/suggest":
		return http.MethodPost, s.admitted(withLibreParams(s.libreSuggest), failure)
	case "/RPC2":
		return http.MethodPost, guarded(s.guard.checkKey, s.admitted(s.mosesCall, mosesFault))
	}
	if isJoshuaQuery(r) {
		return http.MethodGet, guarded(s.guard.checkKey, s.admitted(s.joshuaQuery, failure))
	}
	change := map[string]func(exchange) (reply, error){"/learn": s.learn, "/forget": s.forget}[cleaned]
	if change != nil && s.learns() {
		return http.MethodPost, guarded(s.guard.checkTeacher, s.admitted(change, failure))
	}
	return http.MethodGet, pageFile(cleaned)
}

// learns reports whether the models have stores for learned pairs. They all have, or none has.
func (s *Server) learns() bool { return s.service.Models()[0].Describe().Learns }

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
