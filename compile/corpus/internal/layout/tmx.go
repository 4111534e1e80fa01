package layout

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"cairn/index/text"
)

// A TMX file has units. A unit has a variant for each language, whose segment is a sentence.
// Inline codes hold the markup of the document that it came from, and are left out.
//
//	<tu>
//	  <tuv xml:lang="de"><seg>Ein <bpt i="1">&lt;b></bpt>Haus<ept i="1">&lt;/b></ept></seg></tuv>
//	  <tuv xml:lang="en-GB"><seg>A house</seg></tuv>
//	</tu>

func isTMX(head []byte) bool {
	return regexp.MustCompile(`^\x{feff}?\s*(<\?xml\s|<!DOCTYPE\s+tmx|(?s:<!--.*?-->\s*)*<tmx[\s>])`).Match(head)
}

type variant struct {
	Segment
	language language
}

type tmxReader struct {
	name      string
	xml       *xml.Decoder
	maxBytes  int // of a segment
	languages languages
	isRooted  bool
	unit      []variant
}

func readTMX(name string, stream io.Reader, opts Options, visit func(Row) error) error {
	r := &tmxReader{name: name, xml: xml.NewDecoder(stream), maxBytes: cmp.Or(opts.Text.MaxLine, text.DefaultMaxLine)}
	r.languages.choose(opts.Choice.Codes)
	r.xml.Entity = xml.HTMLEntity
	r.xml.CharsetReader = func(declared string, in io.Reader) (io.Reader, error) {
		// The declaration of a wide encoding could not have been read if that had not been undone.
		if opts.Text.Encoding != "" || regexp.MustCompile(`(?i)^(utf-?(16|32)|ucs|unicode)`).MatchString(declared) {
			return in, nil
		}
		return text.NewStream(in, declared)
	}
	for {
		pair, err := r.nextPair()
		if errors.Is(err, io.EOF) {
			if err := r.languages.checkFound(); err != nil {
				return text.FileError(name, err)
			}
			*opts.Choice = Choice{Codes: []string{string(r.languages.wanted[0]), string(r.languages.wanted[1])}, Used: true}
			return nil
		}
		if err != nil {
			return r.fault(err)
		}
		if err := visit(pair); err != nil {
			return err
		}
	}
}

func (r *tmxReader) line() int {
	line, _ := r.xml.InputPos()
	return line
}

func (r *tmxReader) fault(err error) error {
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		err = fmt.Errorf("the XML is malformed: %s", syntax.Msg)
		if syntax.Msg == "invalid UTF-8" {
			err = errors.New("the text is not UTF-8 (--encoding names the file's encoding, such as latin1)")
		}
	}
	return &text.Error{File: r.name, Line: r.line(), Err: err}
}

// nextPair reads up to the end of a unit.
func (r *tmxReader) nextPair() (Row, error) {
	r.unit = r.unit[:0]
	for {
		token, err := r.xml.Token()
		if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if err := r.open(t); err != nil {
				return nil, err
			}
		case xml.EndElement:
			if t.Name.Local == "tu" {
				return r.languages.pairOf(r.unit)
			}
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	if i := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return e.Attr[i].Value
	}
	return ""
}

func (r *tmxReader) open(e xml.StartElement) (err error) {
	if !r.isRooted && e.Name.Local != "tmx" {
		return fmt.Errorf("the XML starts with <%s>, and not with <tmx>; convert it to TMX or to lines of text", e.Name.Local)
	}
	r.isRooted = true
	switch e.Name.Local {
	case "header":
		r.languages.declared = languageOf(attribute(e, "srclang"))
	case "tuv":
		r.unit = append(r.unit, variant{Segment{File: r.name, Line: r.line()}, languageOf(attribute(e, "lang"))})
		if r.unit[len(r.unit)-1].language == "" {
			return errors.New("a <tuv> has no xml:lang")
		}
	case "seg":
		if len(r.unit) == 0 {
			return errors.New("a <seg> is outside any <tuv>")
		}
		r.unit[len(r.unit)-1].Text, err = r.segment()
	}
	return err
}

// segment reads the rest of a seg element, and puts single spaces between its words.
func (r *tmxReader) segment() (content []byte, err error) {
	for err == nil {
		var token xml.Token
		token, err = r.xml.Token()
		switch t := token.(type) {
		case xml.CharData:
			content = append(content, t...)
		case xml.StartElement:
			switch t.Name.Local {
			case "ph", "x": // which stands alone, as a line break or an image does
				content = append(content, ' ')
				err = r.xml.Skip()
			case "bpt", "ept", "it", "ut":
				err = r.xml.Skip()
			}
		case xml.EndElement:
			if t.Name.Local == "seg" {
				return bytes.Join(text.AppendFields(nil, content), []byte(" ")), nil
			}
		}
		if len(content) > r.maxBytes {
			err = fmt.Errorf("the segment is longer than %d bytes (--max-line raises the limit)", r.maxBytes)
		}
	}
	return nil, err
}
