package bleu

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/width"
)

// isSpace is white space as Python has it, which sacreBLEU splits at.
func isSpace(r rune) bool { return unicode.IsSpace(r) || '\x1c' <= r && r <= '\x1f' }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }
func isStop(b byte) bool  { return b == '.' || b == ',' }

// Tokenize13a splits ordinary text as NIST's mteval-v13a does, which is sacreBLEU's default.
// ASCII marks become words, except for an apostrophe, a hyphen that follows no digit, and a
// full stop or comma between digits.
//
//	It's 3.5-4 (or so).      It's 3.5 - 4 ( or so ) .
func Tokenize13a(line string) string {
	for _, pair := range [][2]string{{"<skipped>", ""}, {"&quot;", `"`}, {"&amp;", "&"}, {"&lt;", "<"}, {"&gt;", ">"}} {
		line = strings.ReplaceAll(line, pair[0], pair[1])
	}
	for _, mark := range "!\"#$%&()*+/:;<=>?@[\\]^_`{|}~" {
		line = strings.ReplaceAll(line, string(mark), " "+string(mark)+" ")
	}
	line = " " + line + " "
	line = separate(line, "", func(a, b byte) bool { return !isDigit(a) && isStop(b) }, " ")
	line = separate(line, " ", func(a, b byte) bool { return isStop(a) && !isDigit(b) }, "")
	line = separate(line, "", func(a, b byte) bool { return isDigit(a) && b == '-' }, " ")
	return strings.Join(strings.FieldsFunc(line, isSpace), " ")
}

// separate puts a space into each pair of bytes that matches, with more text before and
// after it. No byte is in two pairs, which matters for a run of full stops.
func separate(line, before string, matches func(a, b byte) bool, after string) string {
	var out strings.Builder
	for len(line) > 0 {
		if len(line) >= 2 && matches(line[0], line[1]) {
			out.WriteString(before + line[:1] + " " + line[1:2] + after)
			line = line[2:]
		} else {
			out.WriteByte(line[0])
			line = line[1:]
		}
	}
	return out.String()
}

// TokenizeRaw is Tokenize13a, with a word for each character of a script that has no spaces, and for each of its marks.
func TokenizeRaw(line string) string {
	var spaced strings.Builder
	for _, r := range line {
		kind := width.LookupRune(r).Kind()
		isWideMark := unicode.IsPunct(r) && (kind == width.EastAsianWide || kind == width.EastAsianFullwidth)
		if isWideMark || r == 'ー' || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar, unicode.Tibetan) {
			spaced.WriteString(" " + string(r) + " ")
		} else {
			spaced.WriteRune(r)
		}
	}
	return Tokenize13a(spaced.String())
}

// Lower puts a text in lower case as Python does, and so as sacreBLEU does: a final Σ becomes ς, and İ keeps its dot.
func Lower(line string) string { return cases.Lower(language.Und).String(line) }
