package decode

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"cairn/decode/internal/glossary"
	"cairn/decode/internal/rules"
	"cairn/decode/internal/source"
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

	// Glossary adds terms to those of Options.GlossaryFile, and replaces any with the same source.
	Glossary []Term
	// Rules are added to the model's for this request. They are lines as its first table
	// has them, and need Options.ReadRules.
	Rules string
	// ID is the input's number, from 0, for a model that has a file of rules for each.
	ID int
}

// Term is a phrase with the translation that it must get. Both are tokens separated by spaces.
type Term struct {
	Source string `json:"source"`
	Target string `json:"target"`
}

// read parses a request, and the files that it names.
func (d *Decoder) read(request Request) (out source.Request, err error) {
	limits := input.Limits{Words: d.opts.MaxWords, Depth: d.opts.MaxDepth, Arcs: d.opts.MaxArcs, Edges: d.opts.MaxEdges}
	if out.Sentence, err = input.Read(request.Input, &d.input, limits); err != nil {
		return out, err
	}
	out.MaxArcs = d.opts.MaxArcs
	if out.Glossaries, err = d.glossariesOf(request); err != nil {
		return out, err
	}
	if len(out.Tokens) == 0 {
		return out, nil
	}
	return out, d.addRules(&out, request)
}

func (d *Decoder) glossariesOf(request Request) (all []*glossary.Glossary, err error) {
	if len(request.Glossary) > 0 {
		own := glossary.New(d.input.Lowercase, d.opts.MaxTerms)
		for i, term := range request.Glossary {
			if err := own.Add([]byte(term.Source), []byte(term.Target)); err != nil {
				return nil, fmt.Errorf("term %d of the glossary: %w", i+1, err)
			}
		}
		all = append(all, own)
	}
	if d.terms != nil {
		all = append(all, d.terms)
	}
	return all, nil
}

// addRules reads the rules that come with a request, from wherever they are.
func (d *Decoder) addRules(out *source.Request, request Request) error {
	pattern := rules.PatternOf(d.model.Spec.Tables)
	paths := out.RuleFiles
	if folder := d.model.Spec.Tables[pattern].Folder; folder != "" && request.Rules == "" {
		paths = append(paths, fileInFolder(folder, request.ID))
	}
	switch {
	case len(paths) == 0 && request.Rules == "":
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
		if err := readFile(path, d.opts.Encoding, add); err != nil {
			return err
		}
	}
	if request.Rules == "" {
		return nil
	}
	in, err := text.NewReader("rules", strings.NewReader(request.Rules), text.Options{Encoding: text.RawEncoding})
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

// readFile calls read with the lines of a file.
func readFile(path, encoding string, read func(*text.Reader) error) error {
	f, err := os.Open(path)
	if err != nil {
		return text.FileError(path, err)
	}
	defer func() { _ = f.Close() }()
	in, err := text.NewReader(path, f, text.Options{Encoding: encoding})
	if err != nil {
		return err
	}
	return read(in)
}
