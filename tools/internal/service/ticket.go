package service

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"cairn/decode"
)

// The ways in which a request is refused, for errors.Is. A request may also end with
// context.Canceled, with decode.ErrOption, or with a fault of the model.
var (
	ErrFull     = errors.New("the queue is full; try again shortly")
	ErrTooLarge = errors.New("the request is too large")
	ErrLate     = errors.New("the request took too long")
	ErrNoModel  = errors.New("no model has those languages")
)

// refusal is one of those errors, in words that give the limit.
type refusal struct {
	kind    error
	message string
}

func (r refusal) Error() string { return r.message }
func (r refusal) Unwrap() error { return r.kind }

func tooLarge(format string, limit int64) error {
	return refusal{ErrTooLarge, fmt.Sprintf(format, limit)}
}

const (
	// A job's text times its n-best size may be this many times Limits.MaxBody.
	maxAnswerShare = 8
	// Above largeJob bytes of that product, an answer takes megabytes.
	largeJob = 64 << 10
)

// semaphore has an element for each place that is taken.
type semaphore chan struct{}

func (s semaphore) take(ctx context.Context) error {
	select {
	case s <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s semaphore) release() { <-s }

// Ticket is one request's place in the service. It serves one goroutine.
type Ticket struct {
	service *Service
	arrived time.Time
	isLarge bool  // whether it holds a place among the large requests
	bytes   int64 // that its sentences have taken
}

// Admit gives a request a place, or fails with ErrFull. A protocol calls it before it parses the request,
// so that the queue bounds memory too. The deadline runs from arrived. The caller must Close the ticket.
func (s *Service) Admit(arrived time.Time) (*Ticket, error) {
	select {
	case s.admitted <- struct{}{}:
		return &Ticket{service: s, arrived: arrived}, nil
	default:
		return nil, ErrFull
	}
}

// AdmitInTurn is Admit for a protocol that cannot refuse a request. It waits for a place, and the deadline runs from then.
func (s *Service) AdmitInTurn(ctx context.Context) (*Ticket, error) {
	if err := s.admitted.take(ctx); err != nil {
		return nil, err
	}
	return &Ticket{service: s, arrived: time.Now()}, nil
}

// Close gives up the place.
func (t *Ticket) Close() {
	t.service.admitted.release()
	if t.isLarge {
		t.service.large.release()
	}
	if t.bytes >= heavyBytes {
		t.service.trimSoon()
	}
}

// Job is what one request asks for.
type Job struct {
	Inputs []string
	// Each input is translated as the Input of this request.
	Each decode.Request
	// Timeout, if above 0, shortens Limits.Deadline.
	Timeout time.Duration
	// WithWeights asks for Answer.Weights.
	WithWeights bool
}

// bytes estimates the answer's text: each entry of a list is about as long as its input.
func (j *Job) bytes() (total int64) {
	for _, input := range j.Inputs {
		total += int64(len(input)) * int64(min(max(j.Each.NBest, 1), math.MaxInt32))
	}
	return total
}

// stretch is how many times as long as its input a job's own terms and rules can make a translation.
func (j *Job) stretch() int64 {
	const shortestWord = len("a ")
	longest := shortestWord
	for _, term := range j.Each.Glossary {
		longest = max(longest, len(term.Target))
	}
	for rule := range strings.Lines(j.Each.Rules) {
		longest = max(longest, len(rule))
	}
	return int64(longest / shortestWord)
}

// Answer has an outcome for each input of a job. They are all from one model, which has the weights.
type Answer struct {
	Outcomes []Outcome
	Weights  []decode.Feature
}

// Outcome is a result, or an error that wraps decode.ErrInput.
type Outcome struct {
	decode.Result
	Err error
}

func (l *Limits) check(job *Job) error {
	inputs := len(job.Inputs)
	switch {
	case inputs > l.MaxBatch:
		return refusal{ErrTooLarge, fmt.Sprintf("the batch has %d sentences and the limit is %d", inputs, l.MaxBatch)}
	case inputs > 1 && job.Each.NBest > max(l.MaxEntries/inputs, 1):
		return tooLarge("the batch asks for more than %d translations in all; send less at a time", int64(l.MaxEntries))
	case job.Each.NBest > l.MaxEntries: // a list that is too long in itself is the decoder's to refuse
	case job.bytes() > maxAnswerShare*l.MaxBody:
		return tooLarge("the text's bytes times nbest is above %d; send less at a time", maxAnswerShare*l.MaxBody)
	}
	return nil
}

// Translate does a job.
func (t *Ticket) Translate(ctx context.Context, m *Model, job Job) (answer Answer, err error) {
	if err := t.service.limits.check(&job); err != nil {
		return Answer{}, err
	}
	defer t.service.used(m)
	err = t.withModel(ctx, m, job.Timeout, func(ctx context.Context, g *generation) (err error) {
		answer, err = t.translateAll(ctx, g, job)
		return err
	})
	return answer, err
}

// TranslateOne does a job that has one input, and fails if that input does.
func (t *Ticket) TranslateOne(ctx context.Context, m *Model, request decode.Request) (decode.Result, error) {
	answer, err := t.Translate(ctx, m, Job{Inputs: []string{request.Input}, Each: request})
	if err != nil {
		return decode.Result{}, err
	}
	return answer.Outcomes[0].Result, answer.Outcomes[0].Err
}

// withModel does some work with a model, by the deadline. A timeout above 0 shortens the deadline.
func (t *Ticket) withModel(ctx context.Context, m *Model, timeout time.Duration, work func(context.Context, *generation) error) error {
	s := t.service
	deadline := s.limits.Deadline
	if timeout > 0 {
		deadline = min(deadline, timeout)
	}
	ctx, cancel := context.WithDeadline(ctx, t.arrived.Add(deadline))
	defer cancel()
	g := m.acquire()
	defer g.users.Done()
	err := work(ctx, g)
	if errors.Is(err, context.DeadlineExceeded) {
		err = refusal{ErrLate, fmt.Sprintf("the request took more than %v", deadline)}
	}
	if errors.Is(err, decode.ErrDamaged) {
		g.damaged.Store(true)
	}
	return err
}

func (t *Ticket) translateAll(ctx context.Context, g *generation, job Job) (answer Answer, err error) {
	if !t.isLarge && job.bytes()*job.stretch() > largeJob {
		if err := t.service.large.take(ctx); err != nil {
			return Answer{}, err
		}
		t.isLarge = true
	}
	limit := t.service.limits.MaxMemory
	var kept int64 // by the results so far
	for _, input := range job.Inputs {
		if kept > limit/2 {
			return Answer{}, tooLarge("the batch's results take more than half of the %d MB for a request; send less at a time", limit>>20)
		}
		job.Each.Input = input
		job.Each.MaxMemory = limit - kept
		result, err := t.onWorker(ctx, g, job.Each)
		if err != nil && !errors.Is(err, decode.ErrInput) {
			return Answer{}, err
		}
		kept += result.Stats.ResultBytes
		answer.Outcomes = append(answer.Outcomes, Outcome{result, err})
	}
	if job.WithWeights {
		answer.Weights = g.weights()
	}
	return answer, nil
}

func (t *Ticket) onWorker(ctx context.Context, g *generation, request decode.Request) (decode.Result, error) {
	s := t.service
	if err := s.working.take(ctx); err != nil {
		return decode.Result{}, err
	}
	defer s.working.release()
	result, err := g.Do(ctx, request)
	t.bytes += result.Stats.Bytes
	if err == nil {
		s.metrics.translated(result.Stats)
	}
	return result, err
}
