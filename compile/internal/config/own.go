package config

import (
	"slices"
	"strings"

	"cairn/index/grammar"
)

// OwnSection is the heading under which a moses.ini or travatar.ini lists what only Cairn does with its input.
const OwnSection = "cairn"

// The words of that section.
const (
	// This one says that the rules and the language model spell words with OwnEscapes.
	escapeWord = "escape"
	// These set the fields of grammar.Input.
	guessWord = "guess"
	rawWord   = "raw"
)

// OwnEscapes returns a spelling in which no word looks like a separator, a gap or a marker. It leaves alone the
// entities of Moses' tokeniser, so that a corpus which has them keeps them.
func OwnEscapes() []grammar.Escape {
	return []grammar.Escape{{From: "&#x", To: "&#x26;#x"}, {From: "|", To: "&#x7c;"}, {From: "[", To: "&#x5b;"}, {From: "<", To: "&#x3c;"}}
}

// ReadOwn applies that section.
func (r *Reader) ReadOwn(s Section) {
	in := &r.Spec.Input
	for _, word := range s.Tokens() {
		switch word.Value {
		case escapeWord:
			in.Escapes = OwnEscapes()
			in.FactorDelimiter = ""
			in.Segments = false
		case guessWord:
			in.Guess = true
		case rawWord:
			in.Raw = true
		default:
			r.Fail(word, "[%s] has %.20q, which is not %s, %s or %s", OwnSection, word.Value, escapeWord, guessWord, rawWord)
		}
	}
}

// OwnText returns that section for a kind of input, or "" if it needs none.
func OwnText(in *grammar.Input) string {
	var words []string
	if slices.Equal(in.Escapes, OwnEscapes()) {
		words = append(words, escapeWord)
	}
	if in.Guess {
		words = append(words, guessWord)
	}
	if in.Raw {
		words = append(words, rawWord)
	}
	if words == nil {
		return ""
	}
	return "[" + OwnSection + "]\n" + strings.Join(words, " ") + "\n"
}

// WithOwnSection returns a config with that section at its end, if the kind of input needs one.
func WithOwnSection(config string, in *grammar.Input) string {
	if section := OwnText(in); section != "" {
		return config + "\n" + section
	}
	return config
}
