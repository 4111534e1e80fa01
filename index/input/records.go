package input

import (
	"bytes"
	"fmt"
	"iter"

	"cairn/index/grammar"
	"cairn/index/text"
)

// Records returns the inputs in a file, each with the number of its first line. An
// input is one line, except that a tree goes on until its brackets or tags balance,
// and a forest up to a blank line.
// Afterwards in.Err says whether the file could be read to its end.
//
// A tree that is cut short must not swallow the next trees. So a line that starts
// as the tree did, with no indent, starts another:
//
//	(S (NP (N a)         an input, which Read will refuse
//	(S                   an input of three lines
//	  (NP (N b))
//	  (VP (V c)))
//
// And if a tree never balances, each of its lines is an input of its own.
func Records(in *text.Reader, spec *grammar.Input) iter.Seq[text.Line] {
	return func(yield func(text.Line) bool) {
		if spec.Format == grammar.Forests || spec.Tree && !spec.FlatTrees && beginsWithForest(in) {
			yieldForests(in, yield)
			return
		}
		var held []text.Line // the lines of an open tree
		var depth, size int
		giveUp := func() bool {
			lines := held
			held = nil
			for _, line := range lines {
				if !yield(line) {
					return false
				}
			}
			return true
		}
		for in.Scan() {
			if held != nil && (in.Fault != nil || size > text.DefaultMaxLine || startsAnother(in.Text, held[0].Text)) && !giveUp() {
				return
			}
			if held == nil {
				depth = opened(in.Text, in.Text)
				size = 0
				if in.Fault != nil || depth <= 0 || !startsTree(in.Text, spec) {
					if !yield(in.Line) {
						return
					}
					continue
				}
			} else {
				depth += opened(in.Text, held[0].Text)
			}
			held = append(held, text.Line{Number: in.Number, Text: bytes.Clone(in.Text)})
			size += len(in.Raw)
			if depth <= 0 {
				whole := join(held)
				held = nil
				if !yield(whole) {
					return
				}
			}
		}
		giveUp()
	}
}

func startsTree(line []byte, spec *grammar.Input) bool {
	line = text.Trim(line)
	if spec.Format == grammar.Text || spec.Format == grammar.Lattices {
		return false
	}
	if spec.Tree && !spec.FlatTrees || spec.Format == grammar.Trees {
		return bytes.HasPrefix(line, []byte("(")) || bytes.HasPrefix(line, []byte("<"))
	}
	return (spec.Tree || spec.PennMarkup) && looksLikePenn(string(line))
}

// opened returns how many more nodes a line opens than it closes, in the syntax
// of the tree's first line.
func opened(line, first []byte) int {
	line, _, _ = bytes.Cut(line, []byte(" ||| ")) // a target may have brackets of its own
	count := func(s string) int { return bytes.Count(line, []byte(s)) }
	if bytes.HasPrefix(text.Trim(first), []byte("<")) {
		return count("<") - 2*count("</") - count("/>")
	}
	return count("(") - count(")")
}

// startsAnother reports whether a line has no indent, and the same root as first.
func startsAnother(line, first []byte) bool {
	return len(line) > 0 && !text.IsSpace(line[0]) && bytes.Equal(rootOf(line), rootOf(text.Trim(first)))
}

// rootOf returns a line's first tag, or its first bracket with its label.
func rootOf(line []byte) []byte {
	ends := " \t()"
	if line[0] == '<' {
		ends = ">"
	}
	if end := bytes.IndexAny(line[1:], ends); end >= 0 {
		return line[:1+end]
	}
	return line
}

func join(lines []text.Line) text.Line {
	whole := text.Line{Number: lines[0].Number}
	for _, line := range lines {
		whole.Text = append(whole.Text, line.Text...)
		whole.Text = append(whole.Text, ' ')
	}
	return whole
}

// beginsWithForest looks at the first line. Forests that come in place of trees are kept
// together, so that each gets one error and not one for each line.
func beginsWithForest(in *text.Reader) bool {
	if in.Number > 0 {
		return false
	}
	first := in.Peek(1)
	return len(first) > 0 && startsForest(string(first[0].Text))
}

// maxForestBytes bounds the text of one forest that is held in memory.
const maxForestBytes = 128 << 20

// yieldForests cuts a file at its blank lines, and before a heading that has none.
func yieldForests(in *text.Reader, yield func(text.Line) bool) {
	var forest text.Line
	lines := 0
	end := func() bool {
		whole := forest
		forest = text.Line{}
		lines = 0
		return whole.Number == 0 || yield(whole)
	}
	for in.Scan() {
		blank := in.Fault == nil && text.Blank(in.Text)
		ends := blank || startsForest(string(in.Text))
		if ends && lines != 1 && !end() { // the second line has the words, and may be anything
			return
		}
		if blank && lines == 0 {
			continue
		}
		if lines == 0 {
			forest.Number = in.Number
		}
		lines++
		switch {
		case forest.Fault != nil:
		case in.Fault != nil:
			forest.Fault = forestError{lines, in.Fault}
		case len(forest.Text) > maxForestBytes:
			forest.Fault = fmt.Errorf("the forest has more than %d MB of text; have the parser prune it", maxForestBytes>>20)
		default:
			forest.Text = append(forest.Text, in.Text...)
			forest.Text = append(forest.Text, '\n')
		}
	}
	end()
}
