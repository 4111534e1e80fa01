package decode

import (
	"context"
	"errors"
	"slices"

	"cairn/decode/internal/glossary"
	"cairn/decode/internal/raw"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/input"
)

// lexicon cuts ordinary text into a model's words. It serves one goroutine, and must be closed.
type lexicon struct {
	splitter *raw.Splitter
	model    *index.Model
	reader   *index.Reader
	// stop says when to give up. From then on, every word is unknown.
	stop func() error
	seen map[string]lookup

	// A request may bring words of its own.
	inRules    map[string]bool
	glossaries []*glossary.Glossary
}

type lookup struct {
	entry raw.Entry
	known bool
}

func (d *Decoder) newLexicon(ctx context.Context) *lexicon {
	stop := func() error { return context.Cause(ctx) }
	return &lexicon{
		splitter: d.splitter().Until(ctx.Done()), model: d.model, reader: d.model.NewReader(), stop: stop,
		seen: map[string]lookup{}, inRules: map[string]bool{},
	}
}

// close returns why the lookups cannot be trusted, if they cannot.
func (l *lexicon) close() error {
	defer l.reader.Close()
	return errors.Join(l.reader.Err(), l.stop())
}

// inModel implements raw.Vocabulary.
func (l *lexicon) inModel(word string) (raw.Entry, bool) {
	const maxSeen = 1 << 16
	found, ok := l.seen[word]
	if ok || l.stop() != nil {
		return found.entry, found.known
	}
	if id, ok := l.reader.WordID(input.Escape(word, &l.model.Spec.Input)); ok && id > grammar.End {
		found = lookup{raw.Entry{ByFrequency: id, IsSource: rules.StartsRule(l.reader, &l.model.Meta, grammar.Word.Of(id))}, true}
	}
	if len(l.seen) == maxSeen {
		clear(l.seen)
	}
	l.seen[word] = found
	return found.entry, found.known
}

// source is inModel with the words of the request. A term's words count only in a script with
// no spaces, where they would be lost in a run of unknown characters.
func (l *lexicon) source(word string) (raw.Entry, bool) {
	entry, known := l.inModel(word)
	hasIt := func(terms *glossary.Glossary) bool { return terms.HasWord(word) }
	if !l.inRules[input.Escape(word, &l.model.Spec.Input)] && (!raw.IsUnspaced(word) || !slices.ContainsFunc(l.glossaries, hasIt)) {
		return entry, known
	}
	if !known {
		entry.ByFrequency = l.model.Words
	}
	entry.IsSource = true
	return entry, true
}

// target implements raw.Vocabulary for text in the target language, which any word may be of.
func (l *lexicon) target(word string) (raw.Entry, bool) {
	entry, known := l.source(word)
	entry.IsSource = true
	return entry, known
}
