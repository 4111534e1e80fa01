package extsort

import (
	"bytes"
	"io"
)

// MemoryFile is a File that stays in memory, for tests of the sort's users.
type MemoryFile struct{ data []byte }

// NewMemoryFile returns an empty file. It suits NewSpace.
func NewMemoryFile() (*MemoryFile, error) { return &MemoryFile{}, nil }

// Write implements File.
func (f *MemoryFile) Write(p []byte) (int, error) {
	f.data = append(f.data, p...)
	return len(p), nil
}

// Reader implements File.
func (f *MemoryFile) Reader() io.Reader { return bytes.NewReader(f.data) }

// ReadAt implements File.
func (f *MemoryFile) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(f.data).ReadAt(p, offset)
}

// Remove implements File.
func (f *MemoryFile) Remove() error {
	f.data = nil
	return nil
}
