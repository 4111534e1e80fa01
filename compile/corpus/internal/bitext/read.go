package bitext

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"cairn/compile/corpus/internal/layout"
	"cairn/compile/internal/extsort"
	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/links"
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

	Limits Limits
}

// reader turns lines into pairs.
type reader struct {
	Files
	corpus *Corpus
	pair   Pair
	tokens [2][][]byte
	tree   *input.Tree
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
		more, err := layout.ScanAll(all, c.Pairs)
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

func (r *reader) readPair() error {
	r.pair.clear()
	for side, in := range r.Texts {
		if err := r.readTokens(Side(side), in); err != nil {
			return in.At(err)
		}
	}
	lengths := [2]int{len(r.tokens[Source]), len(r.tokens[Target])}
	if r.corpus.Skipped.Skips(r.Limits, lengths, r.Trees != nil && r.tree == nil) {
		return nil
	}
	if r.Links != nil {
		if err := r.readLinks(); err != nil {
			return r.Links.At(err)
		}
		if len(r.pair.Links) == 0 {
			r.corpus.Skipped.Unlinked++
			return nil
		}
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
	sentence, err := ReadTree(in.Text, r.Trees)
	r.tree = sentence.Tree
	for _, token := range sentence.Tokens {
		r.tokens[side] = append(r.tokens[side], []byte(token))
	}
	return err
}

// ReadTree reads a line of a corpus' parsed side. A failed parse has no words.
func ReadTree(line []byte, how *grammar.Input) (input.Sentence, error) {
	const maxDepth = 10_000
	return input.Read(string(line), how, input.Limits{Depth: maxDepth})
}

func (r *reader) readLinks() (err error) {
	lengths := [2]int{len(r.tokens[Source]), len(r.tokens[Target])}
	r.pair.Links, err = AppendLinks(r.pair.Links, r.Links.Text, lengths, [2]string{r.Texts[Source].Name, r.Texts[Target].Name})
	return err
}

// AppendLinks reads a line of links, for sentences that have the given lengths and are in the named files.
func AppendLinks(list []Link, line []byte, lengths [2]int, files [2]string) ([]Link, error) {
	for field := range bytes.FieldsSeq(line) {
		var link Link
		source, target, _ := bytes.Cut(field, []byte("-"))
		for side, digits := range [2][]byte{source, target} {
			position, err := strconv.ParseUint(string(digits), 10, 31)
			if err != nil {
				return nil, fmt.Errorf("the link %.20q is not a pair of positions such as 0-1", field)
			}
			if int(position) >= lengths[side] {
				return nil, fmt.Errorf("the link %s is out of range, since that line of %s has %d words; positions count from 0, and the source's comes first", field, files[side], lengths[side])
			}
			link[side] = int(position)
		}
		list = append(list, link)
	}
	links.Sort(list, Target)
	return slices.Compact(list), nil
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
	r.pair.Tree[place].Span = Span{Start: start, End: end}
	return end
}
