package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cockroachdb/pebble"

	"cairn/store/publish"
)

// Store is an open model directory. It is safe for concurrent use.
type Store struct {
	Manifest Manifest

	dir      string
	files    map[string]*os.File
	mappings []*Mapping
	db       *pebble.DB
	watch    watch
}

// Open opens the model in dir for reading, with a block cache of cacheSize
// bytes. It holds every file open, so the model may be replaced meanwhile.
func Open(dir string, cacheSize int64) (*Store, error) {
	for {
		before, _ := os.Stat(dir)
		s := &Store{dir: dir, files: map[string]*os.File{}, watch: watch{seen: map[*os.File]fs.FileInfo{}}}
		err := s.open(cacheSize)
		if err == nil {
			return s, nil
		}
		_ = s.Close()
		// A model that was replaced just now lost its files under our hands.
		if after, _ := os.Stat(dir); before == nil || after == nil || os.SameFile(before, after) {
			return nil, err
		}
	}
}

func (s *Store) open(cacheSize int64) error {
	if publish.IsStaged(s.dir) {
		return fmt.Errorf("%s: left by an unfinished compile; compile again", s.dir)
	}
	root, err := os.OpenRoot(s.dir)
	if isSystemLimit(err) {
		return Damaged(s.dir, err)
	}
	if err != nil {
		return fmt.Errorf("%s: not a model directory (%w); make one with cairn compile", s.dir, errors.Unwrap(err))
	}
	defer func() { _ = root.Close() }()
	data, err := readIn(root, manifestName)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: not a model, or a damaged one (it has no %s); recompile it", s.dir, manifestName)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.dir, err)
	}
	if s.Manifest, err = decodeManifest(s.dir, data); err != nil {
		return err
	}
	files, err := newOverlay()
	if err != nil {
		return err
	}
	for _, f := range s.Manifest.Files {
		if err := s.openFile(root, f, files); errors.Is(err, errDangling) {
			return fmt.Errorf("%s: %w", s.dir, err)
		} else if err != nil {
			return Damaged(s.dir, err)
		}
	}
	if err := s.openDB(files, cacheSize); err != nil {
		return Damaged(s.dir, err)
	}
	return nil
}

var errDangling = errors.New("is a link to a file that does not exist; fetch that file, or correct the link")

