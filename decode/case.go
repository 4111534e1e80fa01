package decode

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// withCaseOf gives a target word the capitals of a source token that it is aligned to, as
// Joshua's project-case does. A capital that only starts the sentence is not handed on.
func withCaseOf(word, token string, startsSentence bool) string {
	initial, _ := utf8.DecodeRuneInString(token)
	switch {
	case !strings.ContainsFunc(token, func(r rune) bool { return !unicode.IsUpper(r) }):
		return strings.ToUpper(word)
	case unicode.IsUpper(initial) && !startsSentence:
		_, size := utf8.DecodeRuneInString(word)
		return strings.ToUpper(word[:size]) + word[size:]
	}
	return word
}
