package decode

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode"

	"cairn/decode/internal/markup"
)

// KnownShare returns the share of a text's letters, from 0 to 1, that are in words of the model's source
// language. The text is ordinary text, or HTML. Only its start is looked at. Among models, the largest share
// shows the text's language.
func (d *Decoder) KnownShare(ctx context.Context, text string, isHTML bool) (share float64, err error) {
	d.open.RLock()
	defer d.open.RUnlock()
	if d.model == nil {
		return 0, errClosed
	}
	sample, err := d.sampleOf(text, isHTML)
	if err != nil {
		return 0, asInputError(err)
	}
	l := d.newLexicon(ctx)
	defer func() { err = cmp.Or(l.close(), err) }()
	known := 0
	all := 0
	for _, token := range slices.Concat(l.splitter.Sentences(sample, l.inModel)...) {
		if token.Whole { // such as a URL, which is in no language
			continue
		}
		letters := countLetters(token.Word)
		all += letters
		if entry, _ := l.inModel(token.Word); entry.IsSource {
			known += letters
		}
	}
	return float64(known) / float64(max(all, 1)), nil
}

// sampleOf returns the start of a text, without markup.
func (d *Decoder) sampleOf(text string, isHTML bool) (string, error) {
	const sampleBytes = 2000
	if isHTML {
		document, err := markup.ReadHTML(text, d.opts.MaxDepth)
		if err != nil {
			return "", err
		}
		var passages []string
		for _, passage := range document.Passages {
			passages = append(passages, passage.Text)
		}
		text = strings.Join(passages, "\n")
	}
	text = strings.TrimSpace(text)
	return strings.ToValidUTF8(text[:min(len(text), sampleBytes)], ""), nil
}

func countLetters(word string) (letters int) {
	for _, character := range word {
		if unicode.IsLetter(character) {
			letters++
		}
	}
	return letters
}
