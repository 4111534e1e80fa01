package store

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestRecordsOfManyBatchesAreAllWritten(t *testing.T) {
	const records, valueSize = 4000, batchSize / 500
	keyOf := func(n int) []byte { return fmt.Appendf(nil, "%05d", n) }
	valueOf := func(n int) []byte { return bytes.Repeat([]byte{byte(n)}, n%(2*valueSize)) }
	dir := t.TempDir()
	b, err := Create(dir, BuildOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for n := range records {
		err = errors.Join(err, b.Put(keyOf(n), valueOf(n)))
	}
	if refusal := b.Put(keyOf(records-1), nil); refusal == nil || !strings.Contains(refusal.Error(), "must ascend") {
		t.Errorf("a repeated key gives %v", refusal)
	}
	_, publishErr := b.Publish(Origin{})
	if err := errors.Join(err, publishErr, b.Close()); err != nil {
		t.Fatal(err)
	}
	s, err := Open(dir, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	c := s.Cursor()
	for n := range records {
		if got, found, err := c.Get(keyOf(n)); !found || err != nil || !bytes.Equal(got, valueOf(n)) {
			t.Fatalf("record %d: got %d bytes, %v, %v", n, len(got), found, err)
		}
	}
	c.Close()
	if err := s.Close(); err != nil {
		t.Error(err)
	}
}
