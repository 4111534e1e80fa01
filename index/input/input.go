// Package input reads what a decoder is given: a sentence, a lattice, a tree or a
// forest, with its markup. Words are spelled as a model's rules spell them.
package input

import (
	"errors"
	"fmt"
	"strings"

	"cairn/index/grammar"
	"cairn/index/text"
)

// Limits bounds an input; 0 means no limit.
type Limits struct {
	// Words limits a sentence and each path of a lattice; Depth, a tree or a forest.
	Words, Depth int
	// Arcs limits a lattice, and Edges a forest.
	Arcs, Edges int
}

// Sentence is one input.
type Sentence struct {
	// Tokens are the words as written; Words, as rules spell them.
	Tokens, Words []string
	// Arcs, for a lattice, has an arc for each token.
	Arcs []Arc
	// Forest is the parse trees as they were given; a tree is the simplest forest. It is
	// nil for a string model, and for an empty line or failed parse.
	Forest Forest
	// Tree is the first of them, binarized.
	Tree *Tree
	// Tags holds the tags that label or translate some words, in the order in which they closed.
	Tags []Tag
	// RuleFiles are the paths that a <seg> names, of rules for this sentence alone.
	RuleFiles []string
	// Target, if not nil, is the sentence or lattice that the translation must be.
	Target *Sentence
}

// Read parses one of the Records of a model that takes the given kind of input.
func Read(record string, spec *grammar.Input, limits Limits) (Sentence, error) {
	parts, err := takeApart(record, spec)
	if err != nil {
		return Sentence{}, err
	}
	s, err := readSource(parts.source, spec, limits)
	if err != nil {
		return Sentence{}, err
	}
	s.RuleFiles = parts.ruleFiles
	if err := s.spellWords(spec); err != nil {
		return Sentence{}, err
	}
	if !spec.Tree {
		s.Forest = nil
	}
	if s.Forest != nil {
		s.Tree = Forest{s.Forest[0].byFirstEdges()}.Binarized(spec.Binarize)[0].firstTree()
	}
	if parts.target == "" {
		return s, nil
	}
	if s.Target, err = readTarget(parts.target, spec, limits); err != nil {
		return Sentence{}, fmt.Errorf("in the target, %w", err)
	}
	return s, nil
}

// formatOf returns what a source is to be read as.
func formatOf(source string, spec *grammar.Input) grammar.Format {
	switch {
	case spec.Format != grammar.Usual:
		return spec.Format
	case spec.Tree && spec.FlatTrees && !looksLikePenn(source):
		return grammar.Text
	case spec.Tree, spec.PennMarkup && looksLikePenn(source):
		return grammar.Trees
	case spec.LatticePrefix != "" && (strings.HasPrefix(source, spec.LatticePrefix) || source == emptyLattice):
		return grammar.Lattices
	}
	return grammar.Text
}

func readSource(source string, spec *grammar.Input, limits Limits) (s Sentence, err error) {
	switch format := formatOf(source, spec); {
	case format == grammar.Lattices:
		return readLattice(source, spec, limits)
	case format == grammar.Forests:
		s, err = readForest(source, spec, limits)
	case format == grammar.Trees && (spec.Tree || !strings.HasPrefix(source, "<")):
		s, err = readTree(source, limits.Depth)
	case spec.Tree:
		s.Tokens = text.Fields(source)
		s.Forest = flatTree(s.Tokens)
	case spec.TreeMarkup, format == grammar.Trees:
		s, err = readTagged(source)
	default:
		s.Tokens = text.Fields(source)
	}
	if err != nil {
		return s, err
	}
	return s, limits.checkWords(len(s.Tokens))
}

func (l Limits) checkWords(words int) error {
	if l.Words > 0 && words > l.Words {
		return fmt.Errorf("the sentence has %d words and the limit is %d; split it or raise --max-words", words, l.Words)
	}
	return nil
}

// targetGrowth is how many times longer than the limit on words a target may be.
const targetGrowth = 2

func readTarget(target string, spec *grammar.Input, limits Limits) (*Sentence, error) {
	limits.Words *= targetGrowth
	var s Sentence
	var err error
	if strings.HasPrefix(target, usualLatticePrefix) {
		s, err = readLattice(target, spec, limits)
	} else {
		s.Tokens = text.Fields(target)
		err = limits.checkWords(len(s.Tokens))
	}
	for _, token := range s.Tokens {
		s.Words = append(s.Words, Escape(token, spec))
	}
	if err == nil && len(s.Tokens) == 0 {
		err = errors.New("there are no words")
	}
	return &s, err
}
