package text

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

func numberedLines() string {
	var lines strings.Builder
	for i := range 40 {
		fmt.Fprintln(&lines, "line", i)
	}
	return lines.String()
}

// archives returns numberedLines in each format.
func archives(t *testing.T) map[string][]byte {
	// The standard library cannot write bzip2.
	packed, _ := hex.DecodeString("425a6839314159265359bbfbb07f0000735900001040007fe002252000684534d3f54d3ff554c804a47faaa8007a99bdadc4e71d3bce0dc0722e049249aaaadab43637646dab20cc8000035a39565cab2fd565cab2fe2ee48a70a12177f760fe")
	out := map[string][]byte{"bzip2": packed}
	for name, open := range map[string]func(io.Writer) (io.WriteCloser, error){
		"gzip": func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
		"xz": func(w io.Writer) (io.WriteCloser, error) {
			return xz.WriterConfig{BlockSize: 64, DictCap: 4096}.NewWriter(w)
		},
		"zstd": func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) },
	} {
		var file bytes.Buffer
		w, err := open(&file)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := io.WriteString(w, numberedLines()); err != nil || w.Close() != nil {
			t.Fatal(name, err)
		}
		out[name] = file.Bytes()
	}
	return out
}

func unpack(file []byte) (content string, err error) {
	r, err := NewReader("file", bytes.NewReader(file), Options{})
	if err != nil {
		return "", err
	}
	for r.ScanValid() {
		content += string(r.Raw)
	}
	return content, r.Err()
}

func TestEveryCutOfEveryCompressionIsRefused(t *testing.T) {
	const longestMagic = 7 // a shorter file cannot be told from text
	for name, member := range archives(t) {
		file := slices.Concat(member, member)
		for size := longestMagic; size <= len(file); size++ {
			content, err := unpack(file[:size])
			switch {
			case size%len(member) != 0 && (err == nil || !strings.Contains(err.Error(), "truncated or damaged")):
				t.Errorf("%s, cut to %d of twice %d bytes: %v", name, size, len(member), err)
			case size%len(member) == 0 && (err != nil || content != strings.Repeat(numberedLines(), size/len(member))):
				t.Errorf("%s, %d whole bytes: %v", name, size, err)
			}
		}
	}
}

func TestPaddingAndLongWindowsAreRead(t *testing.T) {
	packed := archives(t)
	zeros := make([]byte, 512)
	// A zstd frame with a window of 576 MiB and one raw block.
	longWindow := []byte("\x28\xb5\x2f\xfd\x00\x99\x11\x00\x00a\n")
	for _, c := range []struct {
		name string
		file []byte
		want string
	}{
		{"gzip", slices.Concat(packed["gzip"], zeros, packed["gzip"], zeros), numberedLines() + numberedLines()},
		{"xz", slices.Concat(packed["xz"], zeros), numberedLines()},
		{"zstd", longWindow, "a\n"},
	} {
		if got, err := unpack(c.file); err != nil || got != c.want {
			t.Errorf("%s: got %.20q, %v", c.name, got, err)
		}
	}
	if _, err := unpack(slices.Concat(packed["gzip"], zeros, []byte("more text, which would be lost"))); err == nil {
		t.Error("text after an archive is accepted")
	}
}

func TestNumbersWithoutNamesAreNotWeights(t *testing.T) {
	for content, nameless := range map[string]bool{
		"0.3 0.2 -1\n": true, "0.3 0.2\n": true, "1 0\n": true, "0.3\n0.2\n": true, "-1 1 1\n": true,
		"0 0.5\n1 0.25\n": false, "a 1\n": false,
	} {
		r, _ := NewReader("weights", strings.NewReader(content), Options{})
		_, err := ReadWeights(r)
		if nameless != (err != nil) || nameless && !strings.Contains(err.Error(), "weights:1: these are numbers with no names") {
			t.Errorf("%q: %v", content, err)
		}
	}
}
