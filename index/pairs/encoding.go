package pairs

import (
	"bufio"
	"bytes"
	"io"
	"regexp"

	"cairn/index/text"
)

// decoded returns a file as UTF-8. Its encoding is given by its byte-order mark, else by the user, and
// else by the start of an XML file. So a declaration that is left over from an earlier encoding does no harm.
func decoded(file io.Reader, encoding string) (*bufio.Reader, error) {
	in, err := text.Decompress(file)
	if err != nil {
		return nil, err
	}
	head, err := headOf(in)
	if err != nil {
		return nil, err
	}
	if encoding == "" {
		encoding = encodingOfXML(head)
	}
	return text.NewStream(in, encoding)
}

// encodingOfXML follows appendix F of XML 1.0. It returns "" for UTF-8, and for a file with a byte-order mark.
func encodingOfXML(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte("<\x00")):
		return "utf-16le"
	case bytes.HasPrefix(head, []byte("\x00<")):
		return "utf-16be"
	}
	declared := regexp.MustCompile(`^\s*<\?xml\s[^>]*\bencoding\s*=\s*["']([^"']*)`).FindSubmatch(head)
	// The declaration of a wide encoding could not have been read if it were true.
	if declared == nil || regexp.MustCompile(`(?i)^(utf-?(16|32)|ucs|unicode|iso-10646)`).Match(declared[1]) {
		return ""
	}
	return string(declared[1])
}

// IsXML reports whether a file that starts with head is XML, and not text that has tags.
func IsXML(head []byte) bool {
	const commentOrInstruction = `(?s:<!--.*?-->|<\?[a-zA-Z].*?\?>)`
	if regexp.MustCompile(`^\x{feff}?\s*(` + commentOrInstruction + `\s*)*(<\?xml\s|<!DOCTYPE\s+tmx|<(\w+:)?tmx[\s>])`).Match(head) {
		return true
	}
	return len(head) == headBytes && bytes.HasPrefix(head, []byte("<!--")) && !bytes.Contains(head, []byte("-->"))
}
