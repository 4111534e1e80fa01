// Package text is the input layer shared by every reader of tables, configs,
// weights, ARPA files and decoder input. It undoes compression, encodings and
// line-ending habits, and gives errors their place.
package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const bufferSize = 256 << 10

// RawEncoding is the encoding name under which bytes are taken as they come.
const RawEncoding = "bytes"

// HasPrefix reports whether r continues with prefix. It reads only as far as
// the two agree, so it does not stall an interactive stream.
func HasPrefix(r *bufio.Reader, prefix string) bool {
	for n := 1; n <= len(prefix); n++ {
		if got, _ := r.Peek(n); string(got) != prefix[:n] {
			return false
		}
	}
	return true
}

// Decompress returns the content of r, which may be plain, gzip, bzip2, xz or
// zstd, in any number of members and layers.
func Decompress(r io.Reader) (*bufio.Reader, error) {
	const maxLayers = 4
	in := bufio.NewReaderSize(r, bufferSize)
	for range maxLayers {
		var err error
		switch {
		case HasPrefix(in, "\x1f\x8b"):
			r, err = gzip.NewReader(in)
		case isBzip2(in):
			r = bzip2.NewReader(in)
		case HasPrefix(in, "\xfd7zXZ\x00"):
			r, err = xz.NewReader(in)
		case HasPrefix(in, "\x28\xb5\x2f\xfd"), HasPrefix(in, "\x50\x2a\x4d\x18"):
			// Without concurrency the decoder starts no goroutine and needs no Close.
			r, err = zstd.NewReader(in, zstd.WithDecoderConcurrency(1))
		default:
			return in, nil
		}
		if err != nil {
			return nil, damagedArchive(err)
		}
		in = bufio.NewReaderSize(&archive{r: r}, bufferSize)
	}
	return in, nil
}

func isBzip2(in *bufio.Reader) bool {
	if !HasPrefix(in, "BZh") {
		return false
	}
	head, _ := in.Peek(7)
	return bytes.HasSuffix(head, []byte("1AY")) || bytes.HasSuffix(head, []byte("\x17rE"))
}

// archive explains a decompressor's error, and repeats it, since peeking
// consumes an error.
type archive struct {
	r   io.Reader
	err error
}

func (a *archive) Read(p []byte) (n int, err error) {
	if a.err == nil {
		if n, a.err = a.r.Read(p); a.err != nil && !errors.Is(a.err, io.EOF) {
			a.err = damagedArchive(a.err)
		}
	}
	return n, a.err
}

func damagedArchive(err error) error {
	return fmt.Errorf("the archive is truncated or damaged (%w); copy or compress the file again", err)
}

// CheckEncoding reports whether Options.Encoding may be name.
func CheckEncoding(name string) error {
	_, err := lookupEncoding(name)
	return err
}

// lookupEncoding returns nil when there is nothing to convert.
func lookupEncoding(name string) (encoding.Encoding, error) {
	if name == "" || name == RawEncoding {
		return nil, nil
	}
	enc, err := htmlindex.Get(name)
	if err != nil {
		enc, err = htmlindex.Get(strings.ReplaceAll(name, "-", ""))
	}
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q (try latin1, windows-1251, gbk, shift_jis, utf-16le or %s)", name, RawEncoding)
	}
	if enc == unicode.UTF8 {
		return nil, nil
	}
	return enc, nil
}

// toUTF8 converts in from the encoding that its byte-order mark gives, else
// from the named one.
func toUTF8(in *bufio.Reader, name string) (*bufio.Reader, error) {
	enc, err := lookupEncoding(name)
	switch {
	case HasPrefix(in, byteOrderMark):
		enc = nil
	case HasPrefix(in, "\xff\xfe\x00\x00"), HasPrefix(in, "\x00\x00\xfe\xff"):
		enc = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case HasPrefix(in, "\xff\xfe"), HasPrefix(in, "\xfe\xff"):
		enc = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	if enc == nil {
		return in, err
	}
	return bufio.NewReaderSize(transform.NewReader(in, enc.NewDecoder()), bufferSize), err
}
