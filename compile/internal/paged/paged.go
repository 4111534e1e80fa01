// Package paged reads a binary file in any order, through a cache of a fixed size.
package paged

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"

	"cairn/index/text"
)

const (
	pageSize = 4 << 10
	// maxPages, at 8 MiB, is what one file may keep in memory.
	maxPages = 2 << 10
)

// File is an open file. It keeps its first failure, and reads only zeros after that, so a
// caller needs to look at Err only where it would otherwise go on for long.
type File struct {
	Size int64
	Err  error

	path  string
	file  *os.File
	order binary.ByteOrder
	// Page n of the file may be in pages[n % len(pages)].
	pages   []page
	scratch []byte
}

type page struct {
	number int64
	data   []byte
}

// Open opens a file whose numbers have the given byte order. The caller must Close it.
func Open(path string, order binary.ByteOrder) *File {
	f := &File{path: path, order: order}
	info, err := os.Stat(path)
	if err == nil {
		f.Size = info.Size()
		f.file, err = os.Open(path)
	}
	if err != nil {
		f.Err = text.FileError(path, err)
	}
	f.pages = make([]page, min(f.Size/pageSize+1, maxPages))
	return f
}

// Close releases the file.
func (f *File) Close() {
	if f.file != nil {
		_ = f.file.Close() // only read from
	}
}

// Fail notes damage at an offset, unless there has been a failure.
func (f *File) Fail(at int64, format string, args ...any) {
	if f.Err == nil {
		f.Err = text.FileError(f.path, fmt.Errorf("at byte %d, %w; the table is damaged, so copy or build it again", at, fmt.Errorf(format, args...)))
	}
}

func (f *File) page(number int64) []byte {
	p := &f.pages[number%int64(len(f.pages))]
	if p.data != nil && p.number == number {
		return p.data
	}
	if p.data == nil {
		p.data = make([]byte, pageSize)
	}
	p.number = number
	length := min(pageSize, f.Size-number*pageSize)
	if _, err := io.ReadFull(io.NewSectionReader(f.file, number*pageSize, length), p.data[:length]); err != nil && f.Err == nil {
		f.Err = text.FileError(f.path, err)
	}
	return p.data
}

// Cursor reads a file forwards from some offset.
type Cursor struct {
	*File
	At int64
}

// From returns a cursor at an offset.
func (f *File) From(at int64) Cursor { return Cursor{f, at} }

// Bytes reads n bytes, which are valid until the next read of the file. After a failure they are zeros.
func (c *Cursor) Bytes(n int) []byte {
	if c.At < 0 || c.At > c.Size-int64(n) {
		c.Fail(c.At, "there is no room for what must be read, as the file has %d bytes", c.Size)
	}
	if c.Err != nil {
		return make([]byte, n)
	}
	c.scratch = c.scratch[:0]
	for len(c.scratch) < n {
		rest := c.page(c.At / pageSize)[c.At%pageSize:]
		rest = rest[:min(len(rest), n-len(c.scratch))]
		c.At += int64(len(rest))
		if len(rest) == n {
			return rest
		}
		c.scratch = append(c.scratch, rest...)
	}
	return c.scratch
}

// Byte reads one byte.
func (c *Cursor) Byte() byte { return c.Bytes(1)[0] }

// Uint16 reads two bytes.
func (c *Cursor) Uint16() uint16 { return c.order.Uint16(c.Bytes(2)) }

// Int32 reads four bytes.
func (c *Cursor) Int32() int64 { return int64(int32(c.order.Uint32(c.Bytes(4)))) }

// Int64 reads eight bytes.
func (c *Cursor) Int64() int64 { return int64(c.order.Uint64(c.Bytes(8))) }

// Float32 reads four bytes.
func (c *Cursor) Float32() float32 { return math.Float32frombits(c.order.Uint32(c.Bytes(4))) }

// Count checks a number of things that has just been read. Each of them takes at least
// size bytes of the file, and there may be up to most. A wrong number gives 0.
func (c *Cursor) Count(n int64, what string, size, most int64) int {
	if n < 0 || n > most || n > (c.Size-c.At)/size {
		c.Fail(c.At, "there cannot be %d %s", n, what)
	}
	if c.Err != nil {
		return 0
	}
	return int(n)
}

// Any is the most of a Count that only the file's size limits.
const Any = math.MaxInt32