// openIn opens a file of a model. Going through root keeps to one model even if it is
// replaced meanwhile. But root refuses links that leave it, as download caches make them.
func openIn(root *os.Root, name string) (*os.File, error) {
	f, err := root.Open(name)
	if err == nil || errors.Is(err, fs.ErrNotExist) || !filepath.IsLocal(name) {
		return f, err
	}
	f, err = os.Open(filepath.Join(root.Name(), name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s %w", name, errDangling)
	}
	return f, err
}

func readIn(root *os.Root, name string) ([]byte, error) {
	f, err := openIn(root, name)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(f)
	return data, errors.Join(err, f.Close())
}

func (s *Store) openFile(root *os.Root, want File, files *overlay) error {
	f, err := openIn(root, want.Name)
	if err != nil {
		return err
	}
	s.files[want.Name] = f
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if info.Size() != want.Size {
		return fmt.Errorf("%s has %d bytes instead of %d", want.Name, info.Size(), want.Size)
	}
	if tail, err := tailCRC(f, want.Size); err != nil || tail != want.Tail {
		return mismatch(want.Name)
	}
	switch filepath.Ext(want.Name) {
	case mappedSuffix, streamedSuffix:
		s.watch.seen[f] = info
		return nil
	case tableSuffix:
		s.watch.seen[f] = info
		return files.addTable(want.Name, f)
	}
	data, err := io.ReadAll(f)
	if err != nil || sum(data) != want.SHA256 {
		return mismatch(want.Name)
	}
	return files.write(want.Name, data)
}

func mismatch(name string) error { return fmt.Errorf("%s does not match its checksum", name) }

func (s *Store) openDB(files *overlay, cacheSize int64) (err error) {
	defer recovered(&err)
	opts := files.options()
	opts.ReadOnly = true
	opts.Cache = pebble.NewCache(cacheSize)
	defer opts.Cache.Unref()
	s.db, err = pebble.Open(dbDir, opts)
	return err
}

// Dir returns the path that the store was opened with.
func (s *Store) Dir() string { return s.dir }

// Usage estimates the bytes on disk of the records whose keys start with prefix.
func (s *Store) Usage(prefix byte) (int64, error) {
	n, err := s.db.EstimateDiskUsage([]byte{prefix}, []byte{prefix, 0xff, 0xff, 0xff, 0xff, 0xff})
	if err != nil {
		return 0, Damaged(s.dir, err)
	}
	return int64(n), nil
}

// Verify reads every byte of every file and compares it with the manifest.
func (s *Store) Verify() error {
	for _, f := range s.Manifest.Files {
		h := sha256.New()
		if _, err := io.Copy(h, io.NewSectionReader(s.files[f.Name], 0, f.Size)); err != nil {
			return Damaged(s.dir, err)
		}
		if hex.EncodeToString(h.Sum(nil)) != f.SHA256 {
			return Damaged(s.dir, mismatch(f.Name))
		}
	}
	return nil
}

// Close releases the store. Its cursors must be closed first, and its mappings
// are invalid afterwards.
func (s *Store) Close() (err error) {
	defer recovered(&err)
	if s.db != nil {
		err = s.db.Close()
	}
	for _, m := range s.mappings {
		if m.region != nil {
			err = errors.Join(err, m.region.Unmap())
		}
	}
	for _, f := range s.files {
		err = errors.Join(err, f.Close())
	}
	return err
}

// Cursor reads records for one goroutine. It reuses one Pebble iterator, which
// is at least twice as fast as a Get for each key.
type Cursor struct {
	store *Store
	iter  *pebble.Iterator
	bound []byte
}

// Cursor returns a new cursor, which the caller must Close.
func (s *Store) Cursor() *Cursor { return &Cursor{store: s} }

func (c *Cursor) setBounds(lower, upper []byte) (err error) {
	if c.iter == nil {
		if c.iter, err = c.store.db.NewIter(nil); err != nil {
			return err
		}
	}
	c.iter.SetBounds(lower, upper)
	return nil
}

func (c *Cursor) seek(key []byte) (record []byte, ok bool, err error) {
	defer recovered(&err)
	// Without bounds, Pebble answers a forward seek by first stepping through the
	// next few records, which reads blocks that are not needed.
	c.bound = append(append(c.bound[:0], key...), 0)
	if err := c.setBounds(key, c.bound); err != nil {
		return nil, false, err
	}
	if !c.iter.SeekGE(key) {
		return nil, false, c.iter.Error()
	}
	record, err = c.iter.ValueAndErr()
	return record, err == nil, err
}

// Get returns the payload that Put stored under key. It is valid until the
// cursor's next use.
func (c *Cursor) Get(key []byte) (payload []byte, ok bool, err error) {
	record, ok, err := c.seek(key)
	if ok {
		payload, err = binPayload(record)
	}
	if err != nil {
		c.Close() // an iterator must not be trusted after an error
		return nil, false, Damaged(c.store.dir, err)
	}
	return payload, ok, nil
}

// Keys returns the first keys that have a prefix, in order, and at most limit of them.
func (c *Cursor) Keys(prefix []byte, limit int) ([]string, error) {
	keys, err := c.scan(prefix, limit)
	if err != nil {
		c.Close()
		return nil, Damaged(c.store.dir, err)
	}
	return keys, nil
}

func (c *Cursor) scan(prefix []byte, limit int) (keys []string, err error) {
	defer recovered(&err)
	if err := c.setBounds(prefix, nil); err != nil {
		return nil, err
	}
	for ok := c.iter.SeekGE(prefix); ok && len(keys) < limit && bytes.HasPrefix(c.iter.Key(), prefix); ok = c.iter.Next() {
		keys = append(keys, string(c.iter.Key()))
	}
	return keys, c.iter.Error()
}

// Close releases the cursor's iterator; the cursor may be used again.
func (c *Cursor) Close() {
	if c.iter != nil {
		_ = c.iter.Close() // repeats an error that Get has returned
		c.iter = nil
	}
}
