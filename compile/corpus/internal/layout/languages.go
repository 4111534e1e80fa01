package layout

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// language is a code such as de or en-gb, in lower case.
type language string

func languageOf(code string) language {
	return language(strings.ReplaceAll(strings.ToLower(strings.TrimSpace(code)), "_", "-"))
}

// general returns en for en-gb.
func (l language) general() language {
	first, _, _ := strings.Cut(string(l), "-")
	return language(first)
}

// covers reports whether another is this language, or a variety of it.
func (l language) covers(other language) bool {
	return other == l || strings.HasPrefix(string(other), string(l)+"-")
}

// languages picks a source and a target from the variants of each unit.
type languages struct {
	// wanted is empty until they are chosen, by the user or from the first unit that has two.
	wanted [2]language
	byUser bool
	// declared is the source that the file's header names.
	declared language
	// seen lists the file's first languages, and found says that some unit had both that are wanted.
	seen  []string
	found bool
}

func (l *languages) choose(codes []string) {
	for side, code := range codes {
		l.wanted[side] = languageOf(code)
		l.byUser = true
	}
}

func (l *languages) chooseFrom(unit []variant) {
	source := unit[max(find(unit, l.declared), 0)].language
	other := slices.IndexFunc(unit, func(v variant) bool { return v.language != source })
	if other < 0 {
		return
	}
	target := unit[other].language
	l.wanted = [2]language{source, target}
	if source.general() != target.general() {
		l.wanted = [2]language{source.general(), target.general()}
	}
}

// find returns the place of the variant in a language, or else in a variety of it, or else -1.
func find(unit []variant, wanted language) int {
	if i := slices.IndexFunc(unit, func(v variant) bool { return v.language == wanted }); i >= 0 {
		return i
	}
	return slices.IndexFunc(unit, func(v variant) bool { return wanted.covers(v.language) })
}

// pairOf leaves both sides empty if the unit lacks a language.
func (l *languages) pairOf(unit []variant) (Row, error) {
	const mostSeen = 30
	pair := make(Row, 2)
	for _, v := range unit {
		if len(l.seen) < mostSeen && !slices.Contains(l.seen, string(v.language)) {
			l.seen = append(l.seen, string(v.language))
		}
	}
	if l.wanted[0] == "" && len(unit) > 0 {
		l.chooseFrom(unit)
	}
	if l.wanted[0] == "" {
		return pair, nil
	}
	isThird := func(v variant) bool { return !l.wanted[0].covers(v.language) && !l.wanted[1].covers(v.language) }
	if !l.byUser && slices.ContainsFunc(unit, isThird) {
		return pair, fmt.Errorf("the file has more than two languages (%s); choose a source and a target, as in --languages %s,%s", strings.Join(l.seen, ", "), l.wanted[0], l.wanted[1])
	}
	source := find(unit, l.wanted[0])
	target := find(unit, l.wanted[1])
	if source >= 0 && target >= 0 && source != target {
		l.found = true
		pair = Row{unit[source].Segment, unit[target].Segment}
	}
	return pair, nil
}

// checkFound is for the end of the file.
func (l *languages) checkFound() error {
	switch {
	case l.found:
		return nil
	case l.byUser && l.seen != nil:
		return fmt.Errorf("no unit has both %s and %s; the file's languages are %s", l.wanted[0], l.wanted[1], strings.Join(l.seen, ", "))
	}
	return errors.New("no unit has two languages")
}
