package corpus

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"cairn/index/text"
)

// directory is an output that appears whole or not at all. It is filled under another name, beside its place.
type directory struct {
	path, partial string
	force         bool
	// isOurs says which files it may replace.
	isOurs func(name string) bool
}

// newDirectory returns one that the caller must discard, whether it is published or not.
func newDirectory(path string, force bool, isOurs func(name string) bool) (*directory, error) {
	d := &directory{path: filepath.Clean(path), force: force, isOurs: isOurs}
	if target, err := filepath.EvalSymlinks(d.path); err == nil {
		d.path = target
	}
	if err := d.checkPlace(); err != nil {
		return nil, err
	}
	d.partial = filepath.Join(filepath.Dir(d.path), fmt.Sprintf(".%s.%08x.partial", filepath.Base(d.path), rand.Uint32()))
	if err := os.MkdirAll(d.partial, 0o777); err != nil {
		return nil, text.FileError(path, err)
	}
	return d, nil
}

func (d *directory) checkPlace() error {
	entries, err := os.ReadDir(d.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return text.FileError(d.path, err)
	}
	for _, entry := range entries {
		if !d.isOurs(entry.Name()) {
			return fmt.Errorf("%s: the directory holds %s, which this step did not write; choose another", d.path, entry.Name())
		}
	}
	if len(entries) > 0 && !d.force {
		return fmt.Errorf("%s: a directory is already there (--force replaces it)", d.path)
	}
	return nil
}

func (d *directory) write(name string, write func(io.Writer) error) error {
	f, err := os.Create(filepath.Join(d.partial, name))
	if err != nil {
		return err
	}
	return cmp.Or(write(f), f.Sync(), f.Close())
}

func (d *directory) writeString(name, content string) error {
	return d.write(name, func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	})
}

// publish puts it in its place. An old one is moved aside first, and comes back if that fails.
func (d *directory) publish() error {
	if err := d.checkPlace(); err != nil {
		return err
	}
	old := d.partial + ".old"
	if err := os.Rename(d.path, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.Rename(d.partial, d.path); err != nil {
		_ = os.Rename(old, d.path) // there may have been none
		return err
	}
	return os.RemoveAll(old)
}

// discard removes what has not been published.
func (d *directory) discard() error { return os.RemoveAll(d.partial) }
