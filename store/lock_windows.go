package store

import (
	"errors"
	"io"
	"syscall"

	"github.com/cockroachdb/pebble/vfs"
)

// lockFile locks the file at path, which it creates. It gives ErrBusy if someone else
// has the lock. A locked file cannot be removed here.
func lockFile(path string) (io.Closer, error) {
	const sharingViolation = syscall.Errno(32)
	lock, err := vfs.Default.Lock(path)
	if errors.Is(err, sharingViolation) {
		return nil, ErrBusy
	}
	return lock, err
}

func isMountPoint(string) bool { return false }
