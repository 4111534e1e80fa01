package main

import (
	"context"
	"errors"
	"io"
	"iter"
	"sync"

	"cairn/decode"
	"cairn/index/text"
)

const (
	// lookahead is how many lines each thread may be ahead of the output, so that
	// one slow sentence does not idle the others.
	lookahead = 64
	// maxWarnings is how many different warnings are printed.
	maxWarnings = 100

	noParseWarning = "no derivation covers the sentence, so it is copied"
)

// pipeline translates lines on several threads and writes the results in order.
type pipeline struct {
	*streams
	name    string
	text    text.Options
	shard   shard
	threads int
	// inputs cuts a file into sentences or trees.
	inputs func(*text.Reader) iter.Seq[text.Line]
	// work translates the input with the given id, counted from 0.
	work func(ctx context.Context, id int, line string) (outcome, error)
	// blank gives the output for a line that failed.
	blank func(id int, cause error) string
	// side, if set, gets each outcome's side text.
	side io.Writer

	warned map[string]bool
}

// outcome is what one line of input produces.
type outcome struct {
	text, side string
	warnings   []string
	note       string
}

type job struct {
	id     int
	number int // of its first line
	line   string
	done   chan struct{}
	outcome
	err error
}

func (p *pipeline) run(ctx context.Context, in io.Reader) error {
	if err := text.CheckEncoding(p.text.Encoding); err != nil {
		return usageError{err}
	}
	first, end, err := p.shard.bounds(in, p.count)
	if err != nil {
		return err
	}
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ordered, todo := make(chan *job, lookahead*p.threads), make(chan *job, lookahead*p.threads+2)
	var readErr error
	// Nothing waits for this goroutine, because a read of a terminal cannot be interrupted.
	go func() {
		defer close(ordered)
		readErr = p.read(ctx, in, first, end, ordered, todo)
	}()
	for range p.threads {
		workers.Go(func() {
			for j, ok := receive(ctx, todo); ok; j, ok = receive(ctx, todo) {
				if j.err == nil {
					j.outcome, j.err = p.work(ctx, j.id, j.line)
				}
				close(j.done)
			}
		})
	}
	var failed error
	for j, ok := receive(ctx, ordered); ok; j, ok = receive(ctx, ordered) {
		receive(ctx, j.done)
		if ctx.Err() != nil {
			break
		}
		if j.err != nil {
			failed = errReported
		}
		if err := p.write(j); err != nil {
			return err
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if readErr != nil {
		return readErr
	}
	return failed
}

func receive[T *job | struct{}](ctx context.Context, c <-chan T) (v T, ok bool) {
	select {
	case v, ok = <-c:
	case <-ctx.Done():
	}
	return v, ok
}

// count returns the number of inputs in a file.
func (p *pipeline) count(r io.Reader) (n int, err error) {
	in, err := text.NewReader(p.name, r, p.text)
	if err != nil {
		return 0, err
	}
	for range p.inputs(in) {
		n++
	}
	return n, in.Err()
}

// badLine is a line that the input layer refused.
type badLine struct{ error }

func (e badLine) Unwrap() error { return e.error }

// innerFault is a fault on a later line of an input that has several, as a forest does.
type innerFault interface {
	error
	LinesBefore() int
}

func (p *pipeline) read(ctx context.Context, r io.Reader, first, end int, ordered, todo chan<- *job) error {
	in, err := text.NewReader(p.name, r, p.text)
	if err != nil {
		return err
	}
	id := -1
	for input := range p.inputs(in) {
		id++
		if id >= end {
			break
		}
		if id < first {
			continue
		}
		j := &job{id: id, number: input.Number, line: string(input.Text), done: make(chan struct{})}
		if input.Fault != nil {
			j.line = ""
			j.err = badLine{input.Fault}
		}
		select {
		case ordered <- j:
			todo <- j // has room for all that ordered can hold
		case <-ctx.Done():
			return nil
		}
	}
	return in.Err()
}

func (p *pipeline) write(j *job) error {
	if j.err != nil {
		if !errors.Is(j.err, decode.ErrInput) && !errors.As(j.err, new(badLine)) {
			return j.err
		}
		line := j.number
		if inner, ok := errors.AsType[innerFault](j.err); ok {
			line += inner.LinesBefore()
		}
		p.notef("cairn: %s:%d: %v", p.name, line, j.err)
		j.outcome = outcome{text: p.blank(j.id, j.err)}
	}
	if p.warned == nil {
		p.warned = map[string]bool{}
	}
	for _, w := range j.warnings {
		if !p.warned[w] && len(p.warned) < maxWarnings || w == noParseWarning {
			p.warned[w] = true
			p.notef("cairn: warning: %s:%d: %s", p.name, j.number, w)
		}
	}
	if j.note != "" {
		p.notef("%s", j.note)
	}
	if p.side != nil {
		if _, err := io.WriteString(p.side, j.side); err != nil {
			return err
		}
	}
	_, err := io.WriteString(p.out, j.text)
	return err
}
