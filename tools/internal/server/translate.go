package server

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"time"
	"unicode/utf8"

	"cairn/decode"
)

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
	d := strictDecoder(body)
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
	if req.Explain {
		out.weights = g.weights()
	}
	for id, sentence := range req.inputs() {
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
	result, err := g.Do(ctx, decode.Request{Input: sentence, NBest: req.NBest, Distinct: req.Distinct, Glossary: req.Glossary, Rules: string(req.Rules), Raw: req.Raw})
	x.bytes += result.Stats.Bytes
	if err == nil {
		x.metrics.translated(result.Stats)
	}
	return result, err
}
