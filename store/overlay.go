package store

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/vfs"
)

// overlay is the file system that Pebble sees. Pebble's small files live in
// memory, and each sstable is a stub that names an already open file. So Pebble
// takes no lock on disk, cannot fail to write (which it treats as fatal), and
// keeps reading a model that has since been replaced.
type overlay struct {
	*vfs.MemFS
	tables map[string]*os.File // by stub content; owned by the caller
}

func newOverlay() (*overlay, error) {
	o := &overlay{vfs.NewMem(), map[string]*os.File{}}
	return o, o.MkdirAll(dbDir, 0o755)
}

func (o *overlay) write(name string, data []byte) error {
	f, err := o.Create(name)
	if err != nil {
		return err
	}
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.Close()
}

func (o *overlay) read(name string) ([]byte, error) {
	f, err := o.MemFS.Open(name)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(f)
	if err != nil {
		return nil, err
	}
	return data, f.Close()
}

func (o *overlay) addTable(name string, f *os.File) error {
	o.tables[name] = f
	return o.write(name, []byte(name))
}

func (o *overlay) table(name string) (*os.File, error) {
	stub, err := o.read(name)
	return o.tables[string(stub)], err
}

// Open implements vfs.FS.
func (o *overlay) Open(name string, opts ...vfs.OpenOption) (vfs.File, error) {
	stub, err := o.MemFS.Open(name, opts...)
	if err != nil || !strings.HasSuffix(name, tableSuffix) {
		return stub, err
	}
	f, err := o.table(name)
	return tableFile{stub, f}, err
}

// Stat implements vfs.FS.
func (o *overlay) Stat(name string) (os.FileInfo, error) {
	if !strings.HasSuffix(name, tableSuffix) {
		return o.MemFS.Stat(name)
	}
	f, err := o.table(name)
	if err != nil {
		return nil, err
	}
	return f.Stat()
}

type tableFile struct {
	vfs.File
	real *os.File
}

func (t tableFile) ReadAt(p []byte, off int64) (int, error) { return t.real.ReadAt(p, off) }
func (t tableFile) Stat() (os.FileInfo, error)              { return t.real.Stat() }

func (o *overlay) options() *pebble.Options {
	return &pebble.Options{
		FS:                          o,
		Logger:                      quiet{},
		FormatMajorVersion:          pebble.FormatFlushableIngest,
		DisableAutomaticCompactions: true,
		DisableWAL:                  true,
		MemTableSize:                64 << 10, // never written to
	}
}

// quiet keeps Pebble from printing or exiting; see recovered.
type quiet struct{}

func (quiet) Infof(string, ...any)              {}
func (quiet) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }

// recovered, when deferred, turns Pebble's panics into an error.
func recovered(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("pebble: %v", r)
	}
}
