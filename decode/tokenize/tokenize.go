// Package tokenize cuts a corpus of ordinary text into words, by the rules that a decoder
// follows under decode.Options.Raw.
package tokenize

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"cairn/decode/internal/markup"
	"cairn/decode/internal/raw"
	"cairn/index/grammar"
	"cairn/index/links"
	"cairn/index/memory"
)

// Learn finds the words of some lines in one language, with their usual case and their
// abbreviations. It returns a function that cuts any line of that language into such
// words, and is safe for concurrent use.
func Learn(lines iter.Seq[string]) func(line string) []string {
	splitter := raw.NewSplitter()
	vocabulary := splitter.Survey(func(yield func(string) bool) {
		for line := range lines {
			if !yield(markup.WithoutTags(line)) {
				return
			}
		}
	})
	return func(line string) (words []string) {
		for line = markup.WithoutTags(line); line != ""; {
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

// LearnStyle finds out how a corpus writes its target language, for compile.Options.Style. It returns nil if the
// targets are not ordinary text.
func LearnStyle(pairs iter.Seq2[*memory.Pair, error]) (style *grammar.Style, err error) {
	const everyPairUpTo, oneIn = 50_000, 20 // a sample is enough of a large corpus
	survey := raw.NewSplitter().NewStyleSurvey()
	seen := 0
	for p, err := range pairs {
		if err != nil || !p.IsRaw[links.Target] {
			return nil, err
		}
		seen++
		if seen <= everyPairUpTo || seen%oneIn == 0 {
			survey.Add(markup.WithoutTags(p.Typed[links.Source]), markup.WithoutTags(p.Typed[links.Target]), p.Words[links.Target])
		}
	}
	return survey.Style(), nil
}
