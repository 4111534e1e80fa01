package publish

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Spares fails if an output at dest would take the place of an input, by whatever name or link either is
// reached. An input or an old output that is a directory stands for all its files. A path that leads
// nowhere cannot be harmed, and nor can a pipe or a device.
func Spares(dest string, inputs ...string) error {
	replaced := filesAt(dest)
	if len(replaced) == 0 {
		return nil
	}
	for _, input := range inputs {
		for _, read := range filesAt(input) {
			for _, old := range replaced {
				if os.SameFile(read.info, old.info) {
					return fmt.Errorf("%s: the output would replace the input %s; choose another path", dest, read.path)
				}
			}
		}
	}
	return nil
}

type foundFile struct {
	path string
	info fs.FileInfo
}

// filesAt returns the regular file at a path, or the regular files that are in a directory or one level
// further down. No output or input of Cairn is deeper, and a directory that is named by mistake may be vast.
func filesAt(path string) (files []foundFile) {
	const levels = 2
	paths := []string{path}
	for level := 0; level <= levels; level++ {
		var inside []string
		for _, path := range paths {
			info, err := os.Stat(path)
			switch {
			case err != nil:
			case info.Mode().IsRegular():
				files = append(files, foundFile{path, info})
			case info.IsDir() && level < levels:
				entries, _ := os.ReadDir(path) // what cannot be listed is not read either
				for _, e := range entries {
					inside = append(inside, filepath.Join(path, e.Name()))
				}
			}
		}
		paths = inside
	}
	return files
}
