// Package input turns a line of decoder input into tokens or a tree, spelled as
// a model's rules spell them.
package input

import (
	"fmt"
	"strings"

	"cairn/index/grammar"
	"cairn/index/text"
)

// Limits bounds a sentence; 0 means no limit.
type Limits struct{ Words, Depth int }

// Sentence is one line of input.
type Sentence struct {
	// Tokens are the words as written; Words, as rules spell them.
	Tokens, Words []string
	// Tree is nil for a string model, and for an empty line or failed parse.
	Tree *Tree
}

// Read parses a line for a model that takes the given kind of input.
func Read(line string, spec *grammar.Input, limits Limits) (s Sentence, err error) {
	if line, err = sourceOf(line, spec); err != nil {
		return Sentence{}, err
	}
	switch {
	case spec.FlatTrees && spec.Tree && !looksLikePenn(line):
		s.Tokens = text.Fields(line)
		s.Tree = flatTree(s.Tokens)
	case spec.Tree, spec.PennMarkup && looksLikePenn(line):
		s.Tree, s.Tokens, err = parseTree(line, spec, limits.Depth)
	case spec.TreeMarkup:
		line, err = stripTags(line, spec)
		s.Tokens = text.Fields(line)
	default:
		s.Tokens = text.Fields(line)
	}
	if err != nil {
		return Sentence{}, err
	}
	if limits.Words > 0 && len(s.Tokens) > limits.Words {
		return Sentence{}, fmt.Errorf("the sentence has %d words and the limit is %d; split it or raise --max-words", len(s.Tokens), limits.Words)
	}
	if !spec.Tree {
		s.Tree = nil
	} else if s.Tree != nil {
		s.Tree.binarize(spec.Binarize)
	}
	for _, token := range s.Tokens {
		if spec.Factors > 1 && strings.Count(token, spec.FactorDelimiter) < spec.Factors-1 {
			return Sentence{}, fmt.Errorf("the word %.40q has too few factors; the model needs %d in each word, separated by %s", token, spec.Factors, spec.FactorDelimiter)
		}
		s.Words = append(s.Words, spell(token, spec))
	}
	return s, nil
}

func spell(token string, spec *grammar.Input) string {
	if at := strings.IndexByte(token, '['); spec.Annotations && at > 0 && at < len(token)-2 && token[len(token)-1] == ']' {
		token = token[:at]
	}
	token = KeepFactors(token, spec.FactorDelimiter, spec.Factors)
	for _, e := range spec.Escapes {
		token = strings.ReplaceAll(token, e.From, e.To)
	}
	return token
}

// KeepFactors returns the first n factors of a token. A token that starts with
// the delimiter, such as "|||", is a word with no factors.
func KeepFactors[S string | []byte](token S, delimiter string, n int) S {
	if delimiter == "" {
		return token
	}
	for i := 0; i+len(delimiter) <= len(token); i++ {
		if token[i] == delimiter[0] && string(token[i:i+len(delimiter)]) == delimiter {
			if i == 0 {
				break
			}
			if n--; n == 0 {
				return token[:i]
			}
		}
	}
	return token
}

// Unescape undoes the escapes of spec in a target word.
func Unescape(word string, spec *grammar.Input) string {
	for _, e := range spec.Escapes {
		word = strings.ReplaceAll(word, e.To, e.From)
	}
	return word
}
