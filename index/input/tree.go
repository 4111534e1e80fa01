package input

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"cairn/index/grammar"
	"cairn/index/text"
)

// Tree is a node of a parse tree. One without children is a word.
type Tree struct {
	Label    string
	Children []*Tree
}

func (t *Tree) binarize(how grammar.Branching) {
	for _, child := range t.Children {
		child.binarize(how)
	}
	for n := len(t.Children); how != grammar.Unbinarized && n > 2; n-- {
		added := &Tree{Label: t.Label + "'"}
		if how == grammar.RightBranching {
			added.Children = []*Tree{t.Children[n-2], t.Children[n-1]}
			t.Children = append(t.Children[:n-2], added)
		} else {
			added.Children = []*Tree{t.Children[0], t.Children[1]}
			t.Children = t.Children[1:]
			t.Children[0] = added
		}
	}
}

// flatTree returns (X (X a) (X b)) for the words a and b, and nil for none.
func flatTree(words []string) *Tree {
	if len(words) == 0 {
		return nil
	}
	root := &Tree{Label: "X"}
	for _, word := range words {
		root.Children = append(root.Children, &Tree{Label: "X", Children: []*Tree{{Label: word}}})
	}
	return root
}

// treeBuilder assembles a tree from the events of either syntax.
type treeBuilder struct {
	open     []*Tree // open[0] collects the roots
	words    []string
	maxDepth int
	hollow   bool // whether there was a ()
}

func (b *treeBuilder) push(label string) error {
	if b.maxDepth > 0 && len(b.open) > b.maxDepth {
		return fmt.Errorf("the tree is deeper than %d; raise --max-depth", b.maxDepth)
	}
	b.open = append(b.open, &Tree{Label: label})
	return nil
}

func (b *treeBuilder) add(t *Tree) {
	parent := b.open[len(b.open)-1]
	parent.Children = append(parent.Children, t)
}

func (b *treeBuilder) word(w string) error {
	if len(b.open) == 1 {
		return fmt.Errorf("the word %.40q is outside the tree", w)
	}
	b.words = append(b.words, w)
	b.add(&Tree{Label: w})
	return nil
}

// pop ends a node, dropping it if it covers no word.
func (b *treeBuilder) pop() error {
	if len(b.open) == 1 {
		return errors.New("the tree closes more nodes than it opens")
	}
	t := b.open[len(b.open)-1]
	if b.open = b.open[:len(b.open)-1]; len(t.Children) == 0 {
		b.hollow = b.hollow || t.Label == ""
		return nil
	}
	if t.Label == "" {
		if len(b.open) > 1 {
			return errors.New("a node inside the tree has no label")
		}
		t.Label = "ROOT" // Berkeley and the Penn Treebank leave it out
	}
	b.add(t)
	return nil
}

func parseTree(line string, spec *grammar.Input, maxDepth int) (*Tree, []string, error) {
	b := treeBuilder{open: []*Tree{{}}, maxDepth: maxDepth}
	var err error
	switch {
	case line == "":
	case line[0] == '(':
		err = b.penn(line)
	case line[0] == '<':
		err = b.xml(line, spec)
	case strings.HasPrefix(line, "sentence ") && strings.HasSuffix(line, ":"), strings.Contains(line, "] => "):
		return nil, nil, errors.New("this is part of a forest, and forests are not supported; give each sentence's best tree")
	default:
		return nil, nil, errors.New("this is plain text, but the model translates parse trees; give Penn or Moses XML trees")
	}
	roots := b.open[0].Children
	switch {
	case err != nil:
	case b.hollow && len(b.words) > 0:
		return nil, nil, errors.New("the tree has an empty (); write brackets that are words as -LRB- and -RRB-")
	case len(b.open) > 1:
		err = errors.New("the tree opens more nodes than it closes")
	case len(roots) > 1:
		err = fmt.Errorf("the line has %d trees", len(roots))
	case len(roots) == 0:
		return nil, nil, nil
	default:
		return roots[0], b.words, nil
	}
	return nil, nil, fmt.Errorf("%w; give one whole tree per line", err)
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
			line, err = line[1:], b.pop()
		default:
			err = b.word(atom())
		}
	}
	return err
}

// element is an XML tag that is open, and the number of words before it.
type element struct {
	tag   tag
	first int
}

// checkSpan refuses a span attribute that says other than the tag's place does.
func (e element) checkSpan(end int) error {
	span, given := e.tag.attribute("span")
	if given && span != fmt.Sprintf("%d-%d", e.first, end-1) && (end != e.first+1 || span != fmt.Sprint(e.first)) {
		return fmt.Errorf("the tag <%.60s> is not around its span, and spans that differ from a tag's place are not supported", e.tag)
	}
	return nil
}

func (b *treeBuilder) xml(line string, spec *grammar.Input) (err error) {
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
		e := element{tag(inside), len(b.words)}
		label, labelled := e.tag.attribute("label")
		switch {
		case !closed:
			err = errors.New("a tag has no closing >")
		case e.tag.closes() && len(open) > 0:
			err = cmp.Or(open[len(open)-1].checkSpan(len(b.words)), b.pop())
			open = open[:len(open)-1]
		case e.tag.closes():
			err = b.pop()
		case e.tag.standsAlone():
			err = e.checkSpan(len(b.words))
		case !labelled:
			err = fmt.Errorf(`the tag <%.40s> has no label="..."`, e.tag)
		default:
			open = append(open, e)
			err = b.push(label)
		}
		err = cmp.Or(e.tag.checkOptions(spec), err)
	}
	return err
}
