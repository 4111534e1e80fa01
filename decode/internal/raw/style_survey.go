package raw

import (
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"cairn/index/grammar"
)

// StyleSurvey counts how a corpus writes its target language.
//
//	Fichier : « nom » ?      latin-: a space      :-« a space      «-latin a space      »-? a space
//	我有3只狗。                unspaced-digit none      digit-unspaced none      unspaced-。 none
type StyleSurvey struct {
	splitter *Splitter
	spaces   map[[2]kind]votes
	// capitals is by small letter.
	capitals    map[rune]votes
	apostrophes votes
	// These count the sources that start with a small letter or have no final stop, by whether their targets do the same.
	lowerCase, noStop map[bool]int
}

// votes counts the ways in which something is written.
type votes map[string]int

func vote[K comparable](all map[K]votes, key K, way string) {
	if all[key] == nil {
		all[key] = votes{}
	}
	all[key][way]++
}

func (v votes) total() (sum int) {
	for _, count := range v {
		sum += count
	}
	return sum
}

func (v votes) commonest() (best string) {
	for i, way := range slices.Sorted(maps.Keys(v)) {
		if i == 0 || v[way] > v[best] {
			best = way
		}
	}
	return best
}

// NewStyleSurvey returns an empty survey.
func (s *Splitter) NewStyleSurvey() *StyleSurvey {
	return &StyleSurvey{splitter: s, spaces: map[[2]kind]votes{}, capitals: map[rune]votes{}, apostrophes: votes{}, lowerCase: map[bool]int{}, noStop: map[bool]int{}}
}

// Add counts a pair as it was typed. words are the target's, as the model has them.
func (s *StyleSurvey) Add(source, target string, words []string) {
	s.addSpaces(target)
	s.addCapital(target, words)
	if unicode.IsLower(firstLetter(source)) {
		s.lowerCase[!unicode.IsUpper(firstLetter(target))]++
	}
	if isWordPart(lastRune(source)) {
		s.noStop[!isStop(lastRune(target))]++
	}
}

func firstLetter(text string) rune {
	return firstRune(strings.TrimLeftFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }))
}

func (s *StyleSurvey) addSpaces(target string) {
	l := &line{target, NoVocabulary}
	units := l.units(s.splitter.whole)
	for i, u := range units {
		right := target[u.Start:u.End]
		if mark, found := innerMark(right, 0); found && !u.whole && isApostrophe(firstRune(right[mark.Start:])) {
			s.apostrophes[right[mark.Start:mark.End]]++
		}
		if i == 0 {
			continue
		}
		before := units[i-1]
		left := target[before.Start:before.End]
		between := target[before.End:u.Start]
		if utf8.RuneCountInString(between) > 1 || between == "\t" || between == "\n" {
			between = " "
		}
		for _, key := range keysOf(kindOf(left, lastRune(left), before.whole), kindOf(right, firstRune(right), u.whole)) {
			vote(s.spaces, key, between)
		}
	}
}

// addCapital is for a first word that the model has with a small letter.
func (s *StyleSurvey) addCapital(target string, words []string) {
	capital := firstLetter(target)
	if small := firstLetter(strings.Join(words[:min(len(words), 3)], " ")); unicode.IsLower(small) && unicode.ToLower(capital) == small && capital != small {
		vote(s.capitals, small, string(capital))
	}
	// A capital that only one small letter can have settles the matter, as İ does.
	for _, r := range target {
		if small := unicode.ToLower(r); r > unicode.MaxASCII && unicode.IsLetter(r) && small != r && unicode.ToUpper(small) != r {
			vote(s.capitals, small, string(r))
		}
	}
}

// Style returns what the corpus mostly agrees on.
func (s *StyleSurvey) Style() *grammar.Style {
	style := &grammar.Style{
		Apostrophe:     s.apostrophes.commonest(),
		KeepsLowerCase: s.lowerCase[true] >= s.lowerCase[false],
		KeepsNoStop:    s.noStop[true] >= s.noStop[false],
	}
	for key, ways := range s.spaces {
		if between, ok := agreedSpace(key, ways); ok {
			style.Spaces = append(style.Spaces, grammar.Space{Left: key[0], Right: key[1], Between: between})
		}
	}
	slices.SortFunc(style.Spaces, compareSpaces)
	for _, small := range slices.Sorted(maps.Keys(s.capitals)) {
		if capital := s.capitals[small].commonest(); capital != string(unicode.ToTitle(small)) {
			style.Capitals += string(small) + capital
		}
	}
	return style
}

// agreedSpace asks whether there is a space, and only then which space. A mark needs a clear majority, since
// the usual rules are a fair guess for it. A mark beside one kind also needs some examples, since its other uses can speak for it.
func agreedSpace(key [2]kind, ways votes) (between string, ok bool) {
	const clearShare, someExamples = 0.7, 5
	total := ways.total()
	spaced := maps.Clone(ways)
	delete(spaced, "")
	share := float64(spaced.total()) / float64(total)
	hasMark := isMark(key[0]) || isMark(key[1])
	switch {
	case hasMark && total < someExamples && !slices.Contains(key[:], anyKind), hasMark && max(share, 1-share) < clearShare:
		return "", false
	case share > 0.5:
		return spaced.commonest(), true
	}
	return "", true
}
