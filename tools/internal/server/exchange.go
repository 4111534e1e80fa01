package server

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"cairn/decode"
	"cairn/tools/internal/service"
)

// This file has what every protocol does with a request to translate.

// statusClientLeft is logged, by convention, for a request whose client has gone.
const statusClientLeft = 499

// reply is an answer that has not been sent yet.
type reply struct {
	// status is what the metrics count. It is also what is sent, unless the reply is XML.
	status int
	// Either write gives a body of JSON, or xml is the body. XML-RPC sends its faults with status 200.
	write func(io.Writer) error
	xml   []byte
}

func jsonReply[T any](status int, body T) reply {
	return reply{status: status, write: func(w io.Writer) error {
		e := json.NewEncoder(w)
		e.SetEscapeHTML(false)
		return e.Encode(body)
	}}
}

func (r reply) send(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(transferTimeout)) // not every writer has deadlines
	if r.xml != nil {
		w.Header().Set("Content-Type", "text/xml; charset=utf-8")
		w.Header().Set("Content-Length", strconv.Itoa(len(r.xml))) // which XML-RPC requires
		_, _ = w.Write(r.xml)                                      // fails only if the client has gone
		return
	}
	w.Header().Set("Content-Type", "application/json")
	if r.status == http.StatusTooManyRequests {
		w.Header().Set("Retry-After", "1")
	}
	w.WriteHeader(r.status)
	if r.write(w) != nil {
		panic(http.ErrAbortHandler) // so that a client which is still there sees no proper end
	}
}

// exchange is a request that the service has admitted.
type exchange struct {
	*service.Ticket
	r    *http.Request
	body []byte
	// header is the header of the reply.
	header http.Header
}

// modelOf returns the model that the query string asks for by its source and target, or else the first model.
func (s *Server) modelOf(r *http.Request) (*service.Model, error) {
	query := r.URL.Query()
	return s.service.Route(query.Get("source"), query.Get("target"))
}

// modelToTeach is modelOf for a request that changes what a model has learned. Of several models, it takes none by default.
func (s *Server) modelToTeach(r *http.Request) (*service.Model, error) {
	query := r.URL.Query()
	if len(s.service.Models()) > 1 && (query.Get("source") == "" || query.Get("target") == "") {
		return nil, badRequest("the server has several models; name the languages, as in " + r.URL.Path + "?source=de&target=en")
	}
	return s.modelOf(r)
}

// admitted returns a handler that reads the body, gets a place in the service, and keeps the place until the
// reply has been sent. fail puts an error in the protocol's own form.
func (s *Server) admitted(answer func(exchange) (reply, error), fail func(status int, message string) reply) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		start := time.Now()
		var out reply
		var ticket *service.Ticket
		body, err := s.readBody(w, r)
		if err == nil {
			ticket, err = s.service.Admit(start)
		}
		if err == nil {
			defer ticket.Close()
			out, err = answer(exchange{ticket, r, body, w.Header()})
		}
		if errors.Is(err, context.Canceled) {
			err = refusal{statusClientLeft, "the request was cancelled"}
		}
		if err != nil {
			out = fail(statusOf(err), err.Error())
		}
		s.service.Answered(out.status, time.Since(start))
		out.send(w)
	}
}

// refusal is an error that has its own status.
type refusal struct {
	status  int
	message string
}

func (r refusal) Error() string { return r.message }

func badRequest(message string) error { return refusal{http.StatusBadRequest, message} }

func statusOf(err error) int {
	if r, ok := errors.AsType[refusal](err); ok {
		return r.status
	}
	switch {
	case errors.Is(err, service.ErrFull):
		return http.StatusTooManyRequests
	case errors.Is(err, service.ErrTooLarge):
		return http.StatusRequestEntityTooLarge
	case errors.Is(err, service.ErrLate):
		return http.StatusGatewayTimeout
	case errors.Is(err, decode.ErrOption), errors.Is(err, service.ErrNoModel):
		return http.StatusBadRequest
	case errors.Is(err, decode.ErrInput):
		return http.StatusUnprocessableEntity
	}
	return http.StatusInternalServerError
}
