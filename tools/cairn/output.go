package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"cairn/store/publish"
)

// isStream reports whether path stands for something that is written to where it
// is: standard output, an open descriptor, a pipe or a device.
func isStream(path string) bool {
	descriptor := regexp.MustCompile(`^(/dev/std(out|err)|/(dev|proc/[^/]+)/fd/\d+)$`)
	if path == "" || path == "-" || descriptor.MatchString(filepath.Clean(path)) {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

// directoryBeside returns the directory of an output file, or "" for a stream.
func directoryBeside(path string) string {
	if isStream(path) {
		return ""
	}
	return filepath.Dir(path)
}

// refuseToReplace fails if path is an input. Unless force is set, it also fails if path is a file with something in it.
func (s *streams) refuseToReplace(path string, force bool, inputs ...string) error {
	if err := s.spare(path, inputs...); err != nil {
		return err
	}
	if force || isStream(path) {
		return nil
	}
	if info, err := os.Stat(path); err == nil && info.Size() > 0 {
		return fmt.Errorf("%s: a file is already there (--force replaces it)", path)
	}
	return nil
}

// writeTo gives write the named file, or standard output for "" and "-". A
// regular file appears only when whole, so it may be the input as well.
func writeTo(s *streams, path string, write func(io.Writer) error) error {
	extension := filepath.Ext(path)
	if extension == ".bz2" {
		return usagef("cannot write bzip2; use .gz, .xz or .zst")
	}
	return writeAsItIs(s, path, func(w io.Writer) error { return writeCompressed(w, extension, write) })
}

// writeAsItIs is writeTo without compression.
func writeAsItIs(s *streams, path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(s.out)
	}
	if !isStream(path) {
		return publish.File(path, write)
	}
	// Appending spares a file that the shell has opened with >>.
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	return errors.Join(write(f), f.Close())
}

func writeCompressed(f io.Writer, extension string, write func(io.Writer) error) (err error) {
	var w io.WriteCloser
	switch extension {
	case ".gz":
		w = gzip.NewWriter(f)
	case ".xz":
		w, err = xz.NewWriter(f)
	case ".zst":
		w, err = zstd.NewWriter(f)
	default:
		return write(f)
	}
	if err != nil {
		return err
	}
	return errors.Join(write(w), w.Close())
}
