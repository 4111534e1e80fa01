package raw

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/clipperhouse/uax29/v2/graphemes"
	"github.com/clipperhouse/uax29/v2/words"
)

// unit is a word by Unicode's rules, before any vocabulary has been asked. Three things
// differ from those rules: hyphens join words, a script with no spaces has a unit for each
// character, and whatever wholePattern matches is one unit.
type unit struct {
	Span
	whole bool
}

// wholePattern matches what must pass through a translation in one piece.
func wholePattern() *regexp.Regexp {
	const (
		unspaced = `\p{Han}\p{Hiragana}\p{Katakana}`
		// In a URL, brackets come in pairs, and the last character is no punctuation.
		urlPiece = `/[` + unspaced + `]+|\([^\s()]*\)`
		urlRest  = `(?:` + urlPiece + `|[^\s\pZ<>"()\p{Pi}\p{Pf}、。，` + unspaced + `])*(?:` + urlPiece + `|[\p{Latin}\p{Greek}\p{Cyrillic}\p{Arabic}\d/=_#%&+~-])`
	)
	return regexp.MustCompile(strings.Join([]string{
		`\b(?:[A-Za-z][A-Za-z\d+]*://|www\.)` + urlRest,             // https://example.org/a
		`\b[a-z\d-]+(?:\.[a-z]{2,})+/` + urlRest,                    // example.org/a
		`[\p{Latin}\d._%+-]+@[\p{Latin}\d-]+(?:\.[\p{Latin}\d-]+)+`, // name@example.org
		`\B[@#$][\p{Latin}_][\p{Latin}\d_]*`,                        // @name, #topic, $name
		`%(?:\d+\$|\(\w+\))?[-+#]?[\d.]*l*(?:[A-Za-z]\b|@)|%\d+\b`,  // %s, %1$d, %(name)s, %1
		`[$%]?\{+[^{}\n]*\}+`,                                       // {name}, {{name}}, ${name}
		`</?[A-Za-z][^<>\n]*>`,                                      // <b>
		`\b\d{1,3}(?:[\x{a0}\x{2009}\x{202f}]\d{3})+(?:[.,]\d+)?`,   // 10 000, with a special space
		`\B[-+−±.]\d+(?:[.,:]\d+)*\b`,                               // -5, .5
	}, "|"))
}

// units returns the units of the whole line.
func (l *line) units(whole *regexp.Regexp) (all []unit) {
	at := 0
	for _, match := range whole.FindAllStringIndex(l.text, -1) {
		all = l.appendUnits(all, Span{at, match[0]})
		all = append(all, unit{Span{match[0], match[1]}, true})
		at = match[1]
	}
	return l.appendUnits(all, Span{at, len(l.text)})
}

func (l *line) appendUnits(all []unit, within Span) []unit {
	at := within.Start
	for field := range strings.FieldsFuncSeq(l.text[within.Start:within.End], isSpace) {
		at += strings.Index(l.text[at:], field)
		for segments := words.FromString(field); segments.Next(); {
			all = l.appendSegment(all, Span{at + segments.Start(), at + segments.End()})
		}
		at += len(field)
	}
	return all
}

func (l *line) appendSegment(all []unit, segment Span) []unit {
	text := l.text[segment.Start:segment.End]
	if isUnspaced(firstRune(text)) {
		for characters := graphemes.FromString(text); characters.Next(); {
			all = append(all, unit{Span: Span{segment.Start + characters.Start(), segment.Start + characters.End()}})
		}
		return all
	}
	if n := len(all); n >= 2 && l.links(all[n-2], all[n-1], segment) {
		all[n-2].End = segment.End
		return all[:n-1]
	}
	return append(all, unit{Span: segment})
}

// links reports whether a mark makes one unit of its neighbours, as in "t-shirt", "12:30" and "1/2".
func (l *line) links(before, mark unit, after Span) bool {
	if before.whole || before.End != mark.Start || mark.End != after.Start {
		return false
	}
	left := lastRune(l.text[:mark.Start])
	right := firstRune(l.text[mark.End:])
	switch text := l.text[mark.Start:mark.End]; {
	case consistsOf(text, isHyphen):
		return isSpacedWordPart(left) && isSpacedWordPart(right)
	case text == ":", text == "/":
		return unicode.IsDigit(left) && unicode.IsDigit(right)
	}
	return false
}

func isHyphen(r rune) bool     { return strings.ContainsRune("-‐‑", r) }
func isApostrophe(r rune) bool { return strings.ContainsRune("'’ʼ", r) }

// isNumber reports whether a unit is ASCII digits, and marks between them. Other digits are
// left to the model, which may know how the target language writes them.
func isNumber(text string) bool {
	return isDigit(firstRune(text)) && !strings.ContainsFunc(text, unicode.IsLetter)
}
