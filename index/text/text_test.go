package text

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"
)

func compressed(t testing.TB, format, content string) string {
	var buf bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&buf)
	switch format {
	case "xz":
		w, _ = xz.NewWriter(&buf)
	case "zstd":
		w, _ = zstd.NewWriter(&buf)
	}
	if _, err := io.WriteString(w, content); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return buf.String()
}

func read(content string, opts Options) (lines []string, err error) {
	r, err := NewReader("f", iotest.OneByteReader(strings.NewReader(content)), opts)
	if err != nil {
		return nil, err
	}
	for r.ScanValid() {
		lines = append(lines, string(r.Text))
	}
	return lines, r.Err()
}

const plain = "größe\nb\n"

func variants(t testing.TB) map[string]string {
	utf16 := func(order unicode.Endianness) string {
		s, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String("größe\r\nb\r\n")
		return s
	}
	bzip2, _ := hex.DecodeString("425a683931415926535930f4435300000241ac0010128010000000810008002000220f507a8430200dac617c5dc914e14240c3d10d4c")
	return map[string]string{
		"plain": plain, "byte-order mark": "\ufeff" + plain, "joined files": "\ufeffgröße\n\ufeffb\n", "CRLF": "größe\r\nb\r\n",
		"CR": "größe\rb\r", "no final newline": "größe\nb", "UTF-16LE": utf16(unicode.LittleEndian), "UTF-16BE": utf16(unicode.BigEndian),
		"gzip": compressed(t, "gzip", plain), "xz": compressed(t, "xz", plain), "zstd": compressed(t, "zstd", plain), "bzip2": string(bzip2),
		"gzip members":  compressed(t, "gzip", "größe\n") + compressed(t, "gzip", "b\n"),
		"gzip twice":    compressed(t, "gzip", compressed(t, "gzip", plain)),
		"gzipped UTF16": compressed(t, "gzip", utf16(unicode.LittleEndian)),
	}
}

func TestOrdinaryFilesReadAlike(t *testing.T) {
	for name, content := range variants(t) {
		if got, err := read(content, Options{}); err != nil || !slices.Equal(got, []string{"größe", "b"}) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if got, err := read("gr\xf6\xdfe\n", Options{Encoding: "latin-1"}); err != nil || got[0] != "größe" {
		t.Errorf("latin1: got %q, %v", got, err)
	}
	if got, err := read("BZh is a word\n\xf6\n", Options{Encoding: RawEncoding}); err != nil || len(got) != 2 {
		t.Errorf("bytes: got %q, %v", got, err)
	}
}

func TestFaultsHaveAPlaceAndARemedy(t *testing.T) {
	for content, want := range map[string]string{
		"a\ngr\xf6\xdfe\n":                       "f:2: the line is not UTF-8 (--encoding",
		"a\x00b\x00":                             "f:1: the line has a NUL byte",
		"a\n" + strings.Repeat("x", 101) + "\nb": "f:2: the line is longer than 100 bytes (--max-line",
	} {
		if _, err := read(content, Options{MaxLine: 100}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %s", content, err, want)
		}
	}
	for _, name := range []string{"gzip", "xz", "zstd", "bzip2"} {
		whole := variants(t)[name]
		if _, err := read(whole[:len(whole)-3], Options{}); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Errorf("truncated %s: got %v", name, err)
		}
	}
}

func TestLinesAfterAnOverlongOneAreRead(t *testing.T) {
	r, err := NewReader("f", strings.NewReader(strings.Repeat("x", 3*DefaultMaxLine)+"\nb\n"), Options{})
	if err != nil || !r.Scan() || r.Fault == nil || len(r.Raw) > 2*DefaultMaxLine || !r.Scan() || r.Fault != nil || string(r.Text) != "b" || r.Number != 2 {
		t.Errorf("got line %d, %.10q, %v, %v", r.Number, r.Text, r.Fault, err)
	}
}

