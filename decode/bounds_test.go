package decode_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cairn/decode"
)

func openFixture(t *testing.T, opts decode.Options) *decode.Decoder {
	d, err := decode.Open("testdata/format-2/flat", opts)
	must(t, err)
	t.Cleanup(func() { must(t, d.Close()) })
	return d
}

func TestAFilesTermsSuitEachKindOfRequest(t *testing.T) {
	path := filepath.Join(t.TempDir(), "terms")
	must(t, os.WriteFile(path, []byte("Ein Apfel\ta Cox\nhund\thound\n"), 0o644))
	for _, isRawByDefault := range []bool{false, true} {
		d := openFixture(t, decode.Options{GlossaryFile: path, Raw: &isRawByDefault})
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := d.Do(cancelled, decode.Request{Input: "hund", Raw: new(!isRawByDefault)}); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled request gives %v", err)
		}
		for _, c := range []struct {
			isRaw       bool
			input, want string
		}{{true, "ein APFEL.", "A Cox."}, {true, "Hund", "Hound"}, {false, "ein apfel", "an apple"}, {false, "hund", "hound"}} {
			result, err := d.Do(t.Context(), decode.Request{Input: c.input, Raw: &c.isRaw})
			must(t, err)
			if got := result.Translations[0].Text; got != c.want {
				t.Errorf("%s gives %q, want %q", c.input, got, c.want)
			}
		}
	}
}

func TestCuttingOrdinaryTextHeedsTheLimits(t *testing.T) {
	long := strings.Repeat("Ein Hund. ", 50_000)
	for want, opts := range map[string]decode.Options{"--max-memory": {MaxMemory: 64 << 20}, "--timeout": {Timeout: time.Nanosecond}} {
		opts.Raw = new(true)
		result, err := openFixture(t, opts).Translate(t.Context(), long)
		if !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), want) || result.Stats.Bytes != 0 {
			t.Errorf("got %v after %d bytes of search, want %s before any", err, result.Stats.Bytes, want)
		}
	}
}
