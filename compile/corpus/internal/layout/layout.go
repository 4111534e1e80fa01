// Package layout reads sentence pairs from files in the layouts that corpora come in.
package layout

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"cairn/index/text"
)

// Segment is a sentence in one language. Its text has no line break, and is valid until the next row is read.
type Segment struct {
	Text []byte
	File string
	Line int
}

// Fault places an error at the segment.
func (s Segment) Fault(err error) error { return &text.Error{File: s.File, Line: s.Line, Err: err} }

// Row is segments that translate each other, with the source first.
type Row []Segment

// Rows calls visit for each row of a text, until that fails.
type Rows func(visit func(Row) error) error

func segmentOf(in *text.Reader, content []byte) Segment { return Segment{content, in.Name, in.Number} }

// ReadFiles reads files side by side, with a line of each in a row.
func ReadFiles(files []*text.Reader, visit func(Row) error) error {
	row := make(Row, len(files))
	for lines := int64(0); ; lines++ {
		more, err := ScanAll(files, lines)
		if !more {
			return err
		}
		for i, in := range files {
			row[i] = segmentOf(in, in.Text)
		}
		if err := visit(row); err != nil {
			return err
		}
	}
}

// ScanAll reads the next line of each file, which have all had some lines so far. Blank
// lines at the end of a file that is longer than another do not count.
func ScanAll(files []*text.Reader, lines int64) (more bool, err error) {
	var ended *text.Reader
	var going []*text.Reader
	for _, in := range files {
		switch {
		case in.ScanValid():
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

// Options configures ReadOne.
type Options struct {
	Text   text.Options
	Choice *Choice
	Warn   func(error)
}

// Choice is the languages to take from TMX files. The first such file fills it in for the later files.
type Choice struct {
	// Codes are the language codes of the source and the target, or nil.
	Codes []string
	// Used says that there has been such a file.
	Used bool
}

// ReadOne reads a file that has both sides: TMX, or lines with a tab or ||| between them.
func ReadOne(name string, file io.Reader, opts Options, visit func(Row) error) error {
	stream, err := text.NewStream(file, opts.Text.Encoding)
	if err != nil {
		return text.FileError(name, err)
	}
	const headBytes = 4096
	head, err := stream.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return text.FileError(name, err)
	}
	if isTMX(head) {
		return readTMX(name, stream, opts, visit)
	}
	if opts.Text.Encoding != text.RawEncoding {
		opts.Text.Encoding = "" // which the stream has undone
	}
	in, err := text.NewReader(name, stream, opts.Text)
	if err != nil {
		return err
	}
	return readColumns(in, opts.Warn, visit)
}

// layout says how a line is cut into columns.
type layout struct {
	separator, name string
	columns         int
}

// layoutOf returns the layout that most lines of a sample have. Its columns are 0 if none has any.
func layoutOf(sample []text.Line) (commonest layout) {
	lines := map[layout]int{}
	for _, l := range []layout{{separator: "\t", name: "tabs"}, {separator: "|||", name: "|||"}} {
		for _, line := range sample {
			l.columns = 1 + bytes.Count(line.Text, []byte(l.separator))
			if l.columns == 1 {
				continue
			}
			lines[l]++
			if lines[l] > lines[commonest] {
				commonest = l
			}
		}
	}
	return commonest
}

func readColumns(in *text.Reader, warn func(error), visit func(Row) error) error {
	const sampleBytes = 64 << 10
	l := layoutOf(in.Peek(sampleBytes))
	if l.columns > 2 {
		warn(text.FileError(in.Name, fmt.Errorf("the lines have %d columns; the first two are taken as source and target", l.columns)))
	}
	for in.ScanValid() {
		columns := bytes.Split(in.Text, []byte(l.separator))
		switch {
		case text.Blank(in.Text):
			columns = make([][]byte, 2)
		case l.columns == 0:
			return in.Errorf("the line has no tab or ||| between a source and a target, and the file is not TMX; if it is one language, name the other's file as well")
		case len(columns) != l.columns:
			return in.Errorf("the file has %d columns, separated by %s, but this line has %d; correct it, or give each language a file of its own", l.columns, l.name, len(columns))
		}
		if err := visit(Row{segmentOf(in, columns[0]), segmentOf(in, columns[1])}); err != nil {
			return err
		}
	}
	return in.Err()
}