func TestTokensAreWhatTheStandardLibraryFinds(t *testing.T) {
	const alphabet = "  \t\n\r\v\f\x00\x1f!abcde\x7f\x80\xa0\xff"
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		line := make([]byte, random.IntN(3*chunkSize))
		for i := range line {
			line[i] = alphabet[random.IntN(len(alphabet))]
		}
		fields := strings.FieldsFunc(string(line), func(c rune) bool { return strings.ContainsRune(" \t\n\r\v\f", c) })
		if got := AppendFields(nil, string(line)); !slices.Equal(got, fields) {
			t.Fatalf("the fields of %q are %q", line, got)
		}
		words := bytes.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(" \t\n\r", c) })
		if got := AppendWords(nil, line); !slices.EqualFunc(got, words, bytes.Equal) {
			t.Fatalf("the words of %q are %q", line, got)
		}
	}
}

func TestNumber(t *testing.T) {
	for token, want := range map[string]float64{".5": 0.5, "5.": 5, "1e-05": 1e-5, "1E+3": 1000, "-7.11e-06": -7.11e-06, "1.23456789012345e-07": 1.23456789012345e-07, "3e-08": 3e-08, "-0.0": 0, "+2": 2, "1e-400": 0, "0.1234567890123456789": 0.1234567890123456789} {
		if got, err := Number(token); got != want || err != nil {
			t.Errorf("%s: got %g, %v", token, got, err)
		}
	}
	for token, want := range map[string]string{"0,5": "decimal comma", "--": "not a number", "": "not a number", ".": "not a number", "0x1p2": "not a number", ".e-05": "not a number", "1e-0x": "not a number", "nan": "finite", "-inf": "finite", "1e39": "finite"} {
		if _, err := Number(token); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", token, err, want)
		}
	}
}

func TestWeightSpellings(t *testing.T) {
	for line, want := range map[string]string{
		"a 1": "a[1]", "a=1": "a[1]", "a = 1": "a[1]", "A= 1 -2 B= x # c": "A[1 -2]B[NaN]", "p(e|f,LHS)=1 b=2": "p(e|f,LHS)[1]b[2]", "# c": "",
		"a": "error", "a 1,5": "error", "= 1": "error", "a 1 b": "error",
	} {
		weights, err := ParseWeights(line, "f", 1)
		got := ""
		for _, w := range weights {
			got += w.Name + fmt.Sprint(w.Values)
		}
		if err != nil {
			got = "error"
		}
		if got != want {
			t.Errorf("%q: got %s, want %s", line, got, want)
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-0.564", "1e-05", "123456789012345", "0,5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, token string) {
		got, err := Number(token)
		if want, failed := strconv.ParseFloat(token, 64); err == nil && (failed != nil || got != want || math.IsInf(float64(float32(got)), 0)) {
			t.Fatalf("%q: got %g, but strconv gives %g, %v", token, got, want, failed)
		}
	})
}

func FuzzReadWeights(f *testing.F) {
	for _, content := range variants(f) {
		f.Add(content)
	}
	f.Add("[weight]\nA= 1 2\nb=3\n")
	f.Fuzz(func(t *testing.T, content string) {
		r, err := NewReader("f", strings.NewReader(content), Options{MaxLine: 1000})
		var weights []Weight
		if err == nil {
			weights, err = ReadWeights(r)
		}
		if err != nil && !strings.HasPrefix(err.Error(), "f:") || slices.ContainsFunc(weights, func(w Weight) bool { return w.Name == "" || len(w.Values) == 0 }) {
			t.Fatalf("got %v, %v", weights, err)
		}
	})
}

func TestEveryWeightNameCanBeWrittenAndRead(t *testing.T) {
	for _, name := range []string{"#good", `\#good`, `\good`, "a#b", "#"} {
		weights, err := ParseWeights(SpellWeightName(name)+"= 0.5 # a comment", "w", 1)
		if err != nil || len(weights) != 1 || weights[0].Name != name {
			t.Errorf("%s comes back as %v, %v", name, weights, err)
		}
	}
}
