package infile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cairn/store"
)

func TestEachInputIsRecordedWithItsChecksum(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rules")
	if err := os.WriteFile(path, []byte("abc"), 0o666); err != nil {
		t.Fatal(err)
	}
	files := &Set{Stdin: strings.NewReader("abc")}
	defer files.Close()
	if err := errors.Join(files.Note(t.Context(), "table", path), files.Note(t.Context(), "weights", Stdin)); err != nil {
		t.Fatal(err)
	}
	const sum = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" // from FIPS 180-2
	want := []store.Source{{Role: "table", Path: path, Size: 3, SHA256: sum}, {Role: "weights", Path: Stdin, Size: 3, SHA256: sum}}
	if got := files.Records(); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	for path, want := range map[string]string{Stdin: "only once", t.TempDir(): "a directory"} {
		if _, err := files.Open(t.Context(), "table", path); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v", path, err)
		}
	}
}

func TestAStalledStreamEndsWithItsContext(t *testing.T) {
	stalled, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	files := &Set{Stdin: stalled}
	defer files.Close()
	ctx, cancel := context.WithCancel(t.Context())
	f, err := files.Open(ctx, "table", Stdin)
	if err != nil {
		t.Fatal(err)
	}
	time.AfterFunc(time.Millisecond, cancel)
	if _, err := io.ReadAll(f); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
