package publish

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
)

const (
	homeSuffix = ".cairn-build"
	lockName   = "lock"
	workPrefix = "work"
	// stageName is the output's name in the work directory.
	stageName = "output"
)

func homeBeside(dest string) string {
	return filepath.Join(filepath.Dir(dest), "."+filepath.Base(dest)+homeSuffix)
}

// IsStaged reports whether a path is an output in a work directory, which has not been published.
func IsStaged(path string) bool {
	abs, err := filepath.Abs(path)
	return err == nil && strings.HasSuffix(filepath.Dir(filepath.Dir(abs)), homeSuffix)
}

// claim is one run's hold on the home of a destination.
type claim struct {
	home, work string
	lock       io.Closer // nil on a file system without locks
}

// claimHome locks a home, clears what killed runs left in it, and makes a work directory there.
func claimHome(home string) (*claim, error) {
	c := &claim{home: home}
	// Without a lock, a work directory may belong to a run that is still going. It is left alone.
	switch err := c.lockHome(); {
	case err == nil:
		if err := c.clearLeftovers(); err != nil {
			return nil, errors.Join(err, c.release())
		}
	case !isUnsupported(err):
		return nil, err
	}
	var err error
	if c.work, err = os.MkdirTemp(home, workPrefix); err != nil {
		return nil, errors.Join(err, c.release())
	}
	return c, nil
}

// isUnsupported reports whether an error says that the file system lacks an operation.
func isUnsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) || errors.Is(err, syscall.EINVAL)
}

// lockHome makes the home and locks it. A run that is just ending may remove the home
// at any moment, and it is then made again.
func (c *claim) lockHome() (err error) {
	const tries = 100
	for range tries {
		err = os.MkdirAll(c.home, 0o777)
		if err == nil {
			c.lock, err = lockFile(filepath.Join(c.home, lockName))
		}
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrExist) {
			break
		}
	}
	return err
}

func (c *claim) clearLeftovers() error {
	isWork := regexp.MustCompile(`^` + workPrefix + `\d+$`).MatchString
	entries, err := os.ReadDir(c.home)
	for _, e := range entries {
		if isWork(e.Name()) {
			err = errors.Join(err, removeTree(filepath.Join(c.home, e.Name())))
		}
	}
	return err
}

// release removes the work directory and the home, and unlocks the destination.
func (c *claim) release() (err error) {
	if c.work != "" {
		err = removeTree(c.work)
	}
	// These two fail harmlessly if another run has just moved in, or where an
	// open file cannot be removed.
	_ = os.Remove(filepath.Join(c.home, lockName))
	_ = os.Remove(c.home)
	if c.lock != nil {
		err = errors.Join(err, c.lock.Close())
	}
	return err
}

// removeTree is os.RemoveAll for directories that may have been made read-only.
func removeTree(dir string) error {
	_ = filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		if err == nil && e.IsDir() {
			_ = os.Chmod(path, 0o700) // RemoveAll reports what this leaves undone
		}
		return nil
	})
	return os.RemoveAll(dir)
}
