package extsort

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
)

// Merger reads runs as one sorted stream.
type Merger struct {
	// Record is the record that Next read. It is valid until the next call.
	Record []byte

	runs []Run
	// heap holds the runs that have records left, with the least record on top.
	heap    []head
	started bool
	err     error
}

// head is a run at its first unread record.
type head struct {
	prefix prefix
	run    *Reader
}

func (h *head) less(other *head) bool {
	if h.prefix == other.prefix {
		return bytes.Compare(h.run.Record, other.run.Record) < 0
	}
	return h.prefix.below(other.prefix) == 1
}

// Merge returns a merger of the runs, which the caller must Close.
func Merge[R Run](runs []R) *Merger {
	m := &Merger{}
	for _, run := range runs {
		m.runs = append(m.runs, run)
		r := NewReader(run)
		if r.Next() {
			m.heap = append(m.heap, head{prefixOf(r.Record), r})
		}
		m.err = cmp.Or(m.err, r.Err)
	}
	// A sorted slice is a heap.
	slices.SortFunc(m.heap, func(a, b head) int { return bytes.Compare(a.run.Record, b.run.Record) })
	return m
}

// Next reads the next record, and reports whether there was one.
func (m *Merger) Next() bool {
	if m.started && len(m.heap) > 0 {
		m.advanceTop()
	}
	m.started = true
	if len(m.heap) == 0 || m.err != nil {
		return false
	}
	m.Record = m.heap[0].run.Record
	return true
}

func (m *Merger) advanceTop() {
	top := &m.heap[0]
	if top.run.Next() {
		top.prefix = prefixOf(top.run.Record)
	} else {
		m.err = cmp.Or(m.err, top.run.Err)
		last := len(m.heap) - 1
		*top = m.heap[last]
		m.heap = m.heap[:last]
	}
	siftDown(m.heap)
}

func siftDown(heap []head) {
	parent := 0
	for child := 1; child < len(heap); child = 2*parent + 1 {
		if child+1 < len(heap) && heap[child+1].less(&heap[child]) {
			child++
		}
		if !heap[child].less(&heap[parent]) {
			return
		}
		heap[parent], heap[child] = heap[child], heap[parent]
		parent = child
	}
}

// Close removes the runs, and returns the error that ended the stream early.
func (m *Merger) Close() error {
	err := m.err
	for _, run := range m.runs {
		err = errors.Join(err, run.Remove())
	}
	m.runs = nil
	return err
}
