// Package extracted is what the extractor hands to a toolkit's package, which spells it. So the
// extractor knows no toolkit's syntax, and no toolkit knows the extractor's records.
package extracted

import (
	"cmp"
	"slices"
	"strconv"

	"cairn/index/grammar"
)

// The two sides of a rule, as indexes of its arrays.
const (
	Source = 0
	Target = 1
)

// Kind says what a token is.
type Kind uint8

// The kinds. Open and Close are around the children of a tree's node.
const (
	Word Kind = iota
	Gap
	Open
	Close
)

// Token is one symbol of a rule's side.
type Token struct {
	Kind Kind
	// Text is a word's spelling, or else a label.
	Text string
	// Gap numbers a gap from 0, in the order of the source side.
	Gap int
}

// Rule is a rule with what was counted of it.
type Rule struct {
	// LHS is the target's label. A tree-to-string rule has none.
	LHS   string
	Sides [2][]Token
	// Links joins words, by their places among the words and gaps of each side.
	Links [][2]int

	Count float64
	// A probability and a lexical weight are of one side given the other.
	Probabilities, LogWeights [2]float64
	// A total is the count of all the rules with the same side.
	Totals [2]float64
}

// System is what a config must say of a table of such rules.
type System struct {
	// RulesFile is the table's name.
	RulesFile string
	// Extended says that the rules were extracted in Cairn's own way, which needs other weights.
	Extended bool
	// Input is what only Cairn does with the input.
	Input grammar.Input

	// The rest is for rules whose targets were trees. Labels has all their labels, and Roots
	// the labels at the top of a tree.
	Labels, Roots []string
	// UnknownLabels gives the labels that an unknown word may have, with their probabilities.
	UnknownLabels map[string]float64
}

// AppendText appends some strings to a line.
func AppendText(line []byte, parts ...string) []byte {
	for _, part := range parts {
		line = append(line, part...)
	}
	return line
}

// AppendNumber appends six digits of a value.
func AppendNumber(line []byte, value float64) []byte {
	return strconv.AppendFloat(line, value, 'g', 6, 64)
}

// AppendNumbers appends each value after a space.
func AppendNumbers(line []byte, values ...float64) []byte {
	for _, value := range values {
		line = AppendNumber(append(line, ' '), value)
	}
	return line
}

// AppendLinks sorts links, and appends each after a space.
func AppendLinks(line []byte, links [][2]int) []byte {
	slices.SortFunc(links, func(a, b [2]int) int { return cmp.Or(a[Source]-b[Source], a[Target]-b[Target]) })
	for _, link := range links {
		line = append(line, ' ')
		line = strconv.AppendInt(line, int64(link[Source]), 10)
		line = append(line, '-')
		line = strconv.AppendInt(line, int64(link[Target]), 10)
	}
	return line
}
