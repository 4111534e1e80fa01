package compile

import (
	"context"
	"io"

	"cairn/compile/internal/infile"
	"cairn/compile/internal/table"
	"cairn/compile/internal/toolkit"
	"cairn/index/text"
)

// IsBinaryTable reports whether a path is the directory of a packed grammar of Joshua, or
// of an OnDisk table of Moses. Compile and Prune read such a directory as they read text.
func IsBinaryTable(path string) bool { return toolkit.IsBinary(path) }

// tableText is an open table. A binary table has been turned back into text.
type tableText struct {
	*text.Reader
	// dialect is a binary table's dialect, and nil for any other table.
	dialect table.Dialect
	// leftOut counts the rules that were beyond the limit, once all have been read.
	leftOut int64
}

// openText opens a table. keep, if not 0, limits each list of a binary table.
func openText(ctx context.Context, files *infile.Set, path string, keep int) (*tableText, error) {
	binary, err := toolkit.OpenBinary(path)
	if err != nil {
		return nil, err
	}
	t := &tableText{}
	if binary == nil {
		t.Reader, err = files.Lines(ctx, "table", path)
		return t, err
	}
	for _, file := range binary.Files() {
		if err := files.Note(ctx, "table", file); err != nil {
			return nil, err
		}
	}
	t.dialect = binary.Dialect()
	opts := text.Options{Encoding: text.RawEncoding, MaxLine: files.Text.MaxLine}
	if binary.HasBytes() {
		opts.Encoding = files.Text.Encoding
	}
	t.Reader, err = files.Piped(ctx, path, opts, func(out io.Writer) (err error) {
		t.leftOut, err = binary.WriteText(out, keep)
		return err
	})
	return t, err
}
