package corpus

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"cairn/compile/corpus/internal/layout"
	"cairn/compile/corpus/internal/prepare"
	"cairn/compile/internal/infile"
	"cairn/index/pairs"
	"cairn/index/text"
	"cairn/store"
	"cairn/store/publish"
)

// role says what a text is for. It is spelled as the flag that names the text.
type role string

const (
	corpusRole role = "corpus"
	devRole    role = "dev"
	lmTextRole role = "lm-text"
)

// texts opens the inputs of Prepare, and keeps what they say of themselves.
type texts struct {
	opts   *PrepareOptions
	note   func(line string)
	reader pairs.Reader
	// languages are the user's or the corpus' own. A development set's could be in the other direction.
	languages []string
	sources   []store.Source
}

func (o *PrepareOptions) newTexts(note func(line string)) *texts {
	reader := pairs.Reader{Text: o.files().Text, Columns: o.Columns, Languages: o.Languages, Warn: o.Warn}
	return &texts{opts: o, note: note, reader: reader, languages: o.Languages}
}

// checkInputs fails before any work if an input is missing, or would be replaced by the output.
func checkInputs(dir string, paths []string) error {
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil && path != infile.Stdin {
			return text.FileError(path, err)
		}
	}
	return publish.Spares(dir, paths...)
}

func (t *texts) inputs(ctx context.Context, paths []string) prepare.Inputs {
	in := prepare.Inputs{Corpus: t.rowsIn(ctx, corpusRole, paths)}
	if len(t.opts.Dev) > 0 {
		in.Dev = t.rowsIn(ctx, devRole, t.opts.Dev)
	}
	for _, path := range t.opts.LMTexts {
		in.LMTexts = append(in.LMTexts, t.rowsIn(ctx, lmTextRole, []string{path}))
	}
	return in
}

func (t *texts) rowsIn(ctx context.Context, r role, paths []string) layout.Rows {
	return func(visit func(layout.Row) error) (err error) {
		files := t.opts.files()
		defer files.Close()
		if len(paths) == 1 {
			err = t.readOne(ctx, files, r, paths[0], visit)
		} else {
			err = t.readSideBySide(ctx, files, r, paths, visit)
		}
		t.sources = append(t.sources, files.Records()...)
		if r == corpusRole {
			t.languages = t.reader.Languages
		}
		return err
	}
}

func (t *texts) readSideBySide(ctx context.Context, files *infile.Set, r role, paths []string, visit func(layout.Row) error) error {
	readers, err := openSideBySide(ctx, files, string(r), paths)
	if err != nil {
		return err
	}
	t.note(fmt.Sprintf("%-7s lines; from %s to %s%s", r, paths[0], strings.Join(paths[1:], " and "), t.direction()))
	return layout.ReadFiles(readers, visit)
}

func (t *texts) readOne(ctx context.Context, files *infile.Set, r role, path string, visit func(layout.Row) error) error {
	f, err := files.Open(ctx, string(r), path)
	if err != nil {
		return err
	}
	content := pairs.Corpus
	if r == lmTextRole {
		content = pairs.Targets
	}
	t.reader.Start = func(found string) { t.note(fmt.Sprintf("%-7s %s: %s%s", r, f.Name, found, t.direction())) }
	return layout.ReadOne(&t.reader, f.Name, content, f, func(row layout.Row) error {
		if r == corpusRole && t.opts.Columns != nil && !t.reader.UsedColumns() {
			return badOption(errors.New("--columns is for a table or JSON Lines; --languages chooses among the languages of a TMX file"))
		}
		return visit(row)
	})
}

// direction spells the languages that the user gave.
func (t *texts) direction() string {
	if t.opts.Languages == nil {
		return ""
	}
	return fmt.Sprintf(" (%s to %s)", t.opts.Languages[0], t.opts.Languages[1])
}
