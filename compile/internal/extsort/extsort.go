// Package extsort sorts more byte strings than fit in memory.
package extsort

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"cairn/store"
)

const (
	maxFanIn   = 128
	fileBuffer = 64 << 10
	entrySize  = 24
)

// entry carries a record's first bytes, which decide nearly every comparison
// without a cache miss.
type entry struct {
	high, low  uint64
	start, end uint32
}

// Sorter turns the records of one goroutine into sorted runs on disk.
type Sorter struct {
	create  func() (*store.Scratch, error)
	memory  int
	data    []byte
	entries []entry
	runs    []*store.Scratch
}

// New returns a sorter that holds at most memory bytes and makes its files with create.
func New(memory int64, create func() (*store.Scratch, error)) *Sorter {
	return &Sorter{create: create, memory: int(min(memory, 1<<30))}
}

// Add adds a copy of record.
func (s *Sorter) Add(record []byte) error {
	if s.data == nil {
		// Untouched pages cost nothing, and growing by append would need double.
		s.data, s.entries = make([]byte, 0, s.memory*2/3), make([]entry, 0, s.memory/3/entrySize)
	}
	if len(s.data)+len(record) > cap(s.data) || len(s.entries) == cap(s.entries) {
		if err := s.spill(); err != nil {
			return err
		}
	}
	var prefix [16]byte
	copy(prefix[:], record)
	s.entries = append(s.entries, entry{binary.BigEndian.Uint64(prefix[:]), binary.BigEndian.Uint64(prefix[8:]),
		uint32(len(s.data)), uint32(len(s.data) + len(record))})
	s.data = append(s.data, record...)
	return nil
}

func (s *Sorter) spill() error {
	if len(s.entries) == 0 {
		return nil
	}
	slices.SortFunc(s.entries, func(a, b entry) int {
		if a.high != b.high {
			return cmp.Compare(a.high, b.high)
		}
		if a.low != b.low {
			return cmp.Compare(a.low, b.low)
		}
		return bytes.Compare(s.data[a.start:a.end], s.data[b.start:b.end])
	})
	run, err := s.create()
	if err != nil {
		return err
	}
	w := NewWriter(run)
	for _, e := range s.entries {
		if err := w.Write(s.data[e.start:e.end]); err != nil {
			return err
		}
	}
	s.runs, s.data, s.entries = append(s.runs, run), s.data[:0], s.entries[:0]
	if err := w.Flush(); err != nil || len(s.runs) < maxFanIn {
		return err
	}
	return s.compact()
}

// compact merges the runs into one, which bounds the number of open files.
func (s *Sorter) compact() error {
	merged, err := s.create()
	if err != nil {
		return err
	}
	w := NewWriter(merged)
	if err := Merge(s.runs, w.Write); err != nil {
		return err
	}
	s.runs = append(s.runs[:0], merged)
	return w.Flush()
}

// Runs ends the input, frees the sorter's memory and returns its runs.
func (s *Sorter) Runs() ([]*store.Scratch, error) {
	err := s.spill()
	s.data, s.entries = nil, nil
	return s.runs, err
}

// Merge calls emit for each record of the runs, in order, and removes the runs.
func Merge(runs []*store.Scratch, emit func(record []byte) error) error {
	var heap []*Reader
	for _, run := range runs {
		if r := NewReader(run); r.Next() {
			heap = append(heap, r)
		} else if r.Err != nil {
			return r.Err
		}
	}
	slices.SortFunc(heap, func(a, b *Reader) int { return bytes.Compare(a.Record, b.Record) })
	for len(heap) > 0 {
		if err := emit(heap[0].Record); err != nil {
			return err
		}
		if !heap[0].Next() {
			if heap[0].Err != nil {
				return heap[0].Err
			}
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		siftDown(heap)
	}
	var err error
	for _, run := range runs {
		err = errors.Join(err, run.Remove())
	}
	return err
}

func siftDown(heap []*Reader) {
	less := func(i, j int) bool { return bytes.Compare(heap[i].Record, heap[j].Record) < 0 }
	for i, child := 0, 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && less(child+1, child) {
			child++
		}
		if !less(child, i) {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}

// Writer writes records to a scratch file.
type Writer struct{ out *bufio.Writer }

// NewWriter returns a writer to file, which must be flushed.
func NewWriter(file *store.Scratch) Writer { return Writer{bufio.NewWriterSize(file, fileBuffer)} }

// Write adds one record.
func (w Writer) Write(record []byte) error {
	_, _ = w.out.Write(binary.AppendUvarint(w.out.AvailableBuffer(), uint64(len(record)))) // the next write repeats the error
	_, err := w.out.Write(record)
	return err
}

// Flush writes what is buffered.
func (w Writer) Flush() error { return w.out.Flush() }

// Reader reads what a Writer wrote.
type Reader struct {
	Record []byte
	Err    error
	in     *bufio.Reader
}

// NewReader returns a reader from the start of file.
func NewReader(file *store.Scratch) *Reader {
	return &Reader{in: bufio.NewReaderSize(file.Reader(), fileBuffer)}
}

// Next reads the next record, and reports whether there was one.
func (r *Reader) Next() bool {
	n, err := binary.ReadUvarint(r.in)
	if errors.Is(err, io.EOF) {
		return false
	}
	if r.Err = err; err == nil {
		r.Record = slices.Grow(r.Record[:0], int(n))[:n]
		_, r.Err = io.ReadFull(r.in, r.Record)
	}
	return r.Err == nil
}
