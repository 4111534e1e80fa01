package request

import (
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
	"cairn/index/input"
)

// The sentence markers.
func begin() grammar.Symbol { return grammar.Word.Of(grammar.Begin) }
func end() grammar.Symbol   { return grammar.Word.Of(grammar.End) }

// vocabulary is the model's vocabulary, and the words of one request that it lacks.
type vocabulary struct {
	rules *rules.Set
	// strangers holds those words. Their ids follow the model's.
	strangers []string
	seen      map[string]grammar.Symbol
}

func (v *vocabulary) forgetWords() {
	v.strangers = nil
	v.seen = map[string]grammar.Symbol{}
}

// symbol returns the symbol for a spelling. Markers in the input are only words.
func (v *vocabulary) symbol(spelling string) grammar.Symbol {
	word, ok := v.seen[spelling]
	if ok {
		return word
	}
	if id, ok := v.rules.Reader.WordID(spelling); ok && id != grammar.Begin && id != grammar.End {
		word = grammar.Word.Of(id)
	} else {
		word = v.newWord(spelling)
	}
	v.seen[spelling] = word
	return word
}

func (v *vocabulary) symbols(spellings []string) (words []grammar.Symbol) {
	for _, spelling := range spellings {
		words = append(words, v.symbol(spelling))
	}
	return words
}

// targetOf returns the target side for some words that are spelled as the output has them.
func (v *vocabulary) targetOf(words []string) (side []grammar.Symbol) {
	for _, word := range words {
		side = append(side, v.symbol(input.Escape(word, &v.rules.Meta.Spec.Input)))
	}
	return side
}

// newWord returns a symbol that is no other word's, whatever its spelling.
func (v *vocabulary) newWord(spelling string) grammar.Symbol {
	v.strangers = append(v.strangers, spelling)
	return grammar.Word.Of(v.rules.Meta.Words + uint32(len(v.strangers)-1))
}

// inRules returns a word as the rules spell it.
func (v *vocabulary) inRules(id uint32) string {
	if known := v.rules.Meta.Words; id >= known {
		return v.strangers[id-known]
	}
	return v.rules.Reader.Word(id)
}

// Spelling returns a word as the output has it.
func (v *vocabulary) Spelling(word grammar.Symbol) string {
	return input.Unescape(v.inRules(word.ID()), &v.rules.Meta.Spec.Input)
}
