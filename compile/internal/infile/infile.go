// Package infile opens the inputs of a compile and records their checksums.
package infile

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"

	"cairn/index/text"
	"cairn/store"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// Set opens files. Its user must Close it.
type Set struct {
	Stdin io.Reader
	Text  text.Options
	// Progress, if set, is told how much of a file has been read; total is -1
	// for a stream.
	Progress func(name string, done, total int64)

	files     []*File
	pipes     []*io.PipeReader
	usedStdin bool
}

// File is an open input.
type File struct {
	Name string

	set    *Set
	ctx    context.Context
	in     io.Reader
	closer io.Closer
	hash   hash.Hash
	record store.Source
	total  int64
}

// Open opens a file, a named pipe or Stdin. Reading it fails once ctx ends.
func (s *Set) Open(ctx context.Context, role, path string) (*File, error) {
	f := &File{Name: path, set: s, ctx: ctx, hash: sha256.New(), record: store.Source{Role: role, Path: Stdin}, total: -1}
	if path == Stdin {
		f.Name, f.in = "standard input", s.Stdin
		if s.usedStdin || s.Stdin == nil {
			return nil, text.FileError(f.Name, errors.New("can be read only once; name a file instead"))
		}
		s.usedStdin = true
	} else if err := f.open(path); err != nil {
		return nil, text.FileError(path, err)
	}
	if f.total < 0 {
		// A stream may stall, so another goroutine does the waiting.
		r, w := io.Pipe()
		stop := context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
		go func(in io.Reader, closer io.Closer) {
			_, err := io.Copy(w, in)
			stop()
			w.CloseWithError(err)
			if closer != nil {
				_ = closer.Close()
			}
		}(f.in, f.closer)
		f.in = r
		f.closer = r
	}
	s.files = append(s.files, f)
	return f, nil
}

func (f *File) open(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.IsDir() {
		return errors.New("a directory, where a file is needed")
	}
	if !info.Mode().IsRegular() {
		pipe := &namedPipe{path: path}
		f.in = pipe
		f.closer = pipe
		return nil
	}
	if f.record.Path, err = filepath.Abs(path); err != nil {
		return err
	}
	f.total = info.Size()
	file, err := os.Open(path)
	f.in = file
	f.closer = file
	return err
}

// namedPipe is opened by its first Read, since opening waits for a writer, and cannot be interrupted.
type namedPipe struct {
	path string
	file *os.File
}

func (p *namedPipe) Read(into []byte) (n int, err error) {
	if p.file == nil {
		if p.file, err = os.Open(p.path); err != nil {
			return 0, err
		}
	}
	return p.file.Read(into)
}

func (p *namedPipe) Close() error { return p.file.Close() }

// Read implements io.Reader.
func (f *File) Read(p []byte) (int, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := f.in.Read(p)
	f.hash.Write(p[:n])
	f.record.Size += int64(n)
	if f.set.Progress != nil {
		f.set.Progress(f.Name, f.record.Size, f.total)
	}
	return n, err
}

// Lines opens a file as text.
func (s *Set) Lines(ctx context.Context, role, path string) (*text.Reader, error) {
	f, err := s.Open(ctx, role, path)
	if err != nil {
		return nil, err
	}
	return text.NewReader(f.Name, f, s.Text)
}

// Note records a file that is read in some other way than from its start to its end.
func (s *Set) Note(ctx context.Context, role, path string) error {
	f, err := s.Open(ctx, role, path)
	if err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, f); err != nil {
		return text.FileError(path, err)
	}
	return f.closer.Close() // since there may be thousands
}

// Piped returns a reader of the text that write makes, on a goroutine of its own.
// Writing fails once ctx ends or the set is closed.
func (s *Set) Piped(ctx context.Context, name string, opts text.Options, write func(io.Writer) error) (*text.Reader, error) {
	r, w := io.Pipe()
	s.pipes = append(s.pipes, r)
	stop := context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
	go func() {
		w.CloseWithError(write(w))
		stop()
	}()
	counted := &File{Name: name, set: s, ctx: ctx, in: r, hash: crc32.NewIEEE(), total: -1} // for its progress only
	return text.NewReader(name, counted, opts)
}

// Literal returns a reader of text that the compiler made itself.
func Literal(name, content string) (*text.Reader, error) {
	return text.NewReader(name, bytes.NewBufferString(content), text.Options{Encoding: text.RawEncoding})
}

// SetRole changes the role of the file opened last.
func (s *Set) SetRole(role string) { s.files[len(s.files)-1].record.Role = role }

// Records describes the files opened, which must have been read to their ends.
func (s *Set) Records() (out []store.Source) {
	for _, f := range s.files {
		f.record.SHA256 = hex.EncodeToString(f.hash.Sum(nil))
		out = append(out, f.record)
	}
	return out
}

// Close closes every file.
func (s *Set) Close() {
	for _, f := range s.files {
		_ = f.closer.Close() // only read from
	}
	for _, r := range s.pipes {
		_ = r.Close()
	}
}
