package bitext

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/text"
)

// Files is a corpus as text, with a line for each pair in every file.
type Files struct {
	Texts [2]*text.Reader // by side
	// Links, if not nil, has pairs of positions from 0, such as "0-0 1-2".
	Links *text.Reader

	// Trees, if not nil, says how to read the side Parsed.
	Trees  *grammar.Input
	Parsed Side
	// Respell, if not nil, returns the spelling that a word is to have.
	Respell func(side Side, word []byte) []byte

	// A pair is skipped if a side has more than MaxWords. If MaxRatio is not 0, it is also
	// skipped if one side is more than that many times as long as the other.
	MaxWords, MaxRatio int
}

// reader turns lines into pairs.
type reader struct {
	Files
	corpus *Corpus
	pair   Pair
	tokens [2][][]byte
	tree   *input.Tree
	fields [][]byte // scratch
}

// Read copies a corpus to a file.
func Read(files Files, file extsort.File) (*Corpus, error) {
	c := &Corpus{Words: [2]*vocab.Table{{}, {}}, file: file}
	for _, words := range c.Words {
		words.Add(nil) // Null
	}
	r := &reader{Files: files, corpus: c}
	all := files.Texts[:]
	if files.Links != nil {
		all = append(all, files.Links)
	}
	out := extsort.NewWriter(file)
	var record []byte
	for {
		more, err := scanAll(all, c.Pairs)
		if !more {
			return c, cmp.Or(err, out.Flush())
		}
		if err := r.readPair(); err != nil {
			return nil, err
		}
		record = r.pair.appendTo(record[:0])
		if err := out.Write(record); err != nil {
			return nil, err
		}
		c.Pairs++
	}
}

// scanAll reads the next line of each file, which have all had some lines so far. Blank
// lines at the end of a file that is longer than another do not count.
func scanAll(files []*text.Reader, lines int64) (more bool, err error) {
	var ended *text.Reader
	var going []*text.Reader
	for _, in := range files {
		switch {
		case in.ScanValid():
			going = append(going, in)
		case in.Err() != nil:
			return false, in.Err()
		default:
			ended = in
		}
	}
	if ended == nil {
		return true, nil
	}
	for _, in := range going {
		blank := text.Blank(in.Text)
		for in.Scan() {
			blank = blank && text.Blank(in.Text)
		}
		if !blank || in.Err() != nil {
			return false, cmp.Or(in.Err(), fmt.Errorf("%s has %d lines, but %s has %d; each file must have a line for each sentence pair", in.Name, in.Number, ended.Name, lines))
		}
	}
	return false, nil
}

func (r *reader) readPair() error {
	r.pair.clear()
	for side, in := range r.Texts {
		if err := r.readTokens(Side(side), in); err != nil {
			return in.At(err)
		}
	}
	reason := r.reasonToSkip()
	if reason == nil && r.Links != nil {
		if err := r.readLinks(); err != nil {
			return r.Links.At(err)
		}
		if len(r.pair.Links) == 0 {
			reason = &r.corpus.Skipped.Unlinked
		}
	}
	if reason != nil {
		*reason++
		return nil
	}
	for side, in := range r.Texts {
		if r.addWords(Side(side)) > grammar.MaxID {
			return in.Errorf("the text has more than %d different words; is it tokenised?", grammar.MaxID)
		}
	}
	if r.Trees != nil {
		r.addNodes(r.tree, 0, 0)
	}
	return nil
}

func (r *reader) readTokens(side Side, in *text.Reader) error {
	r.tokens[side] = r.tokens[side][:0]
	if r.Trees == nil || side != r.Parsed {
		r.tokens[side] = text.AppendFields(r.tokens[side], in.Text)
		return nil
	}
	const maxDepth = 10_000
	sentence, err := input.Read(string(in.Text), r.Trees, input.Limits{Depth: maxDepth})
	r.tree = sentence.Tree
	for _, token := range sentence.Tokens {
		r.tokens[side] = append(r.tokens[side], []byte(token))
	}
	return err
}

// reasonToSkip returns the counter for it, or nil if the pair can be used.
func (r *reader) reasonToSkip() *int64 {
	skipped := &r.corpus.Skipped
	shorter := min(len(r.tokens[Source]), len(r.tokens[Target]))
	longer := max(len(r.tokens[Source]), len(r.tokens[Target]))
	switch {
	case r.Trees != nil && r.tree == nil && len(r.tokens[r.Parsed.Other()]) > 0:
		return &skipped.Unparsed
	case shorter == 0:
		return &skipped.Empty
	case longer > r.MaxWords:
		return &skipped.Overlong
	case r.MaxRatio > 0 && longer > r.MaxRatio*shorter:
		return &skipped.Lopsided
	}
	return nil
}

func (r *reader) readLinks() error {
	r.fields = text.AppendFields(r.fields[:0], r.Links.Text)
	for _, field := range r.fields {
		var link Link
		source, target, _ := bytes.Cut(field, []byte("-"))
		for side, digits := range [2][]byte{source, target} {
			position, err := strconv.ParseUint(string(digits), 10, 31)
			if err != nil {
				return fmt.Errorf("the link %.20q is not a pair of positions such as 0-1", field)
			}
			if words := len(r.tokens[side]); int(position) >= words {
				return fmt.Errorf("the link %s is out of range, since that line of %s has %d words; positions count from 0, and the source's comes first", field, r.Texts[side].Name, words)
			}
			link[side] = int(position)
		}
		r.pair.Links = append(r.pair.Links, link)
	}
	SortLinks(r.pair.Links, Target)
	r.pair.Links = slices.Compact(r.pair.Links)
	return nil
}

// SortLinks puts links in order of their positions on one side, and then of those on the other.
func SortLinks(links []Link, side Side) {
	slices.SortFunc(links, func(a, b Link) int { return cmp.Or(a[side]-b[side], a[side.Other()]-b[side.Other()]) })
}

// addWords numbers a side's tokens, and returns the size of its vocabulary.
func (r *reader) addWords(side Side) int {
	words := r.corpus.Words[side]
	for _, token := range r.tokens[side] {
		if r.Respell != nil {
			token = r.Respell(side, token)
		}
		r.pair.Words[side] = append(r.pair.Words[side], words.Add(token))
	}
	return words.Len()
}

// addNodes adds a subtree that starts at some word, and returns where it ends.
func (r *reader) addNodes(t *input.Tree, parent, start int) (end int) {
	if len(t.Children) == 0 {
		return start + 1
	}
	place := len(r.pair.Tree)
	r.pair.Tree = append(r.pair.Tree, Node{Label: r.corpus.Labels.Add([]byte(t.Label)), Parent: parent})
	end = start
	for _, child := range t.Children {
		end = r.addNodes(child, place, end)
	}
	r.pair.Tree[place].Span = Span{start, end}
	return end
}
