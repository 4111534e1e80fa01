package extsort

import (
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"slices"
)

// A file of records leaves out the start that a record shares with the record before it, which is most of a sorted record.
// Each record is two varints and then its own bytes:
//
//	record    shared    own bytes
//	haus      0         4 haus
//	haut      3         1 t

const fileBuffer = 64 << 10

// Writer writes records to a file.
type Writer struct {
	file          io.Writer
	pending, last []byte
}

// NewWriter returns a writer to file, which must be flushed.
func NewWriter(file io.Writer) *Writer { return &Writer{file: file} }

// Write adds one record.
func (w *Writer) Write(record []byte) error {
	shared := sharedLength(w.last, record)
	own := record[shared:]
	w.pending = binary.AppendUvarint(w.pending, uint64(shared))
	w.pending = binary.AppendUvarint(w.pending, uint64(len(own)))
	w.pending = append(w.pending, own...)
	w.last = append(w.last[:shared], own...)
	if len(w.pending) < fileBuffer {
		return nil
	}
	return w.Flush()
}

// sharedLength counts the bytes at the start in which two records agree.
func sharedLength(a, b []byte) (length int) {
	const wordSize = 8
	most := min(len(a), len(b))
	for ; length+wordSize <= most; length += wordSize {
		if difference := binary.LittleEndian.Uint64(a[length:]) ^ binary.LittleEndian.Uint64(b[length:]); difference != 0 {
			return length + bits.TrailingZeros64(difference)/8
		}
	}
	for length < most && a[length] == b[length] {
		length++
	}
	return length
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
	// Record is the record that Next read. It is valid until the next call, and must not be changed.
	Record []byte
	// Err is the error that ended the reading early.
	Err error

	in     io.Reader
	buffer []byte
	at     int // of the first unread byte in the buffer
}

// NewReader returns a reader from the start of file.
func NewReader(file Run) *Reader {
	return &Reader{in: file.Reader(), buffer: make([]byte, 0, fileBuffer)}
}

// Next reads the next record, and reports whether there was one.
func (r *Reader) Next() bool {
	for {
		shared, sharedSize := binary.Uvarint(r.buffer[r.at:])
		length, lengthSize := binary.Uvarint(r.buffer[r.at+max(sharedSize, 0):])
		start := r.at + sharedSize + lengthSize
		if sharedSize > 0 && lengthSize > 0 && length <= uint64(len(r.buffer)-start) && shared <= uint64(len(r.Record)) {
			r.at = start + int(length)
			r.Record = append(r.Record[:shared], r.buffer[start:r.at]...)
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
