package raw

import (
	"strings"
	"unicode"

	"github.com/clipperhouse/uax29/v2/graphemes"
	"github.com/clipperhouse/uax29/v2/words"
)

// unit is a word by Unicode's rules, before any vocabulary has been asked. Three things
// differ from those rules: hyphens join words, a script with no spaces has a unit for each
// character, and whatever wholePatterns finds is one unit.
type unit struct {
	Span
	whole bool
}

// units returns the units of the whole line.
func (l *line) units(whole wholePatterns) (all []unit) {
	at := 0
	for _, match := range whole.find(l.text) {
		all = l.appendUnits(all, Span{at, match.Start})
		all = append(all, unit{match, true})
		at = match.End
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

// EstimateTokens returns about how many tokens a text has, at no cost in memory. It counts each run of
// letters, and each other character that is not a space.
func EstimateTokens(text string) (tokens int) {
	isInWord := false
	for _, r := range text {
		wasInWord := isInWord
		isInWord = isSpacedWordPart(r)
		if !isSpace(r) && (!isInWord || !wasInWord) {
			tokens++
		}
	}
	return tokens
}
