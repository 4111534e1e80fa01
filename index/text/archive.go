package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// maxZstdWindow is the largest window that zstd --long makes.
const maxZstdWindow = 1 << 31

// Decompress returns the content of r, which may be plain, gzip, bzip2, xz or
// zstd, in any number of members and layers.
func Decompress(r io.Reader) (*bufio.Reader, error) {
	const maxLayers = 4
	in := bufio.NewReaderSize(r, bufferSize)
	for range maxLayers {
		var err error
		switch {
		case HasPrefix(in, "\x1f\x8b"):
			r, err = newGzipReader(in)
		case isBzip2(in):
			r = bzip2.NewReader(in)
		case HasPrefix(in, "\xfd7zXZ\x00"):
			r, err = newXZReader(in)
		case HasPrefix(in, "\x28\xb5\x2f\xfd"), HasPrefix(in, "\x50\x2a\x4d\x18"):
			// Without concurrency the decoder starts no goroutine and needs no Close.
			r, err = zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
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
	if a.err != nil {
		return 0, a.err
	}
	n, a.err = a.r.Read(p)
	if a.err != nil && a.err != io.EOF { //nolint:errorlint // only a bare io.EOF is a proper end
		a.err = damagedArchive(a.err)
	}
	return n, a.err
}

func damagedArchive(err error) error {
	if errors.Is(err, io.EOF) { // which a caller would take for a proper end
		err = io.ErrUnexpectedEOF
	}
	return fmt.Errorf("the archive is truncated or damaged (%w); copy or compress the file again", err)
}

// gzipReader reads the members of a gzip file, and skips the zeros with which
// tapes and some uploads pad them.
type gzipReader struct {
	in     *bufio.Reader
	member *gzip.Reader
}

func newGzipReader(in *bufio.Reader) (*gzipReader, error) {
	r := &gzipReader{in: in, member: &gzip.Reader{}}
	return r, r.startMember()
}

func (r *gzipReader) startMember() error {
	err := r.member.Reset(r.in)
	r.member.Multistream(false)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (r *gzipReader) Read(p []byte) (int, error) {
	for {
		n, err := r.member.Read(p)
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		if n > 0 {
			return n, nil
		}
		if err := skipZeros(r.in); err != nil {
			return 0, err
		}
		if err := r.startMember(); err != nil {
			return 0, err
		}
	}
}

func skipZeros(in *bufio.Reader) error {
	for {
		c, err := in.ReadByte()
		if err != nil {
			return err
		}
		if c != 0 {
			return in.UnreadByte()
		}
	}
}

// xzReader checks that an xz file ends with a stream's footer. The decompressor
// itself takes a cut between two blocks for the end.
type xzReader struct {
	content io.Reader
	file    *xzTail
}

func newXZReader(in io.Reader) (*xzReader, error) {
	file := &xzTail{in: in}
	// The dictionary is as large as the file says, and by default at least 8 MiB besides.
	content, err := xz.ReaderConfig{DictCap: 4096}.NewReader(bufio.NewReaderSize(file, bufferSize))
	return &xzReader{content, file}, err
}

func (r *xzReader) Read(p []byte) (int, error) {
	n, err := r.content.Read(p)
	if errors.Is(err, io.EOF) && !r.file.endsWithFooter() {
		return n, io.ErrUnexpectedEOF
	}
	return n, err
}

// An xz footer is a CRC-32, the six bytes that it covers, and "YZ". Zeros may follow it.
const xzFooterSize = 12

// xzTail remembers the end of what has been read through it.
type xzTail struct {
	in io.Reader
	// last holds the last bytes; beforeZeros holds the last bytes before any final zeros.
	last, beforeZeros [xzFooterSize]byte
}

func (t *xzTail) Read(p []byte) (int, error) {
	n, err := t.in.Read(p)
	if nonZero := bytes.TrimRight(p[:n], "\x00"); len(nonZero) > 0 {
		t.beforeZeros = shifted(t.last, nonZero)
	}
	t.last = shifted(t.last, p[:n])
	return n, err
}

// shifted returns the last bytes of old followed by more.
func shifted(old [xzFooterSize]byte, more []byte) [xzFooterSize]byte {
	joined := append(old[:], more[max(len(more)-xzFooterSize, 0):]...)
	return [xzFooterSize]byte(joined[len(joined)-xzFooterSize:])
}

func (t *xzTail) endsWithFooter() bool {
	footer := t.beforeZeros[:]
	return string(footer[10:]) == "YZ" && binary.LittleEndian.Uint32(footer) == crc32.ChecksumIEEE(footer[4:10])
}
