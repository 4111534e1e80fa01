package raw

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"cairn/index/grammar"
)

// This file has the parts of writing that depend on the source as a whole, or on a model's style.

// spell gives the pieces their capitals and apostrophes. Terms and whole tokens stay as they are.
func (m Manner) spell(pieces []piece, words []Word) {
	inCapitals := IsInCapitals(m.Source)
	for i := range pieces {
		p := &pieces[i]
		if words[i].Origin >= Term {
			continue
		}
		if m.Style != nil && m.Style.Apostrophe != "" && words[i].Origin == Rule && strings.ContainsFunc(p.text, isWordPart) {
			p.text = strings.ReplaceAll(p.text, "'", m.Style.Apostrophe)
		}
		if inCapitals {
			p.text = strings.Map(func(r rune) rune { return capitalOf(m.Style, r, unicode.ToUpper) }, strings.ReplaceAll(p.text, "ß", "SS"))
		}
	}
	if !m.startsInLowerCase() {
		m.capitalizeFirst(pieces)
	}
}

// startsInLowerCase reports whether the translation is to start as the model has its first word.
func (m Manner) startsInLowerCase() bool {
	if m.Style == nil || !m.Style.KeepsLowerCase {
		return false
	}
	first := slices.IndexFunc(m.Source, func(t Token) bool { return !t.Whole && strings.ContainsFunc(t.Typed, unicode.IsLetter) })
	if first < 0 || !unicode.IsLower(firstLetter(m.Source[first].Typed)) {
		return false
	}
	// In "3 files were lost.", the small letter is not at the start.
	followsWhole := slices.ContainsFunc(m.Source[:first], func(t Token) bool { return t.Whole && !t.isMarkup() })
	return !followsWhole || !isStop(lastRune(m.Source[len(m.Source)-1].Typed))
}

// capitalizeFirst passes over marks and markup. It leaves a word such as "iPhone" or a URL as it is.
func (m Manner) capitalizeFirst(pieces []piece) {
	for i := range pieces {
		p := &pieces[i]
		if p.isWhole() && p.original.isMarkup() || !p.isWhole() && !strings.ContainsFunc(p.text, isWordPart) {
			continue
		}
		first, size := utf8.DecodeRuneInString(p.text)
		if !p.isWhole() && unicode.IsLower(first) && !strings.ContainsFunc(p.text, unicode.IsUpper) {
			p.text = string(capitalOf(m.Style, first, unicode.ToTitle)) + p.text[size:]
		}
		return
	}
}

// isAddedStop reports whether a word is a full stop at the end of a label, which had none.
func (m Manner) isAddedStop(words []Word, i int) bool {
	if m.Style == nil || !m.Style.KeepsNoStop || len(m.Source) == 0 || i == 0 || i < len(words)-1 || words[i].Origin != Rule {
		return false
	}
	last := m.Source[len(m.Source)-1]
	isLabel := !last.isMarkup() && (last.Whole || isWordPart(lastRune(last.Typed)))
	return isLabel && slices.Contains([]string{".", "。", "।"}, words[i].Text)
}

// isAsTyped reports whether a piece is spaced as the source had it, whatever the corpus does. That is so for a symbol,
// and for a mark inside a word, as in x=1 and std::map.
func (p piece) isAsTyped() bool {
	if p.original == nil || p.original.Whole || strings.ContainsFunc(p.text, isWordPart) {
		return false
	}
	first := firstRune(p.text)
	return p.original.isInside && !isWideMark(first) || !closes(first) && !opens(first) && !isQuote(p.text)
}

// between returns what goes between two pieces.
func (m Manner) between(a, b piece) string {
	left := lastRune(a.text)
	right := firstRune(b.text)
	touched := a.original != nil && b.original != nil && a.original.End == b.original.Start
	// Of two that touched, the corpus speaks only for the mark that ends a clause, as in "%s:".
	isFree := !b.spaced && !a.isAsTyped() && !b.isAsTyped() && !a.isJoiner && !b.isJoiner && (!touched || unicode.Is(unicode.Terminal_Punctuation, right))
	if m.Style != nil && isFree {
		if between, ok := spaceOf(m.Style, kindOf(a.text, left, a.isWhole()), kindOf(b.text, right, b.isWhole())); ok {
			return between
		}
	}
	if needSpace(a, b) {
		return " "
	}
	return ""
}

// Separator returns what goes between the translations of two sentences, given what was typed between them.
// A line keeps its indentation.
func Separator(style *grammar.Style, before, typed, after string) string {
	lineBreaks := strings.Count(typed, "\n")
	left := lastRune(before)
	switch {
	case lineBreaks > 0:
		lineEnd := "\n"
		if strings.Contains(typed, "\r\n") {
			lineEnd = "\r\n"
		}
		return strings.Repeat(lineEnd, lineBreaks) + typed[strings.LastIndexByte(typed, '\n')+1:]
	case before == "", after == "", isWideMark(left), typed == "" && !isStop(left) && !unicode.In(left, unicode.Pe, unicode.Quotation_Mark):
		return ""
	case style != nil && isUnspaced(firstRune(after)):
		if between, ok := spaceOf(style, kindOf(string(left), left, false), unspacedKind); ok {
			return between
		}
	}
	return " "
}
