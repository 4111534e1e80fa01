package store

import (
	"errors"
	"io/fs"
	"os"
	"sync"
)

// watch notices files that are written to while the store has them open. What was
// read before then is trusted and cached, so the two versions would be mixed.
type watch struct {
	mu      sync.Mutex
	seen    map[*os.File]fs.FileInfo // when each was last known to be right
	failure error
}

// Unchanged returns an error if a file has been overwritten since Open, and from then
// on. It takes a system call for each large file. One whose size or time has changed
// is verified, so that merely touching it does no harm.
func (s *Store) Unchanged() error {
	w := &s.watch
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.failure != nil {
		return w.failure
	}
	suspect := false
	for f, before := range w.seen {
		now, err := f.Stat()
		if err != nil {
			return Damaged(s.dir, err)
		}
		suspect = suspect || now.Size() != before.Size() || !now.ModTime().Equal(before.ModTime())
		w.seen[f] = now
	}
	if suspect && s.Verify() != nil {
		w.failure = Damaged(s.dir, errors.New("its files were overwritten while it was open; replace a model by renaming, or with compile --force"))
	}
	return w.failure
}
