// Package layout reads a corpus as rows, whether its languages are in one file or each in a file of its own.
package layout

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"

	"cairn/index/pairs"
	"cairn/index/text"
)

// Segment is a sentence in one language. Its text has no line break.
type Segment struct {
	Text string
	File string
	Line int
	// Flaw, if not nil, says why the segment's row is unusable.
	Flaw error
}

// Fault places an error at the segment.
func (s Segment) Fault(err error) error { return &text.Error{File: s.File, Line: s.Line, Err: err} }

// Row is segments that translate each other, with the source first.
type Row []Segment

// Flaw returns the first flaw of a segment, with its place, or nil.
func (r Row) Flaw() error {
	for _, s := range r {
		if s.Flaw != nil {
			return s.Fault(s.Flaw)
		}
	}
	return nil
}

// Rows calls visit for each row of a text, until that fails.
type Rows func(visit func(Row) error) error

// segmentOf returns the current line of a file that has one language.
func segmentOf(in *text.Reader, isCSV bool) Segment {
	line := string(in.Text)
	if isCSV && strings.HasPrefix(line, `"`) {
		if cells, err := csv.NewReader(strings.NewReader(line)).Read(); err == nil && len(cells) == 1 {
			line = cells[0]
		}
	}
	return Segment{Text: line, File: in.Name, Line: in.Number, Flaw: pairs.CheckCharacters(line)}
}

// refuseBothLanguages fails for a file that should have one language, and has a layout that is made for two.
func refuseBothLanguages(in *text.Reader) error {
	const headBytes = 4096
	var head []byte
	for _, line := range in.Peek(headBytes) {
		head = append(head, line.Raw...)
	}
	if pairs.IsXML(head) {
		return text.FileError(in.Name, errors.New("the file is XML, and not lines of one language; name a TMX file alone, since it has both languages"))
	}
	return nil
}

// ReadFiles reads files side by side, with a line of each in a row.
func ReadFiles(files []*text.Reader, visit func(Row) error) error {
	var isCSV []bool
	for _, in := range files {
		if err := refuseBothLanguages(in); err != nil {
			return err
		}
		isCSV = append(isCSV, pairs.IsNamedCSV(in.Name))
	}
	row := make(Row, len(files))
	for lines := int64(0); ; lines++ {
		more, err := scanAll(files, lines, pairs.IsStrayNUL)
		if !more {
			return err
		}
		for i, in := range files {
			row[i] = segmentOf(in, isCSV[i])
		}
		if err := visit(row); err != nil {
			return err
		}
	}
}

// ScanAll reads the next line of each file, which have all had some lines so far. Blank
// lines at the end of a file that is longer than another do not count.
func ScanAll(files []*text.Reader, lines int64) (more bool, err error) {
	return scanAll(files, lines, func(text.Line) bool { return false })
}

// scanAll is ScanAll for a caller that can skip some faulty lines.
func scanAll(files []*text.Reader, lines int64, isSkippable func(text.Line) bool) (more bool, err error) {
	var ended *text.Reader
	var going []*text.Reader
	for _, in := range files {
		hasLine := in.Scan()
		switch {
		case hasLine && in.Fault != nil && !isSkippable(in.Line):
			return false, in.At(in.Fault)
		case hasLine:
			going = append(going, in)
		case in.Err() != nil:
			return false, in.Err()
		default:
			ended = in
		}
	}
	if ended == nil {
		return true, nil
	}
	for _, in := range going {
		blank := text.Blank(in.Text)
		for in.Scan() {
			blank = blank && text.Blank(in.Text)
		}
		if !blank || in.Err() != nil {
			return false, cmp.Or(in.Err(), fmt.Errorf("%s has %d lines, but %s has %d; each file must have a line for each sentence pair", in.Name, in.Number, ended.Name, lines))
		}
	}
	return false, nil
}

// ReadOne reads a file that has both sides. A row of Targets has only its target.
func ReadOne(reader *pairs.Reader, name string, content pairs.Content, file io.Reader, visit func(Row) error) error {
	return reader.Read(name, content, file, func(p pairs.Pair) error {
		var row Row
		for _, side := range p.Sides {
			row = append(row, Segment{Text: side, File: name, Line: p.Line, Flaw: p.Flaw})
		}
		if content == pairs.Targets {
			row = row[1:]
		}
		return visit(row)
	})
}
