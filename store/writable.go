package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"sync"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/vfs"

	"cairn/store/publish"
)

// A store of learned pairs is a directory:
//
//	learned.json    its format
//	db/             a Pebble database, which has a log
const (
	learnedName    = "learned.json"
	learnedVersion = 1
)

type learnedFormat struct {
	Version int `json:"version"`
}

// ErrReadOnly is wrapped by the error for a change to a store that was opened for reading.
var ErrReadOnly = errors.New("the store is open for reading only")

// Writable is a store that changes. It is safe for concurrent use.
type Writable struct {
	dir  string
	disk vfs.FS
	lock *pebble.Lock // nil for a reader

	// writing is held for a whole change.
	writing sync.Mutex
	// mu guards the fields below it. It is held while a change is committed, so that no view
	// sees a change that might yet fail.
	mu      sync.Mutex
	current *opening
}

// opening is one opening of the database, with the views that still use it.
type opening struct {
	db *pebble.DB
	// fuse is nil if the database is a copy, which cannot be written.
	fuse *fuse
	// files are the sstables of a copy.
	files []*os.File
	users int
}

// OpenWritable opens the store in dir for one writer, and makes it if dir is missing or empty.
func OpenWritable(dir string) (*Writable, error) { return openWritable(dir, vfs.Default) }

func openWritable(dir string, disk vfs.FS) (w *Writable, err error) {
	if err := makeLearned(dir); err != nil {
		return nil, err
	}
	w = &Writable{dir: dir, disk: disk}
	if err := os.MkdirAll(w.dbPath(), 0o777); err != nil {
		return nil, fmt.Errorf("%s: cannot write there: %w", dir, errors.Unwrap(err))
	}
	if err := publish.SyncDirectory(dir); err != nil {
		return nil, err
	}
	w.lock, err = pebble.LockDirectory(w.dbPath(), vfs.Default)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%s: cannot write there: %w", dir, pathErr.Err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w; if that is a server, send it the pairs with POST /learn", dir, ErrBusy)
	}
	w.current, err = w.openForWriting()
	if errors.Is(err, errCannotWrite) {
		w.current, err = w.openCopy() // so a full disk does not keep the pairs from being used
	}
	if err != nil {
		return nil, errors.Join(err, w.lock.Close())
	}
	return w, nil
}

// ReadWritable opens the store in dir as it is now. A writer may hold it meanwhile.
func ReadWritable(dir string) (w *Writable, err error) {
	if err := checkLearned(dir); err != nil {
		return nil, err
	}
	w = &Writable{dir: dir}
	if w.current, err = w.openCopy(); err != nil {
		return nil, err
	}
	return w, nil
}

// CanWrite reports whether the store was opened for writing.
func (w *Writable) CanWrite() bool { return w.lock != nil }

func (w *Writable) dbPath() string { return filepath.Join(w.dir, dbDir) }

func makeLearned(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, learnedName)); err == nil {
		return checkLearned(dir)
	}
	out, err := publish.NewDirectory(dir, publish.Options{Kind: "a store of learned pairs", MayFill: true})
	if err != nil {
		return err
	}
	err = out.WriteFile(learnedName, func(w io.Writer) error { return json.NewEncoder(w).Encode(learnedFormat{learnedVersion}) })
	if err == nil {
		err = out.Publish()
	}
	return errors.Join(err, out.Close())
}

func checkLearned(dir string) error {
	data, err := os.ReadFile(filepath.Join(dir, learnedName))
	if err != nil {
		return fmt.Errorf("%s: not a store of learned pairs (%w); cairn learn makes one", dir, err)
	}
	var format learnedFormat
	switch err := json.Unmarshal(data, &format); {
	case err != nil || format.Version < 1:
		return damagedLearned(dir, errors.New(learnedName+" is malformed"))
	case format.Version > learnedVersion:
		return fmt.Errorf("%s: the learned pairs are of format %d, and this release reads up to %d; upgrade Cairn", dir, format.Version, learnedVersion)
	}
	return nil
}

func damagedLearned(dir string, cause error) error {
	return fmt.Errorf("%s: the learned pairs are damaged (%w); restore them from a backup", dir, cause)
}

// damaged returns the error for a store in which cause was found.
func (w *Writable) damaged(cause error) error { return damagedLearned(w.dir, cause) }

// withWritableSizes keeps the memory of a database small, whatever it holds.
func withWritableSizes(opts *pebble.Options) *pebble.Options {
	opts.MemTableSize = 512 << 10
	opts.Cache = pebble.NewCache(2 << 20)
	opts.Levels = []pebble.LevelOptions{{BlockSize: blockSize, IndexBlockSize: 4 << 10, TargetFileSize: 8 << 20}}
	opts.L0CompactionThreshold = 2
	opts.L0StopWritesThreshold = math.MaxInt32 // a write must not wait for compactions that keep failing
	return opts
}

var errCannotWrite = errors.New("the pairs cannot be written")

func (w *Writable) cannotWrite(cause error) error {
	return fmt.Errorf("%s: %w (%w); all that was learned before is kept", w.dir, errCannotWrite, cause)
}

func (w *Writable) openForWriting() (o *opening, err error) {
	tables, _ := filepath.Glob(filepath.Join(w.dbPath(), "*"+tableSuffix))
	o = &opening{fuse: &fuse{FS: w.disk}, users: 1}
	opts := withWritableSizes(&pebble.Options{
		FS: o.fuse, Lock: w.lock, Logger: quiet{}, FormatMajorVersion: pebble.FormatFlushableIngest,
		// A new database would take the tables of a damaged database for leftovers, and remove them.
		ErrorIfNotExists: len(tables) > 0,
		EventListener:    &pebble.EventListener{BackgroundError: o.fuse.blow},
	})
	defer opts.Cache.Unref()
	err = o.open(w.dbPath(), opts)
	if cause := o.fuse.blown(); cause != nil {
		_ = o.close() // which writes nothing
		return nil, w.cannotWrite(cause)
	}
	if err != nil {
		return nil, w.damaged(err)
	}
	return o, nil
}

func (o *opening) open(path string, opts *pebble.Options) (err error) {
	defer recovered(&err)
	o.db, err = pebble.Open(path, opts)
	return err
}

func (o *opening) close() (err error) {
	defer recovered(&err)
	for _, f := range o.files {
		defer func() { _ = f.Close() }() // it was only read
	}
	if o.db == nil {
		return nil
	}
	return o.db.Close()
}

// release needs mu.
func (o *opening) release() error {
	o.users--
	if o.users > 0 {
		return nil
	}
	return o.close()
}

// Close releases the store. Its views must be closed first.
func (w *Writable) Close() error {
	w.writing.Lock()
	defer w.writing.Unlock()
	w.mu.Lock()
	defer w.mu.Unlock()
	o := w.current
	if o == nil {
		return nil
	}
	w.current = nil
	// A damaged end of the log looks like a write that a crash cut short. So the log is emptied into a table, where damage shows.
	if o.fuse != nil && o.fuse.blown() == nil {
		_ = o.db.Flush() // the log has everything, if this fails
	}
	err := o.release()
	if w.lock != nil {
		err = errors.Join(err, w.lock.Close())
	}
	return err
}
