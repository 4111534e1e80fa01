package raw

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Survey makes a vocabulary from ordinary text, for a model that is yet to be trained on it.
// Cutting the text with that vocabulary then gives the model's words.
//
//	text          The dog's toy. It bit the t-shirt of Mr. Li and Mr. Wu.
//	vocabulary    the  dog  's  toy  .  It  bit  t  @-@  shirt  of  Mr.  Li  and  Wu
func (s *Splitter) Survey(texts iter.Seq[string]) Vocabulary {
	all := survey{}
	for text := range texts {
		l := &line{text, NoVocabulary}
		all.addLine(l, l.units(s.whole))
	}
	ranks := all.ranks()
	return func(word string) (Entry, bool) {
		byFrequency, known := ranks[word]
		return Entry{ByFrequency: byFrequency, IsSource: true}, known
	}
}

// survey holds the uses of each word.
type survey map[string]uses

type uses struct {
	// first counts the uses at the start of a sentence, where a capital says nothing. later counts all other uses.
	first, later uint32
	// stopped counts the uses of either kind that a full stop follows, and then more text.
	stopped uint32
}

func (s survey) addLine(l *line, units []unit) {
	isFirst := true
	for i, u := range units {
		typed := l.text[u.Start:u.End]
		isStopped := i+2 < len(units) && l.text[u.End:units[i+1].End] == "."
		if u.whole || isNumber(typed) {
			s.add(l.whole(u.Span).Word, false, false)
		} else {
			words := partsOf(norm.NFC.String(typed))
			for n, word := range words {
				s.add(word, isFirst && n == 0, isStopped && len(words) == 1)
			}
		}
		switch {
		case unicode.Is(unicode.Sentence_Terminal, lastRune(typed)):
			isFirst = true
		case !u.whole && strings.ContainsFunc(typed, isWordPart):
			isFirst = false
		}
	}
}

func (s survey) add(word string, isFirst, isStopped bool) {
	u := s[word]
	if isFirst {
		u.first++
	} else {
		u.later++
	}
	if isStopped {
		u.stopped++
	}
	s[strings.Clone(word)] = u // so that its line is not kept
}

// partsOf cuts a word where line.split would. An apostrophe goes with the shorter side.
//
//	l' homme      man 's      t @-@ shirt
func partsOf(word string) []string {
	mark, found := innerMark(word, 0)
	if !found || len(word) > maxWordBytes {
		return []string{word}
	}
	left := word[:mark.Start]
	right := word[mark.End:]
	switch {
	case isHyphen(firstRune(word[mark.Start:])):
		return slices.Concat(partsOf(left), []string{splitHyphen}, partsOf(right))
	case utf8.RuneCountInString(left) < utf8.RuneCountInString(right):
		return append([]string{left + "'"}, partsOf(right)...)
	}
	return append(partsOf(left), "'"+right)
}

// isAbbreviation reports whether a word is short, and mostly has a full stop inside a line.
func (u uses) isAbbreviation(word string) bool {
	const longest, leastUses = 4, 2
	short := utf8.RuneCountInString(word) <= longest && isSpacedWordPart(lastRune(word))
	return short && u.stopped >= leastUses && 4*u.stopped >= 3*(u.first+u.later)
}

// ranks orders the words by their uses inside sentences, and then by all others.
func (s survey) ranks() map[string]uint32 {
	for _, word := range slices.Collect(maps.Keys(s)) {
		if u := s[word]; u.isAbbreviation(word) {
			s[word+"."] = uses{later: u.first + u.later + 1} // just ahead of the word alone
		}
	}
	words := slices.SortedFunc(maps.Keys(s), func(a, b string) int {
		return cmp.Or(cmp.Compare(s[b].later, s[a].later), cmp.Compare(s[b].first, s[a].first), strings.Compare(a, b))
	})
	ranks := make(map[string]uint32, len(words))
	for byFrequency, word := range words {
		ranks[word] = uint32(byFrequency)
	}
	return ranks
}
