package input

import (
	"fmt"
	"slices"
	"strings"

	"cairn/index/grammar"
)

func (s *Sentence) spellWords(spec *grammar.Input) error {
	for _, token := range s.Tokens {
		if spec.Factors > 1 && token != Epsilon && strings.Count(token, spec.FactorDelimiter) < spec.Factors-1 {
			return fmt.Errorf("the word %.40q has too few factors; the model needs %d in each word, separated by %s", token, spec.Factors, spec.FactorDelimiter)
		}
		s.Words = append(s.Words, spell(token, spec))
	}
	return nil
}

func spell(token string, spec *grammar.Input) string {
	if at := strings.IndexByte(token, '['); spec.Annotations && at > 0 && at < len(token)-2 && token[len(token)-1] == ']' {
		token = token[:at]
	}
	token = KeepFactors(token, spec.FactorDelimiter, spec.Factors)
	if spec.Lowercase {
		token = strings.ToLower(token)
	}
	return Escape(token, spec)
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
			n--
			if n == 0 {
				return token[:i]
			}
		}
	}
	return token
}

// Escape applies the escapes of spec to a word.
func Escape(word string, spec *grammar.Input) string {
	for _, e := range spec.Escapes {
		word = strings.ReplaceAll(word, e.From, e.To)
	}
	return word
}

// Unescape undoes the escapes of spec in a target word.
func Unescape(word string, spec *grammar.Input) string {
	for _, e := range slices.Backward(spec.Escapes) {
		word = strings.ReplaceAll(word, e.To, e.From)
	}
	return word
}
