package decode

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"cairn/decode/internal/glossary"
	"cairn/decode/internal/raw"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/input"
)

// This file reads a request that is ordinary text.

func takesRaw(in *grammar.Input) bool {
	return !in.Tree && (in.Format == grammar.Usual || in.Format == grammar.Text)
}

// isRaw reports whether input is ordinary text, given a request's wish.
func (d *Decoder) isRaw(wish *bool) (bool, error) {
	if wish == nil {
		wish = d.opts.Raw
	}
	switch {
	case wish == nil || !*wish:
		return false, nil
	case !takesRaw(&d.input):
		return false, fmt.Errorf("%w: raw text needs a string model, and input that is text", ErrOption)
	}
	return true, nil
}

// lexicon cuts ordinary text into a model's words. It serves one goroutine, and must be closed.
type lexicon struct {
	splitter *raw.Splitter
	model    *index.Model
	reader   *index.Reader
	// stop says when to give up. From then on, every word is unknown.
	stop func() error
	seen map[string]lookup
}

type lookup struct {
	entry raw.Entry
	known bool
}

func (d *Decoder) newLexicon(ctx context.Context) *lexicon {
	return &lexicon{d.splitter(), d.model, d.model.NewReader(), ctx.Err, map[string]lookup{}}
}

// close returns why the lookups cannot be trusted, if they cannot.
func (l *lexicon) close() error {
	defer l.reader.Close()
	return errors.Join(l.reader.Err(), l.stop())
}

// source implements raw.Vocabulary.
func (l *lexicon) source(word string) (raw.Entry, bool) {
	const maxSeen = 1 << 16
	found, ok := l.seen[word]
	if ok || l.stop() != nil {
		return found.entry, found.known
	}
	if id, ok := l.reader.WordID(input.Escape(word, &l.model.Spec.Input)); ok && id > grammar.End {
		found = lookup{raw.Entry{Rank: id, IsSource: rules.StartsRule(l.reader, &l.model.Meta, grammar.Word.Of(id))}, true}
	}
	if len(l.seen) == maxSeen {
		clear(l.seen)
	}
	l.seen[word] = found
	return found.entry, found.known
}

// target implements raw.Vocabulary for text in the target language, which any word may be of.
func (l *lexicon) target(word string) (raw.Entry, bool) {
	entry, known := l.source(word)
	entry.IsSource = true
	return entry, known
}

// words returns those of the source side of a term.
func (l *lexicon) words(phrase string) []string { return wordsOf(l.splitter.Tokens(phrase, l.source)) }

func wordsOf(tokens []raw.Token) (words []string) {
	for _, t := range tokens {
		words = append(words, t.Word)
	}
	return words
}

// readRaw returns the sentences of a text. Under Options.Forced, it is one with its target.
func (d *Decoder) readRaw(text string, l *lexicon) ([]sentence, error) {
	if raw.Oversized(text, d.opts.MaxWords) {
		return nil, fmt.Errorf("a sentence is far longer than the limit of %d words; split it or raise --max-words", d.opts.MaxWords)
	}
	if d.input.Forced {
		return d.readRawPair(text, l)
	}
	var all []sentence
	for _, tokens := range l.splitter.Sentences(text, l.source) {
		s, err := d.sentenceOf(tokens, d.opts.MaxWords)
		if err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}

func (d *Decoder) readRawPair(text string, l *lexicon) ([]sentence, error) {
	source, target, _ := strings.Cut(text, "|||")
	s, err := d.sentenceOf(slices.Concat(l.splitter.Sentences(source, l.source)...), d.opts.MaxWords)
	if err != nil || len(s.tokens) == 0 {
		return []sentence{s}, err
	}
	t, err := d.sentenceOf(slices.Concat(l.splitter.Sentences(target, l.target)...), 2*d.opts.MaxWords)
	if err == nil && len(t.tokens) == 0 {
		err = errors.New("the line has no target; write source ||| target")
	}
	s.Target = &t.Sentence
	return []sentence{s}, err
}

// sentenceOf takes no token for markup, whatever it looks like.
func (d *Decoder) sentenceOf(tokens []raw.Token, maxWords int) (s sentence, err error) {
	plain := grammar.Input{Format: grammar.Text, Escapes: d.input.Escapes}
	s.Sentence, err = input.Read(strings.Join(wordsOf(tokens), " "), &plain, input.Limits{Words: maxWords})
	if err != nil {
		return s, err
	}
	s.isRaw = true
	s.tokens = tokens
	for i, t := range tokens {
		s.Tokens[i] = t.Typed
	}
	return s, nil
}

// wholeTokens returns terms that translate each token which must pass through as itself.
func wholeTokens(sentences []sentence) (*glossary.Glossary, error) {
	terms := glossary.New(false, math.MaxInt)
	seen := map[string]bool{}
	for _, s := range sentences {
		for _, t := range s.tokens {
			if !t.Whole || seen[t.Word] {
				continue
			}
			seen[t.Word] = true
			if err := terms.Add([]byte(t.Word), []byte(t.Word)); err != nil {
				return nil, err
			}
		}
	}
	return terms, nil
}
