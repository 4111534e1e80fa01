package store

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

func build(dir, value string, force bool) error {
	b, err := Create(dir, BuildOptions{Force: force})
	if err != nil {
		return err
	}
	err = errors.Join(b.Put([]byte("k"), []byte(value)), b.PutMapped(0, []byte(value)))
	if err == nil {
		_, err = b.Publish(Origin{})
	}
	return errors.Join(err, b.Close())
}

// value returns what a model holds, if its record and its mapped file agree.
func value(dir string) (string, error) {
	s, err := Open(dir, 1<<20)
	if err != nil {
		return "", err
	}
	c := s.Cursor()
	record, _, err := c.Get([]byte("k"))
	got := string(record)
	c.Close()
	if m, failed := s.Map(0); failed != nil || !m.Intact(0) || string(m.Data) != got {
		err = errors.Join(err, failed, errors.New("the parts differ"))
	}
	return got, errors.Join(err, s.Close())
}

func TestOnlyAModelIsReplacedAndOnlyByForce(t *testing.T) {
	dir := t.TempDir() // an empty directory may be used
	if err := build(dir, "one", false); err != nil {
		t.Fatal(err)
	}
	if err := build(dir, "two", false); err == nil || !strings.Contains(err.Error(), "--force") {
		t.Errorf("without force: %v", err)
	}
	other := t.TempDir()
	for _, d := range []string{dir, filepath.Join(dir, dbDir), other} {
		notes := filepath.Join(d, "notes.map")
		if err := os.WriteFile(notes, []byte("mine"), 0o644); err != nil {
			t.Fatal(err)
		}
		for _, dest := range []string{strings.TrimSuffix(d, dbDir), notes} {
			err := build(dest, "two", true)
			if kept, _ := os.ReadFile(notes); err == nil || string(kept) != "mine" {
				t.Errorf("forcing %s gives %v and leaves %q", dest, err, kept)
			}
		}
		if err := os.Remove(notes); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := value(dir); got != "one" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestTwoBuildsCannotMix(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "model")
	first, err := Create(dir, BuildOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if err := build(dir, "second", true); !errors.Is(err, ErrBusy) {
		t.Errorf("the second build gives %v", err)
	}
	if err := errors.Join(first.Close(), build(dir, "third", false)); err != nil {
		t.Error(err)
	}
}

func TestReadersSeeOneModelOrTheOtherWhileItIsReplaced(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "model")
	if err := build(dir, "a", false); err != nil {
		t.Fatal(err)
	}
	var wg sync.WaitGroup
	wg.Go(func() {
		for i := range 60 {
			if err := build(dir, strings.Repeat("b", i+1), true); err != nil {
				t.Error(err)
			}
		}
	})
	for range 2 {
		wg.Go(func() {
			for range 200 {
				if _, err := value(dir); err != nil {
					t.Error(err)
				}
			}
		})
	}
	wg.Wait()
}

// A model on a read-only disk must open. Permissions do not bind root, so this
// checks instead that reading creates and changes nothing.
func TestReadingWritesNothing(t *testing.T) {
	dir := t.TempDir()
	if err := build(dir, "a", false); err != nil {
		t.Fatal(err)
	}
	state := func() (out string) {
		_ = filepath.Walk(dir, func(path string, info os.FileInfo, _ error) error {
			out += path + info.ModTime().String()
			return nil
		})
		return out
	}
	before := state()
	if _, err := value(dir); err != nil || state() != before {
		t.Errorf("%v\nbefore: %s\nafter: %s", err, before, state())
	}
}

func FuzzDecoders(f *testing.F) {
	manifest, _ := Manifest{Version: 1, Files: []File{{Name: "db/a"}}}.encode()
	f.Add(manifest)
	f.Add(appendBin(nil, make([]byte, 300)))
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := decodeManifest("d", data); err == nil && m.Version > Version || err != nil && !strings.Contains(err.Error(), "recompile") {
			t.Fatalf("got %v, %v", m, err)
		}
		if payload, err := binPayload(data); err == nil && !bytes.HasSuffix(data, payload) {
			t.Fatalf("the payload % x is not in the record", payload)
		}
		if payload, err := binPayload(appendBin(nil, data)); err != nil || !bytes.Equal(payload, data) {
			t.Fatalf("the payload comes back as % x, %v", payload, err)
		}
	})
}
