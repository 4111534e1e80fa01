package decode

import (
	"slices"
	"strings"
	"unicode/utf8"

	"cairn/decode/internal/markup"
	"cairn/decode/internal/raw"
)

// This file tells package markup how each passage was translated.

// passagesOf takes a translation of each sentence, and the node that is above their derivations.
func (j joiner) passagesOf(parts []*Translation, root *Derivation) []markup.Translation {
	passages := make([]markup.Translation, len(j.document.Passages))
	var text strings.Builder
	for i := 0; i < len(parts) && len(passages) > 0; i++ {
		s := &j.sentences[i]
		passage := &j.document.Passages[s.passage]
		if i > 0 && j.sentences[i-1].passage == s.passage {
			previous := j.sentences[i-1].tokens
			typed := passage.Text[previous[len(previous)-1].End:s.tokens[0].Start]
			text.WriteString(raw.Separator(j.style, text.String(), typed, parts[i].Text))
		} else {
			text = strings.Builder{}
		}
		words := wordsIn(parts[i], text.Len())
		if passage.HasMarkup() && len(s.tokens) > 0 {
			traceWords(words, parts[i], root.Target[i].Gap, s.tokens)
		}
		text.WriteString(parts[i].Text)
		passages[s.passage].Text = text.String()
		passages[s.passage].Words = append(passages[s.passage].Words, words...)
	}
	return passages
}

// wordsIn returns the words of a translation whose text starts at some byte of its passage.
func wordsIn(t *Translation, start int) []markup.Word {
	bytes := 0
	characters := 0
	advance := func(to int) int {
		for ; characters < to; characters++ {
			_, size := utf8.DecodeRuneInString(t.Text[bytes:])
			bytes += size
		}
		return start + bytes
	}
	words := make([]markup.Word, len(t.TargetOffsets))
	for i, offset := range t.TargetOffsets {
		words[i].Start = advance(offset[0])
		words[i].End = advance(offset[1])
	}
	return words
}

// tracer says where the words of one sentence's translation come from.
type tracer struct {
	words  []markup.Word
	tokens []raw.Token
	// first is the place of the sentence's first token, among the tokens that derivations count. next is the next word.
	first, next int
}

func traceWords(words []markup.Word, t *Translation, root *Derivation, tokens []raw.Token) {
	for _, link := range t.Alignment {
		words[link[1]].Sources = append(words[link[1]].Sources, tokens[link[0]].Span)
	}
	(&tracer{words: words, tokens: tokens, first: root.Start}).walk(root)
}

// walk notes the rule of each word. The words of a rule that has no links are linked in order:
//
//	see the X / vea la X      see-vea  the-la
func (t *tracer) walk(d *Derivation) {
	var targets []*markup.Word
	isInGap := make([]bool, d.End-d.Start)
	for _, piece := range d.Target {
		switch {
		case piece.Gap != nil:
			for word := piece.Gap.Start; word < piece.Gap.End; word++ {
				isInGap[word-d.Start] = true
			}
			t.walk(piece.Gap)
		case t.next < len(t.words):
			targets = append(targets, &t.words[t.next])
			t.next++
		}
	}
	covered := t.tokens[d.Start-t.first : d.End-t.first]
	var sources []raw.Span
	for i, token := range covered {
		if !isInGap[i] {
			sources = append(sources, token.Span)
		}
	}
	hasLinks := slices.ContainsFunc(targets, func(w *markup.Word) bool { return w.Sources != nil })
	for i := 0; i < len(targets) && len(covered) > 0; i++ {
		targets[i].Within = raw.Span{Start: covered[0].Start, End: covered[len(covered)-1].End}
		if first := i * len(sources) / len(targets); !hasLinks && len(sources) > 0 {
			targets[i].Sources = sources[first:max((i+1)*len(sources)/len(targets), first+1)]
		}
	}
}
