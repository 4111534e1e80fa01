// Package input turns a line of decoder input into tokens or a tree, spelled as
// a model's rules spell them.
package input

import (
	"errors"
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
func Read(line string, spec *grammar.Input, limits Limits) (Sentence, error) {
	var s Sentence
	var err error
	line = text.Trim(line)
	if spec.Segments {
		if line, err = unwrapSegment(line); err != nil {
			return s, err
		}
	}
	if spec.Tree || spec.TreeMarkup && strings.HasPrefix(line, "<tree ") {
		if s.Tree, s.Tokens, err = parseTree(line, limits.Depth); err != nil {
			return s, err
		}
	} else {
		s.Tokens = text.Fields(line)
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
		s.Words = append(s.Words, spell(token, spec))
	}
	return s, nil
}

func unwrapSegment(line string) (string, error) {
	end := strings.IndexByte(line, '>')
	if end < 0 || !strings.HasPrefix(line, "<seg ") && !strings.HasPrefix(line, "<seg>") {
		return line, nil
	}
	if strings.Contains(line[:end], " grammar") {
		return "", errors.New("per-sentence grammars are not supported; compile them into the model and drop the grammar attribute")
	}
	line, _, _ = strings.Cut(line[end+1:], "</seg>") // a reference may follow
	return line, nil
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
