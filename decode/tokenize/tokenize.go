// Package tokenize cuts a corpus of ordinary text into words, by the rules that a decoder
// follows under decode.Options.Raw.
package tokenize

import (
	"iter"

	"cairn/decode/internal/raw"
)

// Learn finds the words of some lines in one language, with their usual case and their
// abbreviations. It returns a function that cuts any line of that language into such
// words, and is safe for concurrent use.
func Learn(lines iter.Seq[string]) func(line string) []string {
	splitter := raw.NewSplitter()
	vocabulary := splitter.Survey(lines)
	return func(line string) (words []string) {
		for _, sentence := range splitter.Sentences(line, vocabulary) {
			for _, token := range sentence {
				words = append(words, token.Word)
			}
		}
		return words
	}
}
