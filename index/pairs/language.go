package pairs

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/language"
)

// code is a language code in its usual spelling, such as de or en-GB.
type code string

func codeOf(written string) code {
	written = strings.ReplaceAll(strings.TrimSpace(written), "_", "-")
	if tag, err := language.Parse(written); err == nil {
		return code(tag.String())
	}
	return code(strings.ToLower(written))
}

// general returns en for en-GB.
func (c code) general() code {
	first, _, _ := strings.Cut(string(c), "-")
	return code(first)
}

// covers reports whether another code is this language, or a variety of it.
func (c code) covers(other code) bool {
	return other == c || strings.HasPrefix(string(other), string(c)+"-")
}

// script returns the script that the language is most likely to be written in. It differs for zh-CN and zh-TW.
func (c code) script() language.Script {
	script, _ := language.Make(string(c)).Script()
	return script
}

// nearest returns the places of the codes that are this code. Failing that, it returns the places of the
// code's varieties, and then the places of the same language in the same script.
func (c code) nearest(codes []code) (places []int) {
	isSame := func(other code) bool { return other == c }
	isAlike := func(other code) bool { return other.general() == c.general() && other.script() == c.script() }
	for _, matches := range []func(code) bool{isSame, c.covers, isAlike} {
		for place, other := range codes {
			if matches(other) {
				places = append(places, place)
			}
		}
		if places != nil {
			break
		}
	}
	return places
}

// NearestLanguages returns the places of the codes that are the wanted code, however they are spelt. Failing that, it
// returns the places of the same language in the same script, so that de finds de-AT, but zh-CN does not find zh-TW.
func NearestLanguages(wanted string, written []string) (places []int) {
	var codes []code
	for _, c := range written {
		codes = append(codes, codeOf(c))
	}
	places = codeOf(wanted).nearest(codes)
	inOtherScript := func(place int) bool { return codes[place].script() != codeOf(wanted).script() }
	if inSameScript := slices.DeleteFunc(slices.Clone(places), inOtherScript); len(inSameScript) > 0 {
		return inSameScript // so zh prefers zh-CN
	}
	return places
}

// LanguageName returns a language's name in English, such as "German (AT)" for de-AT, or else its code.
func LanguageName(written string) string {
	general, variety, isVariety := strings.Cut(string(codeOf(written)), "-")
	for line := range strings.Lines(languageNames) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		switch {
		case fields[0] != general:
		case isVariety:
			return fields[1] + " (" + variety + ")"
		default:
			return fields[1]
		}
	}
	return written
}

// languageIn returns the code of the language that a heading is, or "". A heading may be a code, or a name
// in English, in German, French or Spanish, or in the language itself. Only languages with a code of two
// letters count, since thousands of short words are the codes of others.
func languageIn(heading string) string {
	if regexp.MustCompile(`^[A-Za-z]{2,3}([-_][A-Za-z]{4})?([-_]([A-Za-z]{2}|\d{3}))?$`).MatchString(heading) {
		tag, err := language.Parse(strings.ReplaceAll(heading, "_", "-"))
		if base, _, _ := tag.Raw(); err == nil && len(base.String()) == 2 {
			return tag.String()
		}
	}
	name, _, _ := strings.Cut(heading, " (")
	for line := range strings.Lines(languageNames) {
		names := strings.Split(strings.TrimSpace(line), "\t")
		if slices.ContainsFunc(names[1:], func(known string) bool { return strings.EqualFold(known, name) }) {
			return names[0]
		}
	}
	return ""
}

// languageNames has a line for each language: its code, its name in English, and its other names. They are Unicode's (CLDR), taken from
// golang.org/x/text/language/display, which would add over 2 MB to the memory of every process.
//
//go:generate go test -run TestLanguageNames -update
//go:embed language_names.tsv
var languageNames string
