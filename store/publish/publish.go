// Package publish is the one way in which Cairn writes a file or a directory.
//
// An output is written under a lock, in a hidden directory beside its destination. That is the
// destination's home:
//
//	out/lm.arpa                           the destination
//	out/.lm.arpa.cairn-build/             its home
//	out/.lm.arpa.cairn-build/lock
//	out/.lm.arpa.cairn-build/work123/     one run's work directory, which has the output so far
//
// The finished output is synced, and then renamed to its destination. So it appears whole or not
// at all. A killed run leaves its work directory, which the next run to that destination removes.
// Nothing else is ever removed, but for an old output that the caller allows to be replaced.
package publish

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// ErrBusy is wrapped by the error for a destination that is locked.
var ErrBusy = errors.New("another run of cairn is writing it")

// File makes the file at path from what write writes. Until write has returned, any old file
// stays as it is, and may be read. It then hands on its permissions.
func File(path string, write func(io.Writer) error) (err error) {
	dest := path
	if target, err := filepath.EvalSymlinks(path); err == nil {
		dest = target
	}
	if _, err := os.Stat(filepath.Dir(dest)); err != nil {
		return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	c, err := claimHome(homeBeside(dest))
	if err != nil {
		return refusal(path, err)
	}
	defer func() { err = errors.Join(err, c.release()) }()
	staged := filepath.Join(c.work, stageName)
	err = writeSynced(staged, func(f *os.File) error {
		if old, err := os.Stat(dest); err == nil {
			_ = f.Chmod(old.Mode().Perm()) // not every file system has modes
		}
		return write(f)
	})
	if err != nil {
		return err
	}
	if err := os.Rename(staged, dest); err != nil {
		return err
	}
	return SyncDirectory(filepath.Dir(dest))
}

// refusal explains why a destination's home could not be claimed.
func refusal(dest string, cause error) error {
	if errors.Is(cause, ErrBusy) {
		return fmt.Errorf("%s: %w; wait for it or choose another path", dest, cause)
	}
	return fmt.Errorf("%s: cannot write there (%w); choose another path", dest, cause)
}

// writeSynced makes a new file, and returns once it is safely on disk.
func writeSynced(path string, write func(*os.File) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err := write(f); err != nil {
		return errors.Join(err, f.Close())
	}
	return errors.Join(f.Sync(), f.Close())
}

// SyncDirectory puts a directory's list of names safely on disk, where the system can.
func SyncDirectory(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	d, err := os.Open(dir)
	if errors.Is(err, fs.ErrPermission) { // a directory may allow writing and not reading
		return nil
	}
	if err != nil {
		return err
	}
	err = d.Sync()
	if isUnsupported(err) {
		err = nil
	}
	return errors.Join(err, d.Close())
}
