// Package fanout shares the lines of a file among goroutines.
package fanout

import (
	"sync"
	"sync/atomic"

	"cairn/index/text"
)

const batchSize = 256 << 10

// Worker takes one goroutine's share of the lines, in ascending order. A line has
// no Raw, and its Text is valid only during the call.
type Worker interface {
	Line(text.Line) error
}

// Lines hands lines to workers in batches.
type Lines struct {
	filling    *batch
	full, free chan *batch
	workers    sync.WaitGroup
	failed     atomic.Bool

	mu        sync.Mutex
	err       error
	errNumber int // of its line
}

// batch is a run of lines on their way to a worker.
type batch struct {
	data  []byte
	lines []line
}

type line struct {
	number, end int
	fault       error
}

// Start starts a goroutine for each worker. The caller must call Wait.
func Start[W Worker](workers []W) *Lines {
	l := &Lines{filling: &batch{}, full: make(chan *batch), free: make(chan *batch, len(workers)+1)}
	for _, w := range workers {
		l.free <- &batch{}
		l.workers.Go(func() {
			for b := range l.full {
				l.work(w, b)
				l.free <- b
			}
		})
	}
	return l
}

func (l *Lines) work(w Worker, b *batch) {
	start := 0
	for _, line := range b.lines {
		if err := w.Line(text.Line{Number: line.number, Text: b.data[start:line.end], Fault: line.fault}); err != nil {
			l.fail(line.number, err)
			return
		}
		start = line.end
	}
}

func (l *Lines) fail(number int, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.err == nil || number < l.errNumber {
		l.err = err
		l.errNumber = number
	}
	l.failed.Store(true)
}

// Add passes on a copy of a line. It reports false once a worker has failed.
func (l *Lines) Add(next text.Line) bool {
	b := l.filling
	b.data = append(b.data, next.Text...)
	b.lines = append(b.lines, line{next.Number, len(b.data), next.Fault})
	if len(b.data) < batchSize {
		return true
	}
	l.full <- b
	l.filling = <-l.free
	l.filling.data = l.filling.data[:0]
	l.filling.lines = l.filling.lines[:0]
	return !l.failed.Load()
}

// Wait ends the input and waits for the workers. It returns the error of the
// first line that failed, whatever the number of workers.
func (l *Lines) Wait() error {
	l.full <- l.filling
	close(l.full)
	l.workers.Wait()
	return l.err
}
