package corpus

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// temporaries makes the temporary files of one step. It is safe for concurrent use.
type temporaries struct {
	dir   string
	fault func() error

	mu   sync.Mutex
	open map[*temporary]bool
}

// temporary implements extsort.File.
type temporary struct {
	owner *temporaries
	file  *os.File
	size  int64
	// named says that the file still has a name in its directory.
	named bool
}

func (o *Options) temporaries() *temporaries {
	return &temporaries{dir: o.TempDir, fault: o.fault, open: map[*temporary]bool{}}
}

func (all *temporaries) create() (*temporary, error) {
	if err := all.fault(); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp(all.dir, ".cairn-temporary-")
	if err != nil {
		return nil, fmt.Errorf("making a temporary file: %w", err)
	}
	// Where an open file can lose its name, not even a killed process leaves it behind.
	t := &temporary{owner: all, file: file, named: os.Remove(file.Name()) != nil}
	all.mu.Lock()
	defer all.mu.Unlock()
	all.open[t] = true
	return t, nil
}

// removeAll removes the files that are left. Nothing may be using them.
func (all *temporaries) removeAll() (err error) {
	for t := range all.open {
		err = errors.Join(err, t.Remove())
	}
	return err
}

func (t *temporary) Write(p []byte) (int, error) {
	if err := t.owner.fault(); err != nil {
		return 0, err
	}
	n, err := t.file.Write(p)
	t.size += int64(n)
	return n, err
}

func (t *temporary) ReadAt(p []byte, offset int64) (int, error) { return t.file.ReadAt(p, offset) }

func (t *temporary) Reader() io.Reader { return io.NewSectionReader(t.file, 0, t.size) }

func (t *temporary) Remove() error {
	t.owner.mu.Lock()
	delete(t.owner.open, t)
	t.owner.mu.Unlock()
	err := t.file.Close()
	if t.named {
		err = errors.Join(err, os.Remove(t.file.Name()))
	}
	return err
}
