package store

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/sstable"

	"cairn/store/publish"
)

// ErrBusy is wrapped by the error for a destination that another run is writing.
var ErrBusy = publish.ErrBusy

// BuildOptions configures a Builder.
type BuildOptions struct {
	// Force allows replacing an existing model.
	Force bool
	// Step, if set, is called before each operation on disk, from any
	// goroutine. Its error fails that operation, which is how a build is
	// cancelled and how tests inject faults.
	Step func() error
	// Warn, if set, is told of leftovers that could not be removed.
	Warn func(error)
}

// Builder writes a model beside its destination. Only Scratch is safe for
// concurrent use.
type Builder struct {
	dest string
	out  *publish.Directory
	step func() error

	mu   sync.Mutex
	open map[*os.File]bool

	queue    recordQueue
	table    *sstable.Writer
	tables   []*output
	files    []File
	streamed []*Mapping
	digest   hash.Hash
	record   []byte
}

// PutMapped adds language model number n, a file that readers map into memory.
//
// Deprecated: Only format version 1 has such files. Use PutStreamed.
func (b *Builder) PutMapped(n int, data []byte) error {
	f, err := b.writeFile(mappedName(n), data, blockChecksums(data))
	if err != nil {
		return err
	}
	return b.addModelFile(f)
}

// ingest has Pebble take in the sstables, then moves its files to the stage.
func (b *Builder) ingest() (err error) {
	defer recovered(&err)
	fs, err := newOverlay()
	if err != nil {
		return err
	}
	var names []string
	for _, t := range b.tables {
		names = append(names, t.entry.Name)
		if err := fs.addTable(t.entry.Name, t.file); err != nil {
			return err
		}
	}
	db, err := pebble.Open(dbDir, fs.options())
	if err != nil {
		return err
	}
	if err := errors.Join(db.Ingest(slices.Clone(names)), db.Close()); err != nil {
		return err
	}
	listed, err := fs.List(dbDir)
	if err != nil {
		return err
	}
	slices.Sort(listed)
	for _, name := range listed {
		name = path.Join(dbDir, name)
		data, err := fs.read(name)
		if err != nil {
			return err
		}
		var f File
		switch {
		case path.Base(name) == "LOCK", path.Ext(name) == ".log":
			continue // a reader needs neither
		case strings.HasSuffix(name, tableSuffix):
			t := b.tables[slices.Index(names, string(data))]
			f = t.entry
			f.Name = name
			err = errors.Join(t.file.Close(), b.step(), os.Rename(t.file.Name(), b.out.Path(name)))
		default:
			f, err = b.writeFile(name, data)
		}
		if err != nil {
			return err
		}
		b.files = append(b.files, f)
	}
	return nil
}

// Publish completes the model and puts it at its destination in one step.
func (b *Builder) Publish(origin Origin) (Manifest, error) {
	if err := b.flushRecords(); err != nil {
		return Manifest{}, err
	}
	if err := b.closeStreamed(); err != nil {
		return Manifest{}, err
	}
	if err := b.closeTable(); err != nil {
		return Manifest{}, err
	}
	if err := b.ingest(); err != nil {
		return Manifest{}, err
	}
	m := Manifest{Version: Version, Digest: hex.EncodeToString(b.digest.Sum(nil)), Origin: origin, Files: b.files}
	data, err := m.encode()
	if err != nil {
		return m, err
	}
	if _, err := b.writeFile(manifestName, data); err != nil {
		return m, err
	}
	if err := b.step(); err != nil {
		return m, err
	}
	return m, b.out.Publish()
}

// Create starts a model that Publish will put at dest. The caller must Close
// the builder.
func Create(dest string, opts BuildOptions) (*Builder, error) {
	// A model's files are known by their names, and not by the manifest, which may be what is damaged.
	parts := regexp.MustCompile(`^(cairn\.json|lm\d+\.(map|ngrams)|db|db/(\d+\.sst|CURRENT|(MANIFEST|OPTIONS)-\d+|marker\.[\w.-]+))$`)
	out, err := publish.NewDirectory(dest, publish.Options{Kind: "a Cairn model", IsPart: parts.MatchString, Force: opts.Force, Warn: opts.Warn})
	if err != nil {
		return nil, err
	}
	b := &Builder{dest: dest, out: out, step: opts.Step, digest: sha256.New(), open: map[*os.File]bool{}}
	if b.step == nil {
		b.step = func() error { return nil }
	}
	if err := os.Mkdir(out.Path(dbDir), 0o777); err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// Close removes everything that the build made but did not publish.
func (b *Builder) Close() error {
	b.queue.writer.Wait()
	_ = b.closeTable() // only to stop its goroutine
	for f := range b.open {
		_ = f.Close() // some are closed already
	}
	return b.out.Close()
}
