package store

import (
	"fmt"
	"io"
)

// A streamed file is a language model that may be larger than memory. It is
// written and read piece by piece, and carries checksums of its own.

func streamedName(n int) string { return fmt.Sprint("lm", n, streamedSuffix) }

// PutStreamed adds language model number n, with the bytes that write produces.
// It returns the file, which can be read until the model is published.
func (b *Builder) PutStreamed(n int, write func(io.Writer) error) (*Mapping, error) {
	out, err := b.create(streamedName(n))
	if err != nil {
		return nil, err
	}
	if err := write(out.buf); err != nil {
		return nil, err
	}
	if err := out.Finish(); err != nil {
		return nil, err
	}
	if err := b.addModelFile(out.entry); err != nil {
		return nil, err
	}
	file := &Mapping{name: out.entry.Name, file: out.file, size: out.entry.Size}
	b.streamed = append(b.streamed, file)
	return file, nil
}

func (b *Builder) addModelFile(f File) error {
	if err := b.flushRecords(); err != nil { // so that the digest has everything in the order of the calls
		return err
	}
	b.files = append(b.files, f)
	b.addToDigest([]byte(f.Name + f.SHA256))
	return nil
}

// closeStreamed fails if a streamed file did not read back as it was written,
// since whatever was computed from it is then wrong.
func (b *Builder) closeStreamed() error {
	for _, m := range b.streamed {
		if err := m.err(); err != nil {
			return fmt.Errorf("%s: %w; check the disk and compile again", b.dest, err)
		}
		if err := m.file.Close(); err != nil {
			return err
		}
	}
	return nil
}
