package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/vfs"
)

// faultyDisk fails from some operation on, until it is mended. A write that fails is half done. It counts its syncs.
type faultyDisk struct {
	vfs.FS
	left, syncs atomic.Int64
}

func (d *faultyDisk) step() error {
	if d.left.Add(-1) < 0 {
		return syscall.ENOSPC
	}
	return nil
}

func (d *faultyDisk) mend() { d.left.Store(1 << 60) }

func (d *faultyDisk) Create(name string) (vfs.File, error) {
	if err := d.step(); err != nil {
		return nil, err
	}
	f, err := d.FS.Create(name)
	return faultyFile{f, d}, err
}

func (d *faultyDisk) Rename(oldName, newName string) error {
	if err := d.step(); err != nil {
		return err
	}
	return d.FS.Rename(oldName, newName)
}

type faultyFile struct {
	vfs.File
	disk *faultyDisk
}

func (f faultyFile) Write(p []byte) (int, error) {
	if err := f.disk.step(); err != nil {
		n, _ := f.File.Write(p[:len(p)/2])
		return n, err
	}
	return f.File.Write(p)
}

func (f faultyFile) Sync() error { return f.SyncData() }

func (f faultyFile) SyncData() error {
	f.disk.syncs.Add(1)
	return f.disk.step()
}

// putBoth writes a number under two keys, which must always agree.
func putBoth(w *Writable, n, padding int) error {
	return w.Update(func(c *Change) error {
		c.Set(fmt.Appendf(nil, "a%04d", n), make([]byte, padding))
		c.Set(fmt.Appendf(nil, "b%04d", n), nil)
		return nil
	})
}

func numbersIn(t *testing.T, w *Writable) string {
	t.Helper()
	v := w.View()
	var lists [2]string
	for i, prefix := range []string{"a", "b"} {
		for rest := range v.Scan([]byte(prefix)) {
			lists[i] += string(rest) + " "
		}
	}
	if err := v.Close(); err != nil || lists[0] != lists[1] {
		t.Fatalf("got %q, %v", lists, err)
	}
	return lists[0]
}

func numbersOnDisk(t *testing.T, dir string) string {
	t.Helper()
	reader, err := ReadWritable(dir)
	must(t, err)
	defer func() { must(t, reader.Close()) }()
	return numbersIn(t, reader)
}

// Once the disk has failed, nothing more reaches it. So this is also a kill at every step.
func TestAFailureAtAnyStepLosesNothingThatWasAcknowledged(t *testing.T) {
	const changes, padding = 6, 200 << 10 // which is enough for flushes and compactions
	for steps, hasFailed := int64(0), true; hasFailed; steps++ {
		dir := filepath.Join(t.TempDir(), "learned")
		disk := &faultyDisk{FS: vfs.Default}
		disk.left.Store(steps)
		w, err := openWritable(dir, disk)
		must(t, err)
		var acknowledged string
		for n := range changes {
			if err := putBoth(w, n, padding); err == nil {
				acknowledged += fmt.Sprintf("%04d ", n)
			} else if !errors.Is(err, errCannotWrite) {
				t.Fatalf("after %d steps: %v", steps, err)
			}
		}
		hasFailed = disk.left.Load() < 0
		if inUse, onDisk := numbersIn(t, w), numbersOnDisk(t, dir); !strings.HasPrefix(inUse, acknowledged) || inUse != onDisk {
			t.Fatalf("after %d steps, %q is acknowledged, %q in use and %q on disk", steps, acknowledged, inUse, onDisk)
		}
		disk.mend()
		must(t, errors.Join(putBoth(w, changes, 0), w.Close()))
		if got := numbersOnDisk(t, dir); !strings.HasPrefix(got, acknowledged) || !strings.HasSuffix(got, fmt.Sprint(changes, " ")) {
			t.Fatalf("after %d steps and a repair, %q is acknowledged and %q on disk", steps, acknowledged, got)
		}
	}
}

func TestAChangeTakesOneSync(t *testing.T) {
	disk := &faultyDisk{FS: vfs.Default}
	disk.mend()
	w, err := openWritable(t.TempDir(), disk)
	must(t, err)
	before := disk.syncs.Load()
	must(t, putBoth(w, 0, 1000))
	if syncs := disk.syncs.Load() - before; syncs != 1 {
		t.Errorf("there are %d syncs", syncs)
	}
	must(t, w.Close())
}

func TestReadersSeeWholeChangesWhileThereIsOneWriter(t *testing.T) {
	dir := t.TempDir()
	w, err := OpenWritable(dir)
	must(t, err)
	if _, err := OpenWritable(dir); !errors.Is(err, ErrBusy) {
		t.Errorf("a second writer gets %v", err)
	}
	var acknowledged atomic.Int64
	var writer sync.WaitGroup
	const changes = 150
	writer.Go(func() {
		for n := range changes {
			if err := putBoth(w, n, 50<<10); err != nil {
				t.Error(err)
			}
			acknowledged.Add(1)
		}
	})
	for before := 0; before < changes; {
		before = int(acknowledged.Load())
		if seen := min(len(strings.Fields(numbersIn(t, w))), len(strings.Fields(numbersOnDisk(t, dir)))); seen < before {
			t.Errorf("%d changes are seen after %d", seen, before)
		}
	}
	writer.Wait()
	must(t, w.Close())
}

func TestDamageToLearnedPairsIsReportedAndNotClearedAway(t *testing.T) {
	dir := t.TempDir()
	w, err := OpenWritable(dir)
	must(t, err)
	must(t, errors.Join(putBoth(w, 0, 0), w.Close()))
	markers, _ := filepath.Glob(filepath.Join(dir, "db", "marker.manifest*"))
	must(t, errors.Join(os.Remove(markers[0]), os.Remove(filepath.Join(dir, "db", "CURRENT"))))
	for _, open := range []func(string) (*Writable, error){OpenWritable, ReadWritable} {
		_, err := open(dir)
		if tables, _ := filepath.Glob(filepath.Join(dir, "db", "*.sst")); !strings.Contains(fmt.Sprint(err), "damaged") || len(tables) != 1 {
			t.Errorf("got %v, with the tables %v", err, tables)
		}
	}
	must(t, os.WriteFile(filepath.Join(dir, learnedName), []byte(`{"version": 2}`), 0o644))
	if _, err := OpenWritable(dir); !strings.Contains(fmt.Sprint(err), "of format 2") {
		t.Errorf("a newer store gives %v", err)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
