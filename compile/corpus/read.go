package corpus

import (
	"context"

	"cairn/compile/corpus/internal/layout"
	"cairn/index/text"
)

// ReadOptions configures Read. Its fields are as in PrepareOptions.
type ReadOptions struct {
	Options
	Languages, Columns []string
	Note               func(line string)
}

// Read calls visit for each pair of a corpus, whose paths are as for Prepare. It passes over blank rows, and fails at
// a pair that is malformed. place says where a pair is.
func Read(ctx context.Context, paths []string, opts ReadOptions, visit func(source, target string, place text.Error) error) error {
	prepare := PrepareOptions{Options: opts.Options, Languages: opts.Languages, Columns: opts.Columns, Note: opts.Note}
	if err := prepare.complete(); err != nil {
		return err
	}
	config, err := prepare.config(paths)
	if err != nil {
		return badOption(err)
	}
	return prepare.newTexts(config.Note).rowsIn(ctx, corpusRole, paths)(func(row layout.Row) error {
		if err := row.Flaw(); err != nil || text.Trim(row[0].Text+row[1].Text) == "" {
			return err
		}
		return visit(row[0].Text, row[1].Text, text.Error{File: row[0].File, Line: row[0].Line})
	})
}
