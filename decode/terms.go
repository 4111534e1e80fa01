package decode

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"cairn/decode/internal/glossary"
	"cairn/decode/internal/raw"
	"cairn/index/pairs"
	"cairn/index/text"
)

// fileTerms are the terms of Options.GlossaryFile. Tokens and ordinary text match terms in different
// ways, and a request may be either. So each gets its own glossary, when it first needs it.
type fileTerms struct {
	// written has a line for each source phrase, and then a line for its target.
	written               string
	forTokens, forRawText lazyGlossary
}

// lazyGlossary is built by the requests that need it. If one gives up, the next goes on from there.
type lazyGlossary struct {
	// turn has an element while a request is building or looking.
	turn  chan struct{}
	terms *glossary.Glossary
	// added counts the bytes of fileTerms.written that are in terms.
	added int
}

// readGlossary reads Options.GlossaryFile, and builds the glossary for the usual kind of request.
func (d *Decoder) readGlossary(isRaw bool) error {
	path := d.opts.GlossaryFile
	file, err := os.Open(path)
	if err != nil {
		return text.FileError(path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	reader := &pairs.Reader{Text: text.Options{Encoding: d.opts.Encoding}, Languages: d.model.Spec.Languages, Warn: d.opts.Warn}
	written, err := glossary.ReadFile(reader, path, file, d.opts.MaxTerms)
	if err != nil {
		return err
	}
	d.terms = &fileTerms{written: written}
	d.terms.forTokens = lazyGlossary{turn: make(chan struct{}, 1), terms: d.newGlossary(false)}
	d.terms.forRawText = lazyGlossary{turn: make(chan struct{}, 1), terms: d.newGlossary(true)}
	_, err = d.glossaryOfFile(context.Background(), isRaw)
	return err
}

func (d *Decoder) newGlossary(isRaw bool) *glossary.Glossary {
	switch {
	case isRaw:
		return glossary.New(raw.Fold)
	case d.input.Lowercase:
		return glossary.New(strings.ToLower)
	}
	return glossary.New(nil)
}

// addTerm cuts a term into words. With a lexicon, the term is ordinary text.
func (d *Decoder) addTerm(terms *glossary.Glossary, term Term, l *lexicon) {
	if l == nil {
		terms.Add(text.Fields(term.Source), term.Target)
		return
	}
	if d.input.Forced { // so that the term can match a target
		term.Target = strings.Join(wordsOf(l.splitter.Tokens(term.Target, l.target)), " ")
	}
	terms.Add(wordsOf(l.splitter.Tokens(term.Source, l.inModel)), term.Target)
}

func (d *Decoder) glossaryOfFile(ctx context.Context, isRaw bool) (*glossary.Glossary, error) {
	lazy := &d.terms.forTokens
	if isRaw {
		lazy = &d.terms.forRawText
	}
	select {
	case lazy.turn <- struct{}{}:
		defer func() { <-lazy.turn }()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if lazy.added == len(d.terms.written) {
		return lazy.terms, nil
	}
	if !isRaw {
		return lazy.terms, d.addFileTerms(ctx, lazy, nil)
	}
	l := d.newLexicon(context.WithoutCancel(ctx)) // which must not give up in the middle of a term
	err := d.addFileTerms(ctx, lazy, l)
	return lazy.terms, cmp.Or(l.close(), err)
}

func (d *Decoder) addFileTerms(ctx context.Context, lazy *lazyGlossary, l *lexicon) error {
	for lazy.added < len(d.terms.written) && ctx.Err() == nil {
		source, rest, _ := strings.Cut(d.terms.written[lazy.added:], "\n")
		target, rest, _ := strings.Cut(rest, "\n")
		d.addTerm(lazy.terms, Term{source, target}, l)
		lazy.added = len(d.terms.written) - len(rest)
	}
	return context.Cause(ctx)
}

// glossariesOf returns the glossaries for a request. An earlier glossary overrides a later glossary.
// With a lexicon, the request is ordinary text.
func (d *Decoder) glossariesOf(ctx context.Context, asked Request, l *lexicon) (all []*glossary.Glossary, err error) {
	if len(asked.Glossary) > 0 {
		own := d.newGlossary(l != nil)
		for i, term := range asked.Glossary {
			if err := cmp.Or(context.Cause(ctx), glossary.Check(term.Source, term.Target, i, d.opts.MaxTerms)); err != nil {
				return nil, fmt.Errorf("term %d of the glossary: %w", i+1, err)
			}
			d.addTerm(own, term, l)
		}
		all = append(all, own)
	}
	if d.terms == nil {
		return all, nil
	}
	ofFile, err := d.glossaryOfFile(ctx, l != nil)
	return append(all, ofFile), err
}
