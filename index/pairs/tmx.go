package pairs

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"cairn/index/text"
)

// A TMX file has units. A unit has a variant for each language, whose segment is a sentence.
// Inline codes hold the markup of the document that it came from, and are left out.
//
//	<tu>
//	  <tuv xml:lang="de"><seg>Ein <bpt i="1">&lt;b></bpt>Haus<ept i="1">&lt;/b></ept></seg></tuv>
//	  <tuv xml:lang="en-GB"><seg>A house</seg></tuv>
//	</tu>

// unit is a <tu>. Its codes and segments have an entry for each variant.
type unit struct {
	line int
	// declared is the unit's own srclang, or "".
	declared code
	codes    []code
	segments []string
	bytes    int
	flaw     error
}

type tmxReader struct {
	*xmlReader
	maxSegment int // in bytes
	isRooted   bool
	// declared is the header's srclang, or "".
	declared code
	// known spares parsing the same few codes again.
	known map[string]code
}

func (f *file) readTMX(stream *bufio.Reader) error {
	maxSegment := cmp.Or(f.Text.MaxLine, text.DefaultMaxLine)
	r := &tmxReader{xmlReader: newXMLReader(stream, maxSegment), maxSegment: maxSegment, known: map[string]code{}}
	languages := f.newPicker()
	for {
		u, err := r.nextUnit()
		if errors.Is(err, io.EOF) {
			return languages.finish()
		}
		if err != nil {
			return f.at(r.line(), err)
		}
		pair, err := languages.pairOf(u, r.declared)
		if err != nil {
			return f.at(u.line, err)
		}
		if err := f.emit(pair); err != nil {
			return err
		}
	}
}

func (r *tmxReader) nextUnit() (u unit, err error) {
	for err == nil {
		var token xml.Token
		token, err = r.token()
		switch t := token.(type) {
		case xml.StartElement:
			err = r.open(t, &u)
		case xml.EndElement:
			if t.Name.Local == "tu" {
				return u, nil
			}
		}
	}
	return u, err
}

// codeIn returns the language that an attribute gives, or "".
func (r *tmxReader) codeIn(e xml.StartElement, attribute string) code {
	const mostKnown, longestCode = 1000, 100
	i := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == attribute })
	if i < 0 || strings.EqualFold(e.Attr[i].Value, "*all*") || len(e.Attr[i].Value) > longestCode {
		return ""
	}
	written := e.Attr[i].Value
	c, ok := r.known[written]
	if !ok {
		c = codeOf(written)
	}
	if !ok && len(r.known) < mostKnown {
		r.known[written] = c
	}
	return c
}

func (r *tmxReader) open(e xml.StartElement, u *unit) error {
	const mostVariants, mostFullSegments = 1000, 16
	if !r.isRooted && e.Name.Local != "tmx" {
		return fmt.Errorf("the XML starts with <%.40s>, and not with <tmx>; convert it to TMX or to lines of text", e.Name.Local)
	}
	r.isRooted = true
	switch e.Name.Local {
	case "header":
		r.declared = r.codeIn(e, "srclang")
	case "tu":
		*u = unit{line: r.line(), declared: r.codeIn(e, "srclang")}
	case "tuv":
		u.codes = append(u.codes, r.codeIn(e, "lang"))
		u.segments = append(u.segments, "")
		if slices.Contains(u.codes, "") {
			u.flaw = errors.New("a <tuv> has no xml:lang")
		}
	case "seg":
		segment, err := r.segment()
		if len(u.segments) == 0 {
			u.flaw = errors.New("a <seg> is outside any <tuv>")
			return err
		}
		u.segments[len(u.segments)-1] = segment
		u.bytes += len(segment)
		return err
	}
	if len(u.codes) > mostVariants || u.bytes > mostFullSegments*r.maxSegment {
		return fmt.Errorf("the unit has more than %d variants or %d bytes", mostVariants, mostFullSegments*r.maxSegment)
	}
	return nil
}

// segment reads the rest of a seg element, and puts single spaces between its words.
func (r *tmxReader) segment() (string, error) {
	var content []byte
	for inside := r.depth; r.depth >= inside; {
		token, err := r.token()
		switch t := token.(type) {
		case xml.CharData:
			content = append(content, t...)
		case xml.StartElement:
			switch t.Name.Local {
			case "ph", "x": // which stands alone, as a line break or an image does
				content = append(content, ' ')
				err = r.skip()
			case "bpt", "ept", "it", "ut":
				err = r.skip()
			}
		}
		if len(content) > r.maxSegment {
			err = fmt.Errorf("the segment is longer than %d bytes (--max-line raises the limit)", r.maxSegment)
		}
		if err != nil {
			return "", err
		}
	}
	return strings.Join(text.Fields(string(content)), " "), nil
}
