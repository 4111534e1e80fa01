package store

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
)

// State compares a compile's input with the file that is at its path now. It
// returns unchanged, changed, missing, or stream for an input that cannot be read again.
func (s Source) State() string {
	if s.Path == "-" {
		return "stream"
	}
	f, err := os.Open(s.Path)
	if err != nil {
		return "missing"
	}
	defer func() { _ = f.Close() }()
	if info, err := f.Stat(); err != nil || info.Size() != s.Size {
		return "changed"
	}
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil || hex.EncodeToString(h.Sum(nil)) != s.SHA256 {
		return "changed"
	}
	return "unchanged"
}
