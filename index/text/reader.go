package text

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"
)

// DefaultMaxLine is the longest line accepted, in bytes, unless set otherwise.
const DefaultMaxLine = 1 << 20

const byteOrderMark = "\xef\xbb\xbf"

// ErrEncoding is the fault of a line that is not UTF-8.
var ErrEncoding = errors.New("the line is not UTF-8 (--encoding names the file's encoding, such as latin1; --encoding bytes takes bytes as they are)")

// ErrNUL is the fault of a line that has a NUL byte.
var ErrNUL = errors.New("the line has a NUL byte: this is a binary file or tar archive where text is needed, or UTF-16 without a byte-order mark (--encoding utf-16le reads that)")

// Options configures a Reader.
type Options struct {
	// Encoding is the encoding of a file with no byte-order mark; "" means UTF-8.
	Encoding string
	// MaxLine is the longest line accepted, in bytes; 0 means DefaultMaxLine.
	MaxLine int
	// KeepInnerMarks drops a byte-order mark only at the start of the file.
	// Otherwise it is dropped at the start of any line, as files get joined.
	KeepInnerMarks bool
}

// Error is a fault at a place in a file.
type Error struct {
	File string
	Line int // 0 for the file as a whole
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// FileError reports err for the whole of the named file, naming it only once.
func FileError(name string, err error) error {
	if path, ok := err.(*fs.PathError); ok { //nolint:errorlint // a wrapped one says more and is kept
		err = path.Err
	}
	return &Error{File: name, Err: err}
}

// Line is one line of a file.
type Line struct {
	Number int
	// Text is the line without its ending or a byte-order mark. Raw keeps the
	// ending. Both are valid until the next call of Scan.
	Text, Raw []byte
	// Fault, if not nil, says why this line is unusable. Later lines may be fine.
	Fault error
}

// Reader reads lines of UTF-8.
type Reader struct {
	Name string
	// Line is the line that Scan last read.
	Line

	in    *bufio.Reader
	opts  Options
	long  []byte
	ahead []Line // read by Peek
	err   error
}

// NewReader returns a reader of r, which messages call name.
func NewReader(name string, r io.Reader, opts Options) (*Reader, error) {
	in, err := NewStream(r, opts.Encoding)
	if err != nil {
		return nil, FileError(name, err)
	}
	opts.MaxLine = cmp.Or(opts.MaxLine, DefaultMaxLine)
	return &Reader{Name: name, in: in, opts: opts}, nil
}

// ReadFile opens the file at path, and calls read with its lines.
func ReadFile(path string, opts Options, read func(*Reader) error) error {
	f, err := os.Open(path)
	if err != nil {
		return FileError(path, err)
	}
	defer func() { _ = f.Close() }() // it was only read
	in, err := NewReader(path, f, opts)
	if err != nil {
		return err
	}
	return read(in)
}

// Scan reads the next line, and reports whether there was one.
func (r *Reader) Scan() bool {
	if len(r.ahead) == 0 {
		return r.read()
	}
	r.Line = r.ahead[0]
	r.ahead = r.ahead[1:]
	return true
}

// Peek returns the first lines of the file, up to about size bytes, and leaves
// them to be scanned. It must come before any Scan.
func (r *Reader) Peek(size int) []Line {
	for fresh := len(r.ahead) == 0; fresh && size > 0 && r.read(); size -= len(r.Raw) {
		r.Raw = bytes.Clone(r.Raw)
		r.Text = r.Raw[:len(r.Text)]
		r.ahead = append(r.ahead, r.Line)
	}
	return r.ahead
}

func (r *Reader) read() bool {
	if r.err != nil {
		return false
	}
	raw, err := r.in.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		r.long = append(r.long[:0], raw...)
		for errors.Is(err, bufio.ErrBufferFull) {
			raw, err = r.in.ReadSlice('\n')
			if len(r.long) <= r.opts.MaxLine+len("\r\n") {
				r.long = append(r.long, raw...)
			}
		}
		raw = r.long
	}
	if err == io.EOF && r.Number == 0 && len(raw) <= r.opts.MaxLine && bytes.IndexByte(raw, '\r') >= 0 {
		// A whole file without a line feed ends its lines with carriage returns.
		r.in = bufio.NewReader(bytes.NewReader(bytes.ReplaceAll(raw, []byte("\r"), []byte("\n"))))
		return r.read()
	}
	if r.Number == 0 || !r.opts.KeepInnerMarks {
		raw = bytes.TrimPrefix(raw, []byte(byteOrderMark))
	}
	r.err = err
	if err != nil && (err != io.EOF || len(raw) == 0) {
		return false
	}
	r.Line = Line{Number: r.Number + 1, Raw: raw, Text: withoutEnding(raw)}
	r.Fault = r.check(r.Text)
	return true
}

// withoutEnding is bytes.TrimRight(line, "\r\n"), which would build its set of bytes for every line.
func withoutEnding(line []byte) []byte {
	end := len(line)
	for end > 0 && (line[end-1] == '\n' || line[end-1] == '\r') {
		end--
	}
	if end == 0 {
		return nil
	}
	return line[:end]
}

func (r *Reader) check(line []byte) error {
	switch {
	case len(line) > r.opts.MaxLine && bytes.IndexByte(line, '\r') >= 0:
		return errors.New("lines end with carriage returns alone, which only a small file may; change them to line feeds")
	case len(line) > r.opts.MaxLine:
		return fmt.Errorf("the line is longer than %d bytes (--max-line raises the limit)", r.opts.MaxLine)
	case bytes.IndexByte(line, 0) >= 0:
		return ErrNUL
	case r.opts.Encoding != RawEncoding && !utf8.Valid(line):
		return ErrEncoding
	}
	return nil
}

// ScanValid is Scan for files in which a faulty line is an error.
func (r *Reader) ScanValid() bool {
	ok := r.Scan()
	if ok && r.Fault != nil {
		r.ahead = nil
		r.err = r.At(r.Fault)
		return false
	}
	return ok
}

// Err returns the error that ended the scan, if it was not the end of the file.
func (r *Reader) Err() error {
	if placed := (*Error)(nil); errors.As(r.err, &placed) {
		return r.err
	}
	if r.err == nil || errors.Is(r.err, io.EOF) {
		return nil
	}
	return &Error{r.Name, r.Number + 1, r.err}
}

// At places err on the current line.
func (r *Reader) At(err error) error { return &Error{r.Name, r.Number, err} }

// Errorf returns an error placed on the current line.
func (r *Reader) Errorf(format string, args ...any) error { return r.At(fmt.Errorf(format, args...)) }
