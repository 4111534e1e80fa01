package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"

	"github.com/cockroachdb/pebble"
)

// View reads a store as it was at one moment, for one goroutine. After a failure it finds nothing, and Close says why.
type View struct {
	store   *Writable
	opening *opening
	iter    *pebble.Iterator
	bound   []byte
	err     error
}

var errStoreClosed = errors.New("the store of learned pairs is closed")

// View returns a view, which the caller must Close.
func (w *Writable) View() *View {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.view()
}

func (o *opening) hasBlown() bool { return o.fuse != nil && o.fuse.blown() != nil }

// view needs mu.
func (w *Writable) view() *View {
	if err := w.leaveBlown(); err != nil {
		return &View{store: w, err: err}
	}
	v := &View{store: w, opening: w.current}
	v.iter, v.err = v.opening.db.NewIter(nil)
	if v.err == nil && v.opening.hasBlown() { // just now, so the iterator may have a table that was never written
		_ = v.iter.Close()
		return w.view()
	}
	v.opening.users++
	return v
}

// leaveBlown goes over to a copy of what is on disk, if a write has failed. It needs mu.
func (w *Writable) leaveBlown() error {
	if w.current == nil {
		return errStoreClosed
	}
	if !w.current.hasBlown() {
		return nil
	}
	onDisk, err := w.openCopy()
	if err == nil {
		w.replace(onDisk)
	}
	return err
}

// replace needs mu.
func (w *Writable) replace(o *opening) {
	_ = w.current.release() // which writes nothing
	w.current = o
}

// Scan yields the rest of the key, and the value, of each record whose key has a prefix, in order. Both are
// valid until the view's next use, which must not come during the scan. Some byte of the prefix must be below 0xFF.
func (v *View) Scan(prefix []byte) iter.Seq2[[]byte, []byte] { return v.ScanFrom(prefix, nil) }

// ScanFrom is Scan from the first record whose key goes on with at least rest.
func (v *View) ScanFrom(prefix, rest []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(rest, value []byte) bool) {
		if v.err != nil {
			return
		}
		v.bound = append(v.bound[:0], prefix...)
		for v.bound[len(v.bound)-1] == 0xff {
			v.bound = v.bound[:len(v.bound)-1]
		}
		v.bound[len(v.bound)-1]++
		v.iter.SetBounds(prefix, v.bound)
		for ok := v.iter.SeekGE(append(prefix[:len(prefix):len(prefix)], rest...)); ok; ok = v.iter.Next() {
			if !yield(v.iter.Key()[len(prefix):], v.iter.Value()) {
				return
			}
		}
		v.Fail(v.iter.Error())
	}
}

// Get returns a copy of a key's value, or nil. No other key may start with the key.
func (v *View) Get(key []byte) []byte {
	for _, value := range v.Scan(key) {
		return bytes.Clone(value)
	}
	return nil
}

// Fail notes damage that has been found, unless cause is nil.
func (v *View) Fail(cause error) {
	if cause != nil && v.err == nil {
		v.err = v.store.damaged(cause)
	}
}

// Err returns the view's first failure.
func (v *View) Err() error { return v.err }

// Close returns the view's first failure.
func (v *View) Close() error {
	if v.opening == nil {
		return v.err
	}
	if v.iter != nil {
		_ = v.iter.Close() // repeats an error that a scan has noted
	}
	v.store.mu.Lock()
	defer v.store.mu.Unlock()
	_ = v.opening.release() // which writes nothing, if a view is its last user
	v.opening = nil
	return v.err
}

// Change collects writes. Its View does not see them.
type Change struct {
	*View
	batch *pebble.Batch
}

// Set adds or replaces a record.
func (c *Change) Set(key, value []byte) { _ = c.batch.Set(key, value, nil) } // a plain batch does not fail

// Delete removes a record, if there is one.
func (c *Change) Delete(key []byte) { _ = c.batch.Delete(key, nil) }

// Update makes all the writes of collect, or none. If it returns nil, they are on disk, after one sync.
func (w *Writable) Update(collect func(*Change) error) error {
	if !w.CanWrite() {
		return fmt.Errorf("%s: %w", w.dir, ErrReadOnly)
	}
	w.writing.Lock()
	defer w.writing.Unlock()
	if err := w.resumeWriting(); err != nil {
		return err
	}
	c := &Change{View: w.View(), batch: new(pebble.Batch)}
	err := collect(c)
	if err = cmp.Or(c.Close(), err); err != nil || c.batch.Empty() {
		return err
	}
	return w.commit(c.batch)
}

// resumeWriting opens the database for writing again, if an earlier write has failed.
func (w *Writable) resumeWriting() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if err := w.leaveBlown(); err != nil || w.current.fuse != nil {
		return err
	}
	o, err := w.openForWriting()
	if err == nil {
		w.replace(o)
	}
	return err
}

func (w *Writable) commit(batch *pebble.Batch) (err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	defer recovered(&err)
	o := w.current
	if o.fuse == nil { // a write in the background has failed just now
		return w.cannotWrite(errors.New("the disk has failed"))
	}
	if err := cmp.Or(o.db.Apply(batch, pebble.Sync), o.fuse.blown()); err != nil {
		return w.cannotWrite(err)
	}
	return nil
}
