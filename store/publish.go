package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"

	"github.com/cockroachdb/pebble/vfs"
)

const (
	homeSuffix = ".cairn-build"
	lockName   = "lock"
)

// ErrBusy is wrapped by the error for a destination that is being compiled to.
var ErrBusy = errors.New("another compile is writing it")

// claim locks dest against other builds and clears what killed ones left.
func (b *Builder) claim(dest string) (err error) {
	if resolved, err := filepath.EvalSymlinks(dest); err == nil {
		dest = resolved
	}
	if b.dest, err = filepath.Abs(dest); err != nil {
		return err
	}
	if _, err := b.occupied(); err != nil {
		return err
	}
	b.home = filepath.Join(filepath.Dir(b.dest), "."+filepath.Base(b.dest)+homeSuffix)
	if err := os.MkdirAll(b.home, 0o755); err != nil {
		return fmt.Errorf("%s: cannot build a model there: %w", dest, err)
	}
	if b.lock, err = vfs.Default.Lock(filepath.Join(b.home, lockName)); err != nil {
		return fmt.Errorf("%s: %w (%w); wait for it or choose another path", dest, ErrBusy, err)
	}
	leftovers, err := os.ReadDir(b.home)
	for _, e := range leftovers {
		if e.Name() != lockName {
			err = errors.Join(err, os.RemoveAll(filepath.Join(b.home, e.Name())))
		}
	}
	if err != nil {
		return err
	}
	if b.work, err = os.MkdirTemp(b.home, "work"); err != nil {
		return err
	}
	b.stage = filepath.Join(b.work, "model")
	return os.MkdirAll(filepath.Join(b.stage, dbDir), 0o755)
}

// occupied reports whether dest exists, and fails unless it may be replaced.
func (b *Builder) occupied() (bool, error) {
	entries, err := os.ReadDir(b.dest)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err == nil && len(entries) == 0 {
		return true, nil
	}
	if !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == manifestName || e.Name() == dbDir }) {
		return true, fmt.Errorf("%s: exists and is not a Cairn model, so it will not be replaced; choose another path", b.dest)
	}
	// By name rather than by the manifest, which may be what is damaged.
	ours := regexp.MustCompile(`^(\.|cairn\.json|lm\d+\.(map|ngrams)|db|db/(\d+\.sst|CURRENT|(MANIFEST|OPTIONS)-\d+|marker\.[\w.-]+))$`)
	if err := fs.WalkDir(os.DirFS(b.dest), ".", func(name string, _ fs.DirEntry, err error) error {
		if err == nil && !ours.MatchString(name) {
			err = fmt.Errorf("%s: holds %q, which is not part of a model; move it or choose another path", b.dest, name)
		}
		return err
	}); err != nil {
		return true, err
	}
	if !b.force {
		return true, fmt.Errorf("%s: a model is already there (--force replaces it)", b.dest)
	}
	return true, nil
}

func (b *Builder) install() error {
	if err := errors.Join(syncDir(filepath.Join(b.stage, dbDir)), syncDir(b.stage), b.step()); err != nil {
		return err
	}
	exists, err := b.occupied()
	switch {
	case err != nil:
	case !exists:
		err = os.Rename(b.stage, b.dest)
	case exchange(b.stage, b.dest) != nil:
		err = b.replaceInTwoSteps()
	}
	if err != nil {
		return err
	}
	return syncDir(filepath.Dir(b.dest))
}

// replaceInTwoSteps serves file systems that cannot exchange two directories.
// The old model waits outside the build directory, so a kill between the steps
// does not lose it.
func (b *Builder) replaceInTwoSteps() error {
	old := b.dest + ".replaced-" + filepath.Base(b.work)
	if err := os.Rename(b.dest, old); err != nil {
		return err
	}
	if err := os.Rename(b.stage, b.dest); err != nil {
		return errors.Join(err, os.Rename(old, b.dest))
	}
	return os.RemoveAll(old)
}

func syncDir(dir string) error {
	if runtime.GOOS == "windows" { // which cannot sync a directory
		return nil
	}
	d, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(d.Sync(), d.Close())
}

// Close removes everything that the build made but did not publish.
func (b *Builder) Close() error {
	_ = b.closeTable() // only to stop its goroutine
	for f := range b.open {
		_ = f.Close() // some are closed already
	}
	if b.lock == nil {
		return nil
	}
	err := os.RemoveAll(b.work)
	// These two fail harmlessly if another build has just moved in, or where an
	// open file cannot be removed.
	_ = os.Remove(filepath.Join(b.home, lockName))
	_ = os.Remove(b.home)
	err = errors.Join(err, b.lock.Close())
	b.lock = nil
	return err
}
