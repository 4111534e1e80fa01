package store

import (
	"encoding/binary"
	"fmt"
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

// Mapping is a read-only file in memory. It is safe for concurrent use.
type Mapping struct {
	// Data may be trusted only where Intact has returned true.
	Data []byte

	name    string
	region  mmap.MMap
	checked []atomic.Bool // by block; nil when there is nothing to check
	damaged atomic.Bool
}

// InMemory returns a Mapping of data that needs no checking.
func InMemory(data []byte) *Mapping { return &Mapping{Data: data} }

// Map maps the file that PutMapped stored as number n. Unlike the store's other
// methods it is not safe for concurrent use.
func (s *Store) Map(n int) (*Mapping, error) {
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
		m.damaged.Store(true)
		return false
	}
	m.checked[block].Store(true)
	return true
}

// Err reports whether any check of a mapping has failed so far.
func (s *Store) Err() error {
	for _, m := range s.mappings {
		if m.damaged.Load() {
			return Damaged(s.dir, mismatch(m.name))
		}
	}
	return nil
}
