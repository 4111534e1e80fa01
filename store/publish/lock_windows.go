package publish

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// lockFile locks the file at path, which it creates, by opening it for this process alone. It gives
// ErrBusy if someone else has the lock. A locked file cannot be removed here.
func lockFile(path string) (io.Closer, error) {
	const sharingViolation = syscall.Errno(32)
	name, err := syscall.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	handle, err := syscall.CreateFile(name, syscall.GENERIC_READ|syscall.GENERIC_WRITE, 0, nil, syscall.OPEN_ALWAYS, syscall.FILE_ATTRIBUTE_NORMAL, 0)
	if errors.Is(err, sharingViolation) {
		return nil, ErrBusy
	}
	if err != nil {
		return nil, &fs.PathError{Op: "lock", Path: path, Err: err}
	}
	return removedOnClose{os.NewFile(uintptr(handle), path)}, nil
}

// removedOnClose is a lock file, which can be removed only once it is closed.
type removedOnClose struct{ *os.File }

func (f removedOnClose) Close() error {
	err := f.File.Close()
	// These fail harmlessly if another run has just moved in.
	_ = os.Remove(f.Name())
	_ = os.Remove(filepath.Dir(f.Name()))
	return err
}

func isMountPoint(string) bool { return false }
