package extsort

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// A file of records has each one's length as a varint, and then its bytes.

const fileBuffer = 64 << 10

// Writer writes records to a file.
type Writer struct {
	file    File
	pending []byte
}

// NewWriter returns a writer to file, which must be flushed.
func NewWriter(file File) *Writer { return &Writer{file: file} }

// Write adds one record.
func (w *Writer) Write(record []byte) error {
	w.pending = binary.AppendUvarint(w.pending, uint64(len(record)))
	w.pending = append(w.pending, record...)
	if len(w.pending) < fileBuffer {
		return nil
	}
	return w.Flush()
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	if len(w.pending) == 0 {
		return nil
	}
	_, err := w.file.Write(w.pending)
	w.pending = w.pending[:0]
	return err
}

// Reader reads what a Writer wrote.
type Reader struct {
	// Record is the record that Next read. It is valid until the next call.
	Record []byte
	// Err is the error that ended the reading early.
	Err error

	in     io.Reader
	buffer []byte
	at     int // of the first unread byte in the buffer
}

// NewReader returns a reader from the start of file.
func NewReader(file File) *Reader {
	return &Reader{in: file.Reader(), buffer: make([]byte, 0, fileBuffer)}
}

// Next reads the next record, and reports whether there was one.
func (r *Reader) Next() bool {
	for {
		length, lengthSize := binary.Uvarint(r.buffer[r.at:])
		start := r.at + lengthSize
		if lengthSize > 0 && length <= uint64(len(r.buffer)-start) {
			r.at = start + int(length)
			r.Record = r.buffer[start:r.at]
			return true
		}
		if !r.refill() {
			return false
		}
	}
}

// refill adds to the unread bytes, and reports whether there were any.
func (r *Reader) refill() bool {
	unread := copy(r.buffer, r.buffer[r.at:])
	r.at = 0
	r.buffer = slices.Grow(r.buffer[:unread], 1) // for a record longer than the buffer
	n, err := io.ReadAtLeast(r.in, r.buffer[unread:cap(r.buffer)], 1)
	r.buffer = r.buffer[:unread+n]
	switch {
	case !errors.Is(err, io.EOF):
		r.Err = err
	case unread > 0:
		r.Err = errors.New("a temporary file was cut short")
	}
	return err == nil
}
