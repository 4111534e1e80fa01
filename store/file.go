package store

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"os"
)

const tailSize = 1024

func crc(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

func tailCRC(f *os.File, size int64) (uint32, error) {
	tail := make([]byte, min(size, tailSize))
	_, err := f.ReadAt(tail, size-int64(len(tail)))
	return crc(tail), err
}

// Scratch is a temporary file inside a build: written once, then read. It is
// removed with the build at the latest.
type Scratch struct {
	file    *os.File
	builder *Builder
	size    int64
}

// Write implements io.Writer, without buffering.
func (s *Scratch) Write(p []byte) (int, error) {
	if err := s.builder.step(); err != nil {
		return 0, err
	}
	n, err := s.file.Write(p)
	s.size += int64(n)
	return n, err
}

// Reader returns a reader of everything written so far.
func (s *Scratch) Reader() io.Reader { return io.NewSectionReader(s.file, 0, s.size) }

// ReadAt implements io.ReaderAt.
func (s *Scratch) ReadAt(p []byte, offset int64) (int, error) { return s.file.ReadAt(p, offset) }

// Remove closes and deletes the file.
func (s *Scratch) Remove() error {
	s.builder.forget(s.file)
	return errors.Join(s.file.Close(), os.Remove(s.file.Name()))
}

// Scratch creates a temporary file. It is safe for concurrent use.
func (b *Builder) Scratch() (*Scratch, error) {
	if err := b.step(); err != nil {
		return nil, err
	}
	f, err := b.out.CreateTemp()
	if err != nil {
		return nil, err
	}
	b.track(f)
	return &Scratch{file: f, builder: b}, nil
}

func (b *Builder) track(f *os.File) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.open[f] = true
}

func (b *Builder) forget(f *os.File) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.open, f)
}

// output is a file of the model being written. It is Pebble's objstorage.Writable.
type output struct {
	Scratch
	buf   *bufio.Writer
	hash  hash.Hash
	entry File // set by Finish
}

func (b *Builder) create(name string) (*output, error) {
	if err := b.step(); err != nil {
		return nil, err
	}
	f, err := os.Create(b.out.Path(name))
	if err != nil {
		return nil, err
	}
	b.track(f)
	o := &output{Scratch: Scratch{file: f, builder: b}, hash: sha256.New(), entry: File{Name: name}}
	o.buf = bufio.NewWriterSize(io.MultiWriter(&o.Scratch, o.hash), 1<<20)
	return o, nil
}

func (o *output) Write(p []byte) error {
	_, err := o.buf.Write(p)
	return err
}

// Finish syncs the file and leaves it open for reading.
func (o *output) Finish() (err error) {
	if err := errors.Join(o.buf.Flush(), o.builder.step(), o.file.Sync()); err != nil {
		return err
	}
	o.buf = nil
	o.entry.Size = o.size
	o.entry.SHA256 = hex.EncodeToString(o.hash.Sum(nil))
	o.entry.Tail, err = tailCRC(o.file, o.size)
	return err
}

// Abort has nothing to do: the builder removes unfinished files.
func (o *output) Abort() {}

func (b *Builder) writeFile(name string, parts ...[]byte) (File, error) {
	o, err := b.create(name)
	if err != nil {
		return File{}, err
	}
	for _, p := range parts {
		if err := o.Write(p); err != nil {
			return File{}, err
		}
	}
	if err := o.Finish(); err != nil {
		return File{}, err
	}
	return o.entry, o.file.Close()
}
