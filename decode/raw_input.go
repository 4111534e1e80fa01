package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cairn/decode/internal/glossary"
	"cairn/decode/internal/markup"
	"cairn/decode/internal/raw"
	"cairn/decode/internal/request"
	"cairn/index/defaults"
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
	case wish == nil && !d.opts.HTML:
		return d.input.Raw && takesRaw(&d.input), nil
	case wish != nil && !*wish:
		return false, nil
	case !takesRaw(&d.input):
		return false, fmt.Errorf("%w: raw text needs a string model, and input that is text", ErrOption)
	}
	return true, nil
}

func wordsOf(tokens []raw.Token) (words []string) {
	for _, t := range tokens {
		words = append(words, t.Word)
	}
	return words
}

// documentOf takes ordinary text or HTML apart. It returns nil for any other request.
func (d *Decoder) documentOf(asked Request, memories *memories) (*markup.Document, error) {
	isHTML := *cmp.Or(asked.HTML, &d.opts.HTML)
	if isHTML && (d.input.Forced || asked.Raw != nil && !*asked.Raw) {
		return nil, fmt.Errorf("%w: HTML is ordinary text, and cannot be forced to a target", ErrOption)
	}
	if isHTML {
		asked.Raw = &isHTML
	}
	isRaw, err := d.isRaw(asked.Raw)
	switch {
	case !isRaw:
		return nil, err
	case isHTML && len(asked.Input) > defaults.MaxHTML:
		return nil, asInputError(fmt.Errorf("the HTML has more than %d bytes; split it", defaults.MaxHTML))
	case isHTML:
		document, err := markup.ReadHTML(asked.Input, d.opts.MaxDepth)
		return document, asInputError(err)
	case d.input.Forced, strings.Contains(asked.Input, "</") && memories.isStored(asked.Input):
		return markup.Plain(asked.Input), nil
	}
	return markup.ReadTagged(asked.Input), nil
}

// readRaw returns the sentences of a document. A document with no text has one sentence, with no words.
func (d *Decoder) readRaw(ctx context.Context, asked Request, document *markup.Document, l *lexicon, memories *memories) (sentences []sentence, err error) {
	shared := request.Request{MaxArcs: d.opts.MaxArcs, Guess: d.input.Guess, Signature: l.splitter.Signature}
	if shared.Glossaries, err = d.glossariesOf(ctx, asked, l); err != nil {
		return nil, err
	}
	if strings.TrimSpace(asked.Input) != "" {
		if err := d.addRules(&shared, asked); err != nil {
			return nil, err
		}
	}
	l.glossaries = shared.Glossaries
	for _, list := range shared.Rules {
		for _, word := range list.Words {
			l.inRules[word] = true
		}
	}
	for i, passage := range document.Passages {
		own, err := d.cut(passage.Text, l)
		if err != nil {
			return nil, err
		}
		passageShared := shared
		passageShared.Glossaries = append(slices.Clip(shared.Glossaries), wholeTokens(own))
		for k := range own {
			passageShared.Sentence = own[k].Sentence
			own[k].Request = passageShared
			own[k].passage = i
			own[k].typed = typedOf(&own[k], passage.Text, len(own) == 1)
		}
		sentences = append(sentences, memories.joinStored(passage.Text, own)...)
	}
	if sentences == nil {
		return []sentence{{isRaw: true}}, nil
	}
	return sentences, nil
}

// typedOf returns the text of a sentence. isAlone says that it is its passage's only sentence.
func typedOf(s *sentence, passage string, isAlone bool) string {
	if isAlone {
		return passage
	}
	return passage[s.tokens[0].Start:s.tokens[len(s.tokens)-1].End]
}

// cut returns the sentences of a text. Under Options.Forced, the text is one sentence with its target.
func (d *Decoder) cut(text string, l *lexicon) (all []sentence, err error) {
	if raw.Oversized(text, d.opts.MaxWords) {
		return nil, fmt.Errorf("a sentence is far longer than the limit of %d words; split it or raise --max-words", d.opts.MaxWords)
	}
	if d.input.Forced {
		s, err := d.cutPair(text, l)
		return []sentence{s}, err
	}
	for _, tokens := range keepTermsWhole(l.splitter.Sentences(text, l.source), l.glossaries, d.opts.MaxWords) {
		s, err := d.sentenceOf(tokens, d.opts.MaxWords)
		if err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}

// keepTermsWhole joins two sentences where a term such as "Prof. Wolf" has made one seem to end.
// It leaves alone one that is too long already.
func keepTermsWhole(sentences [][]raw.Token, glossaries []*glossary.Glossary, maxWords int) [][]raw.Token {
	kept := sentences[:1]
	for _, next := range sentences[1:] {
		last := &kept[len(kept)-1]
		crosses := func(terms *glossary.Glossary) bool { return terms.Crosses(wordsOf(*last), wordsOf(next)) }
		if len(*last) <= maxWords && slices.ContainsFunc(glossaries, crosses) {
			*last = slices.Concat(*last, next)
		} else {
			kept = append(kept, next)
		}
	}
	return kept
}

func (d *Decoder) cutPair(text string, l *lexicon) (sentence, error) {
	source, target, _ := strings.Cut(text, "|||")
	s, err := d.sentenceOf(slices.Concat(l.splitter.Sentences(source, l.source)...), d.opts.MaxWords)
	if err != nil || len(s.tokens) == 0 {
		return s, err
	}
	s.typedTarget = strings.TrimSpace(target)
	s.targetTokens = slices.Concat(l.splitter.Sentences(s.typedTarget, l.target)...)
	if len(s.targetTokens) == 0 {
		return s, errors.New("the line has no target; write source ||| target")
	}
	t, err := d.sentenceOf(s.targetTokens, 2*d.opts.MaxWords)
	s.Target = &t.Sentence
	return s, err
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
func wholeTokens(sentences []sentence) *glossary.Glossary {
	terms := glossary.New(nil)
	seen := map[string]bool{}
	for _, s := range sentences {
		for _, t := range s.tokens {
			if !t.Whole || seen[t.Word] {
				continue
			}
			seen[t.Word] = true
			terms.Add([]string{t.Word}, t.Word)
		}
	}
	return terms
}
