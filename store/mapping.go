package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"sync/atomic"

	"github.com/edsrzf/mmap-go"
)

// A mapped file is its data followed by the CRC-32C of each block of the data.
// Blocks are checked when first used, so opening a large file costs nothing.
const (
	checkedBits = 16
	checkedSize = 1 << checkedBits
)

func mappedName(n int) string { return fmt.Sprint("lm", n, mappedSuffix) }

func blockChecksums(data []byte) []byte {
	var out []byte
	for block := range slices.Chunk(data, checkedSize) {
		out = binary.LittleEndian.AppendUint32(out, crc(block))
	}
	return out
}

// Mapping is a language model's read-only file. It is safe for concurrent use.
type Mapping struct {
	// Data may be trusted only where Intact has returned true. It is nil for a file
	// from PutStreamed, which is read with ReadAt: the system would keep far more
	// of a mapped file in memory than is used.
	Data []byte

	name    string
	region  mmap.MMap
	checked []atomic.Bool // by block; nil when there is nothing to check

	file *os.File // of a streamed file
	size int64

	failure atomic.Pointer[error] // the first
}

// InMemory returns a Mapping of data that needs no checking.
func InMemory(data []byte) *Mapping { return &Mapping{Data: data} }

// Map opens the file that PutMapped or PutStreamed stored as number n. Unlike the
// store's other methods it is not safe for concurrent use.
func (s *Store) Map(n int) (*Mapping, error) {
	for _, f := range s.Manifest.Files {
		if f.Name == streamedName(n) {
			m := &Mapping{name: f.Name, file: s.files[f.Name], size: f.Size}
			s.mappings = append(s.mappings, m)
			return m, nil
		}
	}
	name := mappedName(n)
	f := s.files[name]
	if f == nil {
		return nil, Damaged(s.dir, fmt.Errorf("%s is not in the manifest", name))
	}
	region, err := mmap.Map(f, mmap.RDONLY, 0)
	if err != nil {
		return nil, fmt.Errorf("%s: mapping %s: %w", s.dir, name, err)
	}
	blocks := (len(region) + checkedSize + 3) / (checkedSize + 4)
	m := &Mapping{Data: region[:max(0, len(region)-4*blocks)], name: name, region: region, checked: make([]atomic.Bool, blocks)}
	s.mappings = append(s.mappings, m)
	return m, nil
}

// Intact reports whether the 64 KiB block of Data around offset is undamaged.
func (m *Mapping) Intact(offset int) bool {
	return m.checked == nil || m.checked[offset>>checkedBits].Load() || m.check(offset>>checkedBits)
}

func (m *Mapping) check(block int) bool {
	data := m.Data[block<<checkedBits : min((block+1)<<checkedBits, len(m.Data))]
	if crc(data) != binary.LittleEndian.Uint32(m.region[len(m.Data)+4*block:]) {
		m.Fail(fmt.Errorf("the block at byte %d does not match its checksum", block<<checkedBits))
		return false
	}
	m.checked[block].Store(true)
	return true
}

// Size returns the number of bytes that ReadAt can read.
func (m *Mapping) Size() int64 {
	if m.file == nil {
		return int64(len(m.Data))
	}
	return m.size
}

// ReadAt implements io.ReaderAt. It checks nothing.
func (m *Mapping) ReadAt(p []byte, offset int64) (int, error) {
	if m.file == nil {
		return bytes.NewReader(m.Data).ReadAt(p, offset)
	}
	return m.file.ReadAt(p, offset)
}

// Fail notes that the file is damaged, for the store's Err to report.
func (m *Mapping) Fail(cause error) {
	err := fmt.Errorf("%s: %w", m.name, cause)
	m.failure.CompareAndSwap(nil, &err)
}

func (m *Mapping) err() error {
	if failure := m.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// Err reports whether any check of a mapping has failed so far.
func (s *Store) Err() error {
	for _, m := range s.mappings {
		if err := m.err(); err != nil {
			return Damaged(s.dir, err)
		}
	}
	return nil
}
