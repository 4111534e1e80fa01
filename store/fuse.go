package store

import (
	"errors"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/vfs"
)

// fuse keeps failed writes from Pebble, which would end the process. The first failure blows it. From then on it
// changes nothing on disk, and reports success. So the disk is left as a crash at that moment would leave it, and Pebble
// is built to recover from a crash. Its user must ask whether it has blown before it trusts a write.
type fuse struct {
	vfs.FS
	cause atomic.Pointer[error]
}

// blown returns the failure, or nil.
func (f *fuse) blown() error {
	if cause := f.cause.Load(); cause != nil {
		return *cause
	}
	return nil
}

func (f *fuse) blow(cause error) { f.cause.CompareAndSwap(nil, &cause) }

// Open hides that a table is missing, which is as fatal to Pebble. After the fuse has blown, that is so for any new table.
func (f *fuse) Open(name string, opts ...vfs.OpenOption) (vfs.File, error) {
	const pause = 20 * time.Millisecond // since Pebble tries a failed compaction again at once
	if !strings.HasSuffix(name, tableSuffix) {
		return f.FS.Open(name, opts...)
	}
	if f.blown() != nil {
		time.Sleep(pause)
	}
	file, err := f.FS.Open(name, opts...)
	if err != nil {
		return nil, errors.New(err.Error())
	}
	return file, nil
}

// change does something to the disk, unless the fuse has blown.
func (f *fuse) change(do func() error) error {
	if f.blown() != nil {
		return nil
	}
	if err := do(); err != nil {
		f.blow(err)
	}
	return nil
}

// newFile returns a file that is written through the fuse.
func (f *fuse) newFile(open func() (vfs.File, error)) (vfs.File, error) {
	file := fusedFile{File: vfs.NewMemFile(nil), fuse: f}
	_ = f.change(func() error {
		opened, err := open()
		if err == nil {
			file.File = opened
		}
		return err
	})
	return file, nil
}

func (f *fuse) Create(name string) (vfs.File, error) {
	return f.newFile(func() (vfs.File, error) { return f.FS.Create(name) })
}

func (f *fuse) OpenDir(name string) (vfs.File, error) {
	return f.newFile(func() (vfs.File, error) { return f.FS.OpenDir(name) })
}

// ReuseForWrite makes a new file, so that a log never ends in the records of an older log.
func (f *fuse) ReuseForWrite(oldName, newName string) (vfs.File, error) {
	_ = f.Remove(oldName)
	return f.Create(newName)
}

func (f *fuse) Link(oldName, newName string) error {
	return f.change(func() error { return f.FS.Link(oldName, newName) })
}

func (f *fuse) Rename(oldName, newName string) error {
	return f.change(func() error { return f.FS.Rename(oldName, newName) })
}

// Remove fails harmlessly, since Pebble removes only what it no longer needs.
func (f *fuse) Remove(name string) error {
	if f.blown() != nil {
		return nil
	}
	return f.FS.Remove(name)
}

func (f *fuse) MkdirAll(dir string, perm os.FileMode) error {
	return f.change(func() error { return f.FS.MkdirAll(dir, perm) })
}

type fusedFile struct {
	vfs.File
	fuse *fuse
}

func (f fusedFile) Write(p []byte) (int, error) {
	return len(p), f.fuse.change(func() error {
		_, err := f.File.Write(p)
		return err
	})
}

func (f fusedFile) Sync() error     { return f.fuse.change(f.File.Sync) }
func (f fusedFile) SyncData() error { return f.fuse.change(f.File.SyncData) }

func (f fusedFile) SyncTo(int64) (isFullSync bool, err error) { return true, f.SyncData() }

// Preallocate does nothing, so that a nearly full disk is used to its end.
func (f fusedFile) Preallocate(_, _ int64) error { return nil }

func (f fusedFile) Close() error {
	err := f.File.Close()
	return f.fuse.change(func() error { return err })
}
