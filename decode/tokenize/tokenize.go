// Package tokenize cuts a corpus of ordinary text into words, by the rules that a decoder
// follows under decode.Options.Raw.
package tokenize

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"cairn/decode/internal/raw"
)

// Learn finds the words of some lines in one language, with their usual case and their
// abbreviations. It returns a function that cuts any line of that language into such
// words, and is safe for concurrent use.
func Learn(lines iter.Seq[string]) func(line string) []string {
	splitter := raw.NewSplitter()
	vocabulary := splitter.Survey(lines)
	return func(line string) (words []string) {
		for line != "" {
			piece := firstPiece(line)
			line = line[len(piece):]
			for _, token := range slices.Concat(splitter.Sentences(piece, vocabulary)...) {
				words = append(words, token.Word)
			}
		}
		return words
	}
}

// firstPiece returns a line, or the start of a very long line. Cutting takes hundreds of bytes for each token.
func firstPiece(line string) string {
	const mostBytes = 16 << 10
	if len(line) <= mostBytes {
		return line
	}
	for _, boundary := range []string{". ", " "} {
		if at := strings.LastIndex(line[:mostBytes], boundary); at > mostBytes/2 {
			return line[:at+len(boundary)]
		}
	}
	end := mostBytes
	for end > mostBytes-utf8.UTFMax && !utf8.RuneStart(line[end]) {
		end--
	}
	return line[:end]
}
