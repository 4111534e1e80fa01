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
	} else if target, linkErr := os.Readlink(filepath.Clean(dest)); linkErr == nil {
		return fmt.Errorf("%s: a link to %s, which does not exist; name that path, or remove the link", dest, target)
	}
	if b.dest, err = filepath.Abs(dest); err != nil {
		return err
	}
	if _, err := b.occupied(); err != nil {
		return err
	}
	if isMountPoint(b.dest) {
		return fmt.Errorf("%s: a mount point, and a model must be renamed into place; name a path inside it, such as %s", dest, filepath.Join(dest, "model"))
	}
	b.home = filepath.Join(filepath.Dir(b.dest), "."+filepath.Base(b.dest)+homeSuffix)
	if err := b.lockHome(); errors.Is(err, ErrBusy) {
		return fmt.Errorf("%s: %w; wait for it or choose another path", dest, err)
	} else if err != nil {
		return fmt.Errorf("%s: cannot build a model there (%w); choose another path, or remove %s if a compile left it", dest, err, b.home)
	}
	leftovers, err := os.ReadDir(b.home)
	for _, e := range leftovers {
		if e.Name() != lockName {
			err = errors.Join(err, removeTree(filepath.Join(b.home, e.Name())))
		}
	}
	if err != nil {
		return err
	}
	if b.work, err = os.MkdirTemp(b.home, "work"); err != nil {
		return err
	}
	b.stage = filepath.Join(b.work, "model")
	return os.MkdirAll(filepath.Join(b.stage, dbDir), 0o777)
}

// lockHome makes the build directory and locks it. A build that is just ending may
// remove it at any moment, and it is then made again.
func (b *Builder) lockHome() (err error) {
	const tries = 100
	for range tries {
		if err = os.MkdirAll(b.home, 0o777); err == nil {
			b.lock, err = lockFile(filepath.Join(b.home, lockName))
		}
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrExist) {
			break
		}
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

// discard removes what is left over once the new model is in place. A failure
// no longer harms the build.
func (b *Builder) discard(dir string) {
	if err := removeTree(dir); err != nil && b.warn != nil {
		b.warn(fmt.Errorf("the new model is in place, but %s could not be removed (%w); remove it yourself", dir, err))
	}
}

// occupied reports whether dest exists, and fails unless it may be replaced.
func (b *Builder) occupied() (bool, error) {
	entries, err := os.ReadDir(b.dest)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if isSystemLimit(err) {
		return true, err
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
	b.installed = true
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
	b.discard(old)
	return nil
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
	var err error
	if b.installed {
		b.discard(b.work) // which may hold the old model
	} else {
		err = os.RemoveAll(b.work)
	}
	// These two fail harmlessly if another build has just moved in, or where an
	// open file cannot be removed.
	_ = os.Remove(filepath.Join(b.home, lockName))
	_ = os.Remove(b.home)
	err = errors.Join(err, b.lock.Close())
	b.lock = nil
	return err
}
