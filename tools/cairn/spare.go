package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"cairn/index"
	"cairn/store/publish"
)

// spare fails if writing to an output would harm an input. Either may be "-" for a standard stream, which
// the shell may have connected to a file, and the output may be "" for the same.
func (s *streams) spare(output string, inputs ...string) error {
	written := infoOf(s.outFile)
	name := "standard output"
	if output != "" && output != "-" {
		if err := publish.Spares(output, slices.DeleteFunc(slices.Clone(inputs), func(path string) bool { return path == "-" })...); err != nil {
			return err
		}
		written, _ = os.Stat(output) // a new file is no input
		name = output
	}
	if written == nil || !written.Mode().IsRegular() {
		return nil
	}
	for _, input := range inputs {
		read, _ := os.Stat(input) // a missing input is reported when it is opened
		if input == "-" {
			read = infoOf(s.inFile)
			input = "standard input"
		}
		if read != nil && os.SameFile(read, written) {
			return fmt.Errorf("%s: the output would be written to the input %s; choose another path", name, input)
		}
	}
	return nil
}

// infoOf returns nil for a stream that is not an open file.
func infoOf(stream *os.File) os.FileInfo {
	info, _ := stream.Stat()
	return info
}

// filesOfModel returns the model's own files. A user may keep others in its directory.
func filesOfModel(dir string) (paths []string) {
	_ = withModel(dir, func(m *index.Model) error { // a model that does not open is reported by its command
		paths = append(paths, filepath.Join(dir, "cairn.json"))
		for _, f := range m.Store.Manifest.Files {
			paths = append(paths, filepath.Join(dir, f.Name))
		}
		return nil
	})
	return paths
}

// sourcesOfModel returns the files that a model was compiled from.
func sourcesOfModel(dir string) (paths []string) {
	_ = withModel(dir, func(m *index.Model) error {
		for _, source := range m.Store.Manifest.Sources {
			paths = append(paths, source.Path)
		}
		return nil
	})
	return paths
}

// inputs returns the files that a decoder with these flags reads.
func (d *decoderFlags) inputs(model string) []string {
	return append(filesOfModel(model), d.WeightsFile, d.GlossaryFile, d.learnedDir)
}
