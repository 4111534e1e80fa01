package pairs

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"maps"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// xmlReader reads the tokens of real XML files in bounded memory. It stands between a file and
// encoding/xml, which reads a token whole whatever its size, and refuses XML 1.1, the entities of a
// file's own DTD, and control characters.
type xmlReader struct {
	in      *bufio.Reader
	decoder *xml.Decoder
	// pending is what ReadByte returns before it reads on.
	pending []byte
	// room is how many more bytes the current token may have, of maxBytes.
	room, maxBytes int
	depth          int
	// refused has the reason for each declared entity that is not expanded.
	refused map[string]string
}

const (
	maxDepth       = 100
	maxEntityBytes = 4096
	// maxReferenceBytes bounds a reference such as &name; or &#x1E;.
	maxReferenceBytes = 64
)

// newXMLReader takes UTF-8. Its tokens may be somewhat longer than maxText, since escapes take room.
func newXMLReader(in *bufio.Reader, maxText int) *xmlReader {
	r := &xmlReader{in: in, maxBytes: maxText + max(maxText, headBytes), refused: map[string]string{}}
	// The declaration has nothing more to say, but its line breaks count.
	head, _ := in.Peek(headBytes) // a failure comes again
	declaration := regexp.MustCompile(`^\x{feff}?\s*<\?xml\s[^>]*>`).Find(head)
	r.pending = bytes.Repeat([]byte("\n"), bytes.Count(declaration, []byte("\n")))
	_, _ = in.Discard(len(declaration)) // which has been buffered
	r.decoder = xml.NewDecoder(r)
	r.decoder.Entity = maps.Clone(xml.HTMLEntity)
	return r
}

func (r *xmlReader) line() int {
	line, _ := r.decoder.InputPos()
	return line
}

// token returns the next token, and an error that a user can act on.
func (r *xmlReader) token() (xml.Token, error) {
	r.room = r.maxBytes
	token, err := r.decoder.Token()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		if syntax.Msg == "invalid UTF-8" {
			return nil, errors.New("the text is not UTF-8 (--encoding names the file's encoding, such as latin1)")
		}
		return nil, fmt.Errorf("the XML is malformed: %.200s", syntax.Msg)
	}
	switch t := token.(type) {
	case xml.Directive:
		r.declareEntities(string(t))
	case xml.StartElement:
		r.depth++
	case xml.EndElement:
		r.depth--
	}
	if r.depth > maxDepth {
		return nil, fmt.Errorf("the elements are nested more than %d deep", maxDepth)
	}
	return token, err
}

// skip reads to the end of the element that has just started.
func (r *xmlReader) skip() (err error) {
	for inside := r.depth; r.depth >= inside && err == nil; {
		_, err = r.token()
	}
	return err
}

// Read is never called, since encoding/xml prefers ReadByte.
func (r *xmlReader) Read([]byte) (int, error) { return 0, errors.ErrUnsupported }

// ReadByte gives forbiddenMark in place of a character that XML 1.0 does not allow.
func (r *xmlReader) ReadByte() (byte, error) {
	r.room--
	if r.room < 0 {
		return 0, fmt.Errorf("a text or tag is longer than %d bytes (--max-line raises the limit)", r.maxBytes)
	}
	if len(r.pending) > 0 {
		next := r.pending[0]
		r.pending = r.pending[1:]
		return next, nil
	}
	next, err := r.in.ReadByte()
	switch {
	case err != nil:
		return 0, err
	case next == ' ':
		r.skipSpaces()
	case next == '&':
		return r.afterAmpersand()
	case next < ' ' && !isXMLCharacter(rune(next)):
		return r.instead(rune(next), 0)
	case next == 0xef: // which starts U+FFFE and U+FFFF
		if rest, _ := r.in.Peek(2); string(rest) == "\xbf\xbe" || string(rest) == "\xbf\xbf" {
			return r.instead(forbiddenMark, len(rest))
		}
	}
	return next, nil
}

// skipSpaces keeps padding from counting towards the limit on a token.
func (r *xmlReader) skipSpaces() {
	for ahead, _ := r.in.Peek(1); string(ahead) == " "; ahead, _ = r.in.Peek(1) {
		_, _ = r.in.Discard(1) // which has been buffered
	}
}

func isXMLCharacter(c rune) bool {
	return c == '\t' || c == '\n' || c == '\r' || c >= ' ' && utf8.ValidRune(c) && c != 0xfffe && c != 0xffff
}

// instead passes over more bytes of a forbidden character, and returns the first byte of what stands for it.
func (r *xmlReader) instead(forbidden rune, more int) (byte, error) {
	if _, err := r.in.Discard(more); err != nil {
		return 0, err
	}
	if forbidden == '\v' || forbidden == '\f' { // a word processor's line and page breaks
		return ' ', nil
	}
	r.pending = []byte(string(forbiddenMark))
	return r.ReadByte()
}

// afterAmpersand looks ahead at a reference.
func (r *xmlReader) afterAmpersand() (byte, error) {
	ahead, _ := r.in.Peek(maxReferenceBytes) // a failure comes again
	name, _, isReference := bytes.Cut(ahead, []byte(";"))
	if !isReference {
		return '&', nil
	}
	if c, ok := characterOf(string(name)); ok && !isXMLCharacter(c) {
		return r.instead(c, len(name)+len(";"))
	}
	if reason, ok := r.refused[string(name)]; ok {
		return 0, fmt.Errorf("the entity &%s; %s; write its text in its place", name, reason)
	}
	r.room -= len(r.decoder.Entity[string(name)])
	return '&', nil
}

// characterOf reads the name of a reference such as &#30; or &#x1E;.
func characterOf(name string) (c rune, ok bool) {
	digits, isNumber := strings.CutPrefix(name, "#")
	if !isNumber {
		return 0, false
	}
	base := 10
	if hex, isHex := strings.CutPrefix(digits, "x"); isHex {
		digits = hex
		base = 16
	}
	number, err := strconv.ParseInt(digits, base, 32)
	return rune(number), err == nil
}

// declareEntities learns the entities of a DOCTYPE. An entity may use the entities before it.
func (r *xmlReader) declareEntities(directive string) {
	const mostEntities = 5000
	declaration := regexp.MustCompile(`<!ENTITY\s+([^\s%]{1,60})\s+(?:"([^"]*)"|'([^']*)'|(SYSTEM|PUBLIC))`)
	reference := regexp.MustCompile(`&[^&;\s]+;`)
	for _, match := range declaration.FindAllStringSubmatch(directive, mostEntities) {
		if len(r.decoder.Entity)+len(r.refused) >= mostEntities {
			return
		}
		name := match[1]
		written := match[2] + match[3]
		value := reference.ReplaceAllStringFunc(written[:min(len(written), maxEntityBytes+1)], r.expand)
		switch {
		case match[4] != "":
			r.refused[name] = "is in another file, which is not read"
		case strings.Contains(written, "<"):
			r.refused[name] = "holds markup, which is not supported"
		case max(len(written), len(value)) > maxEntityBytes:
			r.refused[name] = fmt.Sprintf("is longer than %d bytes", maxEntityBytes)
		default:
			r.decoder.Entity[name] = value
		}
	}
}

// expand returns the text of a reference inside an entity. The text of a refused entity is too long to be kept.
func (r *xmlReader) expand(reference string) string {
	name := strings.Trim(reference, "&;")
	if _, ok := r.refused[name]; ok {
		return strings.Repeat(" ", maxEntityBytes+1)
	}
	if value, ok := r.decoder.Entity[name]; ok {
		return value
	}
	return html.UnescapeString(reference)
}
