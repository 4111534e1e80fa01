package compile

import (
	"os"
	"path/filepath"
	"slices"

	"cairn/compile/internal/config"
	"cairn/store/publish"
)

func (j *job) warnOfRoom(dest string, system *config.System) {
	if warning := publish.CheckRoom(filepath.Dir(filepath.Clean(dest)), diskNeeded(system)); warning != nil {
		j.opts.Warn(warning)
	}
}

// diskNeeded estimates the disk that a compile needs at its peak. The spool, the sorted runs and the model together
// take a little less than the tables and language models do as plain text.
func diskNeeded(system *config.System) (needed int64) {
	for _, table := range system.Tables {
		needed += textBytes(table.Path)
	}
	for _, lm := range system.LMs {
		needed += textBytes(lm.Path)
	}
	return needed
}

// textBytes estimates a file's size as plain text. A stream has no size, and so counts for nothing.
func textBytes(path string) int64 {
	const usualCompression = 6
	info, err := os.Stat(path)
	switch {
	case err != nil || !info.Mode().IsRegular():
		return 0
	case slices.Contains([]string{".gz", ".bz2", ".xz", ".zst"}, filepath.Ext(path)):
		return usualCompression * info.Size()
	}
	return info.Size()
}
