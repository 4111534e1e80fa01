package prepare

import (
	"errors"
	"html"
	"regexp"
	"strings"
	"unicode"

	"cairn/compile/corpus/internal/layout"
)

// unescaper undoes the escapes that HTML or Moses' tokeniser has left in ordinary text:
//
//	Tom &amp; Anna doesn &apos;t like e @-@ mail      Tom & Anna doesn't like e-mail
type unescaper struct {
	reference, englishClitic, frenchClitic *regexp.Regexp
	warn                                   func(error)
	// warned has the files that have had a warning.
	warned map[string]bool
}

func newUnescaper(warn func(error)) *unescaper {
	return &unescaper{
		reference:     regexp.MustCompile(`&(#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[a-zA-Z][a-zA-Z0-9]{1,30});`),
		englishClitic: regexp.MustCompile(`(\pL) (&apos;\pL{1,2}(?:\P{L}|$))`),
		frenchClitic:  regexp.MustCompile(`((?:^|\P{L})\pL{1,2}&apos;) (\pL)`),
		warn:          warn, warned: map[string]bool{},
	}
}

func (u *unescaper) undo(s layout.Segment) string {
	const mosesHyphen = " @-@ "
	line := s.Text
	if strings.Contains(line, "&apos;") {
		line = u.englishClitic.ReplaceAllString(line, "$1$2")
		line = u.frenchClitic.ReplaceAllString(line, "$1$2")
	}
	line = strings.ReplaceAll(line, mosesHyphen, "-")
	// Text from the web has often been escaped twice.
	for i := 0; i < 2 && strings.Contains(line, "&"); i++ {
		line = u.reference.ReplaceAllStringFunc(line, characterOf)
	}
	if line != s.Text && !u.warned[s.File] {
		u.warned[s.File] = true
		u.warn(s.Fault(errors.New("the text has the escapes of HTML or Moses, such as &amp;, which are undone; if it is cut into words already, --tokenized keeps it as it is")))
	}
	return line
}

// characterOf returns what a reference stands for, or the reference itself if it is unknown.
func characterOf(reference string) string {
	character := html.UnescapeString(reference)
	switch {
	case strings.HasSuffix(character, ";") && character != ";": // only its start is a name, as in &notes;
		return reference
	case strings.ContainsFunc(character, unicode.IsControl):
		return " "
	}
	return character
}
