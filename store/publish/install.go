package publish

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Publish puts the directory at its destination.
func (d *Directory) Publish() error {
	stage := d.Path("")
	if err := syncDirectories(stage); err != nil {
		return err
	}
	found, err := d.checkDestination()
	switch {
	case err != nil:
	case d.fills:
		return d.fill(stage)
	case found != nothing:
		err = d.replace(stage)
	default:
		err = os.Rename(stage, d.dest)
	}
	if err != nil {
		return err
	}
	d.published = true
	return SyncDirectory(filepath.Dir(d.dest))
}

func syncDirectories(root string) error {
	return filepath.WalkDir(root, func(path string, e fs.DirEntry, err error) error {
		if err != nil || !e.IsDir() {
			return err
		}
		return SyncDirectory(path)
	})
}

// replace puts the stage in the place of an old directory. That is one step where the file system
// can exchange two directories. Elsewhere the old directory is first moved aside. It waits outside the
// home, so that a kill between the two steps does not lose it.
func (d *Directory) replace(stage string) error {
	aside := d.dest + ".replaced-" + filepath.Base(d.claim.work)
	if exchange(stage, d.dest) == nil {
		d.discard(stage, aside)
		return nil
	}
	if err := os.Rename(d.dest, aside); err != nil {
		return err
	}
	if err := os.Rename(stage, d.dest); err != nil {
		return errors.Join(err, os.Rename(aside, d.dest))
	}
	d.discard(aside, aside)
	return nil
}

// discard removes the old directory. Someone may have put a file into it since it was checked,
// and it is then kept at the path aside.
func (d *Directory) discard(old, aside string) {
	if _, err := d.checkContents(old); err != nil {
		if old != aside {
			err = errors.Join(err, os.Rename(old, aside))
		}
		d.opts.Warn(fmt.Errorf("the old directory is kept as %s: %w", aside, err))
		return
	}
	if err := removeTree(old); err != nil {
		d.warnOfLeftover(old, err)
	}
}

// fill moves the stage's files into the empty destination. If one move fails, the others are undone.
func (d *Directory) fill(stage string) error {
	entries, err := os.ReadDir(stage)
	if err != nil {
		return err
	}
	for i, e := range entries {
		err := os.Rename(filepath.Join(stage, e.Name()), filepath.Join(d.dest, e.Name()))
		if err == nil {
			continue
		}
		for _, moved := range entries[:i] {
			err = errors.Join(err, os.Rename(filepath.Join(d.dest, moved.Name()), filepath.Join(stage, moved.Name())))
		}
		return err
	}
	d.published = true
	return SyncDirectory(d.dest)
}
