// Package pairs reads sentences with their translations from one file, in the layouts that
// corpora and glossaries come in: TMX, JSON Lines, and tables such as CSV.
package pairs

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"cairn/index/text"
)

// Pair is a source and its target, in that order. Neither has a line break, and either may be empty.
type Pair struct {
	Sides [2]string
	Line  int
	// Flaw, if not nil, says why this part of the file is unusable. Later pairs may be fine.
	Flaw error
}

// The sides of a pair.
const (
	source = 0
	target = 1
)

// Content says what a file is read for.
type Content int

const (
	// Corpus is sentences with their translations.
	Corpus Content = iota
	// Glossary is terms with their translations. It may have # lines, and columns of comments.
	Glossary
	// Targets is text in the target language. The file may be plain lines, or have both languages.
	Targets
)

// Reader reads files that belong together, such as a corpus and its development set. A later
// file is read in the direction of an earlier file, as far as its languages or headings show that.
type Reader struct {
	Text text.Options
	// Columns, if not nil, are the source and the target of a table, by number from 1 or by heading.
	Columns []string
	// Languages are the codes of the source and the target. If it is nil, the first file
	// that names its languages fills it in.
	Languages []string
	// Warn, if set, gets each warning.
	Warn func(error)
	// Start, if set, is told the layout of each file, before the file's first pair that has text.
	Start func(layout string)

	// varieties is what the TMX files so far have settled.
	varieties [2]variety
	// firstTable is what was taken of the first table that had pairs.
	firstTable *choice
}

// CheckLanguages reports whether Reader.Languages may be codes.
func CheckLanguages(codes []string) error {
	if codes != nil && (len(codes) != 2 || slices.ContainsFunc(codes, isBlank) || codeOf(codes[source]) == codeOf(codes[target])) {
		return errors.New("--languages takes two different codes, such as de,en")
	}
	return nil
}

// UsedColumns reports whether any file so far was a table, to which Columns could apply.
func (r *Reader) UsedColumns() bool { return r.firstTable != nil }

// file is one call of Read.
type file struct {
	*Reader
	name    string
	content Content
	visit   func(Pair) error
}

// Read calls visit for each pair of a file, until visit fails. The file may be compressed.
func (r *Reader) Read(name string, content Content, in io.Reader, visit func(Pair) error) error {
	f := &file{Reader: r, name: name, content: content, visit: visit}
	stream, err := decoded(in, r.Text.Encoding)
	if err != nil {
		return text.FileError(name, err)
	}
	head, err := headOf(stream)
	if err != nil {
		return text.FileError(name, err)
	}
	if IsXML(head) {
		return f.readTMX(stream)
	}
	opts := r.Text
	if opts.Encoding != text.RawEncoding {
		opts.Encoding = "" // which the stream has undone
	}
	lines, err := text.NewReader(name, stream, opts)
	if err != nil {
		return err
	}
	queue := &lineQueue{in: lines}
	if isJSON(queue.sample()) {
		return f.readJSONLines(queue)
	}
	return f.readDelimited(queue)
}

// headBytes is how much of a file shows its layout.
const headBytes = 64 << 10

func headOf(in *bufio.Reader) ([]byte, error) {
	head, err := in.Peek(headBytes)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

func (f *file) at(line int, err error) error { return &text.Error{File: f.name, Line: line, Err: err} }

func (f *file) warnf(line int, format string, args ...any) {
	if f.Warn != nil {
		f.Warn(f.at(line, fmt.Errorf(format, args...)))
	}
}

func (f *file) start(layout string) {
	if f.Start != nil {
		f.Start(layout)
	}
}

// emit hands on a pair, as a flaw if it has a control character.
func (f *file) emit(p Pair) error {
	if f.content == Targets {
		p.Sides[source] = ""
	}
	for _, side := range p.Sides {
		if p.Flaw == nil {
			p.Flaw = CheckCharacters(side)
		}
	}
	if p.Flaw != nil {
		p.Sides = [2]string{}
	}
	return f.visit(p)
}

var errControl = errors.New("the text has a control character")

// CheckCharacters returns the flaw of a text that has a control character other than white space.
func CheckCharacters(sentence string) error {
	if strings.ContainsFunc(sentence, isForbidden) {
		return errControl
	}
	return nil
}

// forbiddenMark stands for a character that XML does not allow. Unicode keeps it for such private use.
const forbiddenMark = '\ufdd0'

func isForbidden(c rune) bool {
	isSpace := '\t' <= c && c <= '\r'
	return c < ' ' && !isSpace || c == forbiddenMark
}

// IsStrayNUL reports whether a line's only fault is a few NUL bytes. A binary file or UTF-16 has many.
func IsStrayNUL(line text.Line) bool {
	const leastBytesForEach = 4
	return errors.Is(line.Fault, text.ErrNUL) && leastBytesForEach*strings.Count(string(line.Text), "\x00") < len(line.Text) &&
		utf8.Valid(line.Text)
}

func isBlank(s string) bool { return text.Trim(s) == "" }
