package compile

import (
	"os"
	"path/filepath"
	"slices"

	"cairn/compile/internal/config"
	"cairn/store/publish"
)

// warnOfRoom estimates the disk that a compile needs at its peak, from the sizes of its files. A stream has no size, and so counts for nothing.
func (j *job) warnOfRoom(dest string, system *config.System) {
	// The spool, the sorted runs and the model together take about this many bytes for each byte of text.
	const tableFactor, lmFactor = 1.2, 1.5
	var needed float64
	for _, table := range system.Tables {
		needed += tableFactor * textBytes(table.Path)
	}
	for _, lm := range system.LMs {
		needed += lmFactor * textBytes(lm.Path)
	}
	if warning := publish.CheckRoom(filepath.Dir(filepath.Clean(dest)), int64(needed)); warning != nil {
		j.opts.Warn(warning)
	}
}

// textBytes estimates a file's size as plain text.
func textBytes(path string) float64 {
	const usualCompression = 6
	info, err := os.Stat(path)
	switch {
	case err != nil || !info.Mode().IsRegular():
		return 0
	case slices.Contains([]string{".gz", ".bz2", ".xz", ".zst"}, filepath.Ext(path)):
		return usualCompression * float64(info.Size())
	}
	return float64(info.Size())
}
