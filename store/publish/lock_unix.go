//go:build unix

package publish

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// lockFile locks the file at path, which it creates. It gives ErrBusy if someone else
// has the lock, and fs.ErrNotExist if the last holder removed the file meanwhile.
func lockFile(path string) (io.Closer, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	if err := lockOpenFile(f); err != nil {
		_ = f.Close() // nothing was written
		return nil, err
	}
	return f, nil
}

func lockOpenFile(f *os.File) error {
	err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return ErrBusy
	}
	if err != nil {
		return &fs.PathError{Op: "lock", Path: f.Name(), Err: err}
	}
	// A lock on a file that has been removed would exclude nobody.
	locked, err := f.Stat()
	if err != nil {
		return err
	}
	named, err := os.Stat(f.Name())
	if err == nil && !os.SameFile(locked, named) {
		return fs.ErrNotExist
	}
	return err
}

// isMountPoint asks to move a file that does not exist out of dir. Linux refuses a
// move between mounts before it looks for the file, so this finds bind mounts too.
func isMountPoint(dir string) bool {
	const absent = ".cairn-absent"
	return errors.Is(syscall.Rename(filepath.Join(dir, absent), filepath.Join(filepath.Dir(dir), absent)), syscall.EXDEV)
}
