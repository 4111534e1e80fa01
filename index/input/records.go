package input

import (
	"bytes"
	"iter"

	"cairn/index/grammar"
	"cairn/index/text"
)

// Records returns the inputs in a file, each with the number of its first line. An
// input is one line, except that a tree goes on until its brackets or tags balance.
// Afterwards in.Err says whether the file could be read to its end.
//
// A tree that is cut short must not swallow the next ones. So a line that starts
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
	if spec.Tree && !spec.FlatTrees {
		return bytes.HasPrefix(line, []byte("(")) || bytes.HasPrefix(line, []byte("<"))
	}
	return (spec.Tree || spec.PennMarkup) && looksLikePenn(string(line))
}

// opened returns how many more nodes a line opens than it closes, in the syntax
// of the tree's first line.
func opened(line, first []byte) int {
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
