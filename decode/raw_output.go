package decode

import (
	"unicode/utf8"

	"cairn/decode/internal/raw"
	"cairn/index/grammar"
)

// writeRaw makes a translation's text ordinary. Its words are given with their origins.
func (t *Translation) writeRaw(words []raw.Word, s *sentence, style *grammar.Style) {
	if s.Target != nil {
		t.Text = s.typedTarget
		t.TargetOffsets = offsetsIn(t.Text, spansOf(s.targetTokens))
		return
	}
	for _, link := range t.Alignment {
		if word := &words[link[1]]; word.Source == nil {
			word.Source = &s.tokens[link[0]]
		}
	}
	var places []raw.Span
	t.Text, places = raw.Join(words, raw.Manner{Style: style, Source: s.tokens})
	t.TargetOffsets = offsetsIn(t.Text, places)
}

// outputWords returns the target words under a derivation.
func outputWords(d *Derivation, tokens []raw.Token) (words []raw.Word) {
	for i, piece := range d.Target {
		switch {
		case piece.Gap != nil:
			words = append(words, outputWords(piece.Gap, tokens)...)
		case d.Table == glossaryTable && i > 0:
			words = append(words, raw.Word{Text: piece.Word, Origin: raw.RestOfTerm})
		case d.Table == glossaryTable:
			words = append(words, raw.Word{Text: piece.Word, Origin: raw.Term})
		case d.Table == "" && d.End == d.Start+1:
			words = append(words, raw.Word{Text: piece.Word, Origin: raw.Copy, Source: &tokens[d.Start]})
		default:
			words = append(words, raw.Word{Text: piece.Word})
		}
	}
	return words
}

// untranslatedWords is outputWords for a sentence with no parse, whose output is its tokens as
// they were typed, but for its terms.
func untranslatedWords(output []string, tokens []raw.Token) (words []raw.Word) {
	next := 0
	for _, text := range output {
		word := raw.Word{Text: text, Origin: raw.Term}
		for i := next; i < len(tokens); i++ {
			if t := &tokens[i]; text == t.Typed || t.Whole && text == t.Word {
				word = raw.Word{Text: t.Word, Origin: raw.Copy, Source: t}
				next = i + 1
				break
			}
		}
		words = append(words, word)
	}
	return words
}

func spansOf(tokens []raw.Token) (spans []raw.Span) {
	for _, t := range tokens {
		spans = append(spans, t.Span)
	}
	return spans
}

// offsetsIn turns spans of bytes into spans of characters. It is quickest if they are nearly in order.
func offsetsIn(text string, spans []raw.Span) (offsets [][2]int) {
	bytes := 0
	characters := 0
	moveTo := func(to int) int {
		if to < bytes {
			characters -= utf8.RuneCountInString(text[to:bytes])
		} else {
			characters += utf8.RuneCountInString(text[bytes:to])
		}
		bytes = to
		return characters
	}
	for _, span := range spans {
		start := moveTo(span.Start)
		offsets = append(offsets, [2]int{start, moveTo(span.End)})
	}
	return offsets
}
