package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"cairn/decode/internal/markup"
	"cairn/decode/internal/raw"
	"cairn/decode/internal/request"
	"cairn/decode/internal/rules"
	"cairn/index/input"
	"cairn/index/text"
)

// Request is one input to translate, with what is wanted of it.
type Request struct {
	// Input is tokens separated by spaces, a lattice, a Penn or Moses XML tree, or a
	// forest; see Options.Input. A target may follow, after |||.
	Input string
	// NBest is the most derivations to return, best first; 0 means 1.
	NBest int
	// Distinct says that no two of them may have the same words.
	Distinct bool

	// Raw, if not nil, overrides Options.Raw.
	Raw *bool
	// HTML, if not nil, overrides Options.HTML.
	HTML *bool

	// Glossary adds terms to the terms of Options.GlossaryFile, and replaces any with the same source.
	Glossary []Term
	// Rules are added to the model's for this request. They are lines as its first table
	// has them, and need Options.ReadRules.
	Rules string
	// ID is the input's number, from 0, for a model that has a file of rules for each.
	ID int
	// Unseen translates the input as if no stored pair had it as its source. A tuner needs that.
	Unseen bool
	// MaxMemory, if above 0, lowers Options.MaxMemory for this request.
	MaxMemory int64
}

// Term is a phrase with the translation that it must get. Both are written as the
// input and the output are.
type Term struct {
	Source string `json:"source"`
	Target string `json:"target"`
}

// sentence is a request, or a part of a request that is translated on its own.
type sentence struct {
	request.Request
	// isRaw says that it is ordinary text, which has these tokens.
	isRaw  bool
	tokens []raw.Token
	// passage is the place of the passage that the tokens are of, in its document.
	passage int
	// typed is the text by which ordinary text is looked up in a memory.
	typed string
	// typedTarget is the text that it is forced to, and targetTokens are of that.
	typedTarget  string
	targetTokens []raw.Token
	// stored is its translation from a memory, or nil.
	stored  *storedTarget
	nearest *Match
}

// reading is a request that has been parsed.
type reading struct {
	// document is nil unless the request is ordinary text.
	document  *markup.Document
	sentences []sentence
}

// read parses a request, and the files that it names.
func (d *Decoder) read(ctx context.Context, asked Request, budget *budget, memories *memories) (r reading, err error) {
	if r.document, err = d.documentOf(asked, memories); err != nil {
		return r, err
	}
	if err := budget.spend(bytesToRead(asked, r.document)); err != nil {
		return r, err
	}
	ctx, cancel := withTimeout(ctx, d.opts.Timeout)
	defer cancel()
	if r.document == nil {
		r.sentences, err = d.readTokenized(ctx, asked)
		return r, cmp.Or(context.Cause(ctx), asInputError(err))
	}
	l := d.newLexicon(ctx)
	r.sentences, err = d.readRaw(ctx, asked, r.document, l, memories)
	return r, cmp.Or(l.close(), asInputError(err))
}

func asInputError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrInput, err)
}

// readTokenized returns the one sentence of a request that is not ordinary text.
func (d *Decoder) readTokenized(ctx context.Context, asked Request) ([]sentence, error) {
	s := request.Request{MaxArcs: d.opts.MaxArcs, Guess: d.input.Guess}
	limits := input.Limits{Words: d.opts.MaxWords, Depth: d.opts.MaxDepth, Arcs: d.opts.MaxArcs, Edges: d.opts.MaxEdges}
	var err error
	if s.Sentence, err = input.Read(asked.Input, &d.input, limits); err != nil {
		return nil, err
	}
	if s.Glossaries, err = d.glossariesOf(ctx, asked, nil); err != nil {
		return nil, err
	}
	if len(s.Tokens) > 0 {
		err = d.addRules(&s, asked)
	}
	return []sentence{{Request: s}}, err
}

// addRules reads the rules that come with a request, from wherever they are.
func (d *Decoder) addRules(out *request.Request, asked Request) error {
	pattern := rules.PatternOf(d.model.Spec.Tables)
	paths := out.RuleFiles
	if folder := d.model.Spec.Tables[pattern].Folder; folder != "" && asked.Rules == "" {
		paths = append(paths, fileInFolder(folder, asked.ID))
	}
	switch {
	case len(paths) == 0 && asked.Rules == "":
		return nil
	case len(paths) > 0 && !d.opts.OpenRuleFiles:
		return errors.New("the sentence's rules are in a file, and files are not opened here; send the rules themselves with the request")
	case d.opts.ReadRules == nil:
		return errors.New("the sentence comes with rules, and the decoder has no Options.ReadRules to read them with")
	}
	room := d.opts.MaxRules
	add := func(in *text.Reader) error {
		list, err := d.opts.ReadRules(in, &d.model.Meta, pattern, room)
		if err == nil {
			out.Rules = append(out.Rules, list)
			room -= len(list.Rules)
		}
		return err
	}
	for _, path := range paths {
		if err := text.ReadFile(path, text.Options{Encoding: d.opts.Encoding}, add); err != nil {
			return err
		}
	}
	if asked.Rules == "" {
		return nil
	}
	in, err := text.NewReader("rules", strings.NewReader(asked.Rules), text.Options{Encoding: text.RawEncoding})
	if err != nil {
		return err
	}
	return add(in)
}

// fileInFolder returns the path of a sentence's rules, which need not be compressed.
func fileInFolder(folder string, id int) string {
	plain := filepath.Join(folder, fmt.Sprint("grammar.", id))
	if _, err := os.Stat(plain + ".gz"); err != nil {
		if _, err := os.Stat(plain); err == nil {
			return plain
		}
	}
	return plain + ".gz"
}
