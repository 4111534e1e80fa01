package store

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/cockroachdb/pebble"
)

// A copy of a database has its log and its small files in memory, and its sstables open. It takes no lock, writes
// nothing to disk, and stays as it is whatever a writer does afterwards.

// openCopy tries again if a writer has changed which files the database has. A longer log does no harm.
func (w *Writable) openCopy() (*opening, error) {
	const tries = 200
	for range tries {
		before, err := w.listFiles()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", w.dir, err)
		}
		o, err := w.copyFiles(before)
		if after, _ := w.listFiles(); maps.Equal(before, after) {
			return o, err
		}
		if err == nil {
			_ = o.close() // it was only read
		}
	}
	return nil, fmt.Errorf("%s: the learned pairs change too quickly to be read; try again", w.dir)
}

// listFiles returns the names of the database's files, with the size of each manifest.
func (w *Writable) listFiles() (map[string]int64, error) {
	entries, err := os.ReadDir(w.dbPath())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	files := map[string]int64{}
	for _, e := range entries {
		// Closing the lock's file would release this process's lock.
		if e.Name() == "LOCK" || e.IsDir() {
			continue
		}
		files[e.Name()] = 0
		if info, err := e.Info(); err == nil && strings.HasPrefix(e.Name(), "MANIFEST") {
			files[e.Name()] = info.Size()
		}
	}
	return files, err
}

func (w *Writable) copyFiles(names map[string]int64) (*opening, error) {
	files, err := newOverlay()
	if err != nil {
		return nil, err
	}
	o := &opening{users: 1}
	for name := range names {
		if err := o.copyFile(files, path.Join(dbDir, name), filepath.Join(w.dbPath(), name)); err != nil {
			return nil, errors.Join(fmt.Errorf("%s: %w", w.dir, err), o.close())
		}
	}
	opts := withWritableSizes(files.options())
	defer opts.Cache.Unref()
	opts.ReadOnly = true
	err = o.open(dbDir, opts)
	if errors.Is(err, pebble.ErrDBDoesNotExist) && len(o.files) == 0 { // its writer has not got that far
		opts.ReadOnly = false
		err = o.open(dbDir, opts)
	}
	if err != nil {
		return nil, errors.Join(w.damaged(err), o.close())
	}
	return o, nil
}

func (o *opening) copyFile(files *overlay, name, from string) error {
	if !strings.HasSuffix(name, tableSuffix) {
		data, err := os.ReadFile(from)
		if err != nil {
			return err
		}
		return files.write(name, data)
	}
	f, err := os.Open(from)
	if err != nil {
		return err
	}
	o.files = append(o.files, f)
	return files.addTable(name, f)
}
