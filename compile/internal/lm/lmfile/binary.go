package lmfile

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"math"

	"cairn/compile/internal/lm/lmbuild"
	"cairn/index/ngram"
	"cairn/index/text"
)

// This file has what the readers of binary files share.

// binaryFile is a language model whose bytes can be read in any order.
type binaryFile struct {
	file io.ReaderAt
	size uint64
	// err is the first failure. After one, every read gives zeros.
	err error
	// damaged is the error for what does not fit the format.
	damaged refusal

	model *lmbuild.Builder
	added int
}

// readBinary copies the input to a temporary file, since it may come from a pipe or an archive, and calls read.
func readBinary(model *lmbuild.Builder, name string, in *bufio.Reader, read func(*binaryFile) error) error {
	file, err := model.Space.Create()
	if err != nil {
		return err
	}
	size, err := io.Copy(file, namedReader{name, in})
	if err != nil {
		return err
	}
	err = read(&binaryFile{file: file, size: uint64(size), model: model})
	if errors.As(err, new(refusal)) {
		return text.FileError(name, err)
	}
	return cmp.Or(err, file.Remove())
}

// refusal is a fault of the binary, as opposed to one of the machine.
type refusal string

func (r refusal) Error() string { return string(r) }

// namedReader puts a file's name on the errors of reading it.
type namedReader struct {
	name string
	in   io.Reader
}

func (r namedReader) Read(p []byte) (int, error) {
	n, err := r.in.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = text.FileError(r.name, err)
	}
	return n, err
}

// part reads one array of the file through a window. That is quick as long as
// the reads move forward.
type part struct {
	owner       *binaryFile
	start, size uint64
	// readAhead, if not 0, replaces windowSize.
	readAhead uint64
	window    []byte
	windowAt  uint64 // within the part
}

const windowSize = 64 << 10

// bytes returns n bytes of the part, which are valid until its next use.
func (p *part) bytes(at, n uint64) []byte {
	if at >= p.windowAt && at+n <= p.windowAt+uint64(len(p.window)) {
		return p.window[at-p.windowAt:][:n]
	}
	if at+n > p.size {
		p.owner.fail(p.owner.damaged)
		return make([]byte, n)
	}
	size := min(max(n, cmp.Or(p.readAhead, windowSize)), p.size-at)
	if uint64(cap(p.window)) < size {
		p.window = make([]byte, size)
	}
	p.window = p.window[:size]
	p.windowAt = at
	if _, err := p.owner.file.ReadAt(p.window, int64(p.start+at)); err != nil {
		p.owner.fail(err)
	}
	return p.window[:n]
}

func (f *binaryFile) fail(err error) { f.err = cmp.Or(f.err, err) }

// checked fails on a value that no tool would have written.
func (f *binaryFile) checked(e ngram.Entry) ngram.Entry {
	if math.IsInf(float64(e.Prob), -1) {
		e.Prob = lmbuild.AbsentProb
	}
	const largest = 1e9
	plausible := math.Abs(float64(e.Prob)) < largest && math.Abs(float64(e.Backoff)) < largest
	if !plausible {
		f.fail(f.damaged)
	}
	return e
}

// goOn counts an n-gram, and reports whether there is reason to read another.
func (f *binaryFile) goOn(ctx context.Context) bool {
	f.added++
	if f.added%(1<<16) == 0 {
		f.fail(ctx.Err())
	}
	return f.err == nil
}
