package input

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"cairn/index/text"
)

// Tree is a node of a parse tree. One without children is a word.
type Tree struct {
	Label    string
	Children []*Tree
}

// looksLikePenn tells "(S (N a))" and "( (S a))" from a sentence that starts with a bracket.
func looksLikePenn(line string) bool {
	rest, bracketed := strings.CutPrefix(line, "(")
	return bracketed && rest != "" && (!text.IsSpace(rest[0]) || strings.HasPrefix(text.Trim(rest), "("))
}

// flatTree returns (X (X a) (X b)) for the words a and b, and nil for none.
func flatTree(words []string) Forest {
	if len(words) == 0 {
		return nil
	}
	var children []*Node
	for at, word := range words {
		children = append(children, nodeOver("X", []*Node{wordNode(word, at)}))
	}
	return Forest{nodeOver("X", children)}
}

// openNode is a node whose end has not been read yet.
type openNode struct {
	label    string
	children []*Node
}

// treeBuilder assembles a tree from the events of either syntax.
type treeBuilder struct {
	Sentence
	open     []openNode // open[0] collects the roots
	maxDepth int
	hollow   bool // whether there was a ()
}

func (b *treeBuilder) push(label string) error {
	if b.maxDepth > 0 && len(b.open) > b.maxDepth {
		return fmt.Errorf("the tree is deeper than %d; raise --max-depth", b.maxDepth)
	}
	b.open = append(b.open, openNode{label: label})
	return nil
}

func (b *treeBuilder) add(n *Node) {
	parent := &b.open[len(b.open)-1]
	parent.children = append(parent.children, n)
}

func (b *treeBuilder) word(w string) error {
	if len(b.open) == 1 {
		return fmt.Errorf("the word %.40q is outside the tree", w)
	}
	b.add(wordNode(w, len(b.Tokens)))
	b.Tokens = append(b.Tokens, w)
	return nil
}

// pop ends a node, dropping it if it covers no word.
func (b *treeBuilder) pop() error {
	if len(b.open) == 1 {
		return errors.New("the tree closes more nodes than it opens")
	}
	ended := b.open[len(b.open)-1]
	b.open = b.open[:len(b.open)-1]
	if len(ended.children) == 0 {
		b.hollow = b.hollow || ended.label == ""
		return nil
	}
	if ended.label == "" && len(b.open) > 1 {
		return errors.New("a node inside the tree has no label")
	}
	n := nodeOver(cmp.Or(ended.label, "ROOT"), ended.children) // Berkeley and the Penn Treebank leave the root's out
	b.add(n)
	b.Tags = append(b.Tags, Tag{Start: n.Start, End: n.End, Label: n.Label})
	return nil
}

func readTree(line string, maxDepth int) (Sentence, error) {
	b := treeBuilder{open: []openNode{{}}, maxDepth: maxDepth}
	var err error
	switch {
	case line == "":
	case line[0] == '(':
		err = b.penn(line)
	case line[0] == '<':
		err = b.xml(line)
	case startsForest(line), strings.Contains(line, "] => "):
		return Sentence{}, errors.New("this is a forest, but trees are expected; --input forest reads it")
	default:
		return Sentence{}, errors.New("this is plain text, but parse trees are expected; give Penn or Moses XML trees")
	}
	b.Forest = b.open[0].children
	switch {
	case err != nil:
	case b.hollow && len(b.Tokens) > 0:
		return Sentence{}, errors.New("the tree has an empty (); write brackets that are words as -LRB- and -RRB-")
	case len(b.open) > 1:
		err = errors.New("the tree opens more nodes than it closes")
	case len(b.Forest) > 1:
		err = fmt.Errorf("the line has %d trees", len(b.Forest))
	default:
		return b.Sentence, nil
	}
	return Sentence{}, fmt.Errorf("%w; give one whole tree per line", err)
}

func (b *treeBuilder) penn(line string) (err error) {
	atom := func() string {
		line = text.Trim(line)
		end := 0
		for end < len(line) && line[end] != '(' && line[end] != ')' && !text.IsSpace(line[end]) {
			end++
		}
		s := line[:end]
		line = line[end:]
		return s
	}
	for line = text.Trim(line); line != "" && err == nil; line = text.Trim(line) {
		switch line[0] {
		case '(':
			line = line[1:]
			err = b.push(atom())
		case ')':
			line = line[1:]
			err = b.pop()
		default:
			err = b.word(atom())
		}
	}
	return err
}

// endElement refuses a span attribute that says other than the tag's place does, and
// notes the translations that the tag offers.
func (b *treeBuilder) endElement(e element) error {
	e.end = len(b.Tokens)
	start, end, err := e.span()
	if err == nil && (start != e.start || end != e.end) {
		return fmt.Errorf("the tag <%.60s> is not around its span, and in a tree it must be", e.tag)
	}
	if err == nil && e.tag.alternatives("translation") != nil {
		b.Tags, err = e.appendTags(b.Tags)
	}
	return err
}

func (b *treeBuilder) xml(line string) (err error) {
	var open []element
	for ; line != "" && err == nil; line = text.Trim(line) {
		if line[0] != '<' {
			end := 1
			for end < len(line) && line[end] != '<' && !text.IsSpace(line[end]) {
				end++
			}
			err = b.word(line[:end])
			line = line[end:]
			continue
		}
		inside, rest, closed := strings.Cut(line[1:], ">")
		line = rest
		e := element{tag: tag(inside), start: len(b.Tokens)}
		label, labelled := e.tag.attribute("label")
		switch {
		case !closed:
			err = errors.New("a tag has no closing >")
		case e.tag.closes() && len(open) > 0:
			err = cmp.Or(b.endElement(open[len(open)-1]), b.pop())
			open = open[:len(open)-1]
		case e.tag.closes():
			err = b.pop()
		case e.tag.standsAlone():
			err = b.endElement(e)
		case !labelled:
			err = fmt.Errorf(`the tag <%.40s> has no label="..."`, e.tag)
		default:
			open = append(open, e)
			err = b.push(label)
		}
	}
	return err
}
