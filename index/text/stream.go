// Package text is the input layer shared by every reader of tables, configs,
// weights, ARPA files and decoder input. It undoes compression, encodings and
// line-ending habits, and gives errors their place.
package text

import (
	"bufio"
	"fmt"
	"io"
	"strings"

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

// NewStream undoes the compression and the encoding of r, for text that is not read by the line.
func NewStream(r io.Reader, encoding string) (*bufio.Reader, error) {
	in, err := Decompress(r)
	if err != nil {
		return nil, err
	}
	return toUTF8(in, encoding)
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
