package rules

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index/grammar"
	"cairn/index/input"
)

// A word's signature stands for the numbers and placeholders in it; see raw.Splitter.Signature. Under ordinary
// text, a rule is used only if the signatures of its two sides have the same sum:
//
//	MP3 / MP3 file      kept
//	bit / 64 bits       left out, since it would invent a number

// signatures keeps the signature of each word of the vocabulary that has been asked for, plus 1, by its id.
type signatures struct{ byWord []uint32 }

func (s *Set) signatureOf(symbol grammar.Symbol) uint32 {
	id := symbol.ID()
	if symbol.Kind() != grammar.Word || id <= grammar.End {
		return 0
	}
	s.signatures.byWord = arena.Pad(s.signatures.byWord, int(id)+1, 0)
	known := &s.signatures.byWord[id]
	if *known == 0 {
		*known = s.Signature(input.Unescape(s.Reader.Word(id), &s.Meta.Spec.Input)) + 1
	}
	return *known - 1
}

// keepProtected leaves out the compiled rules whose targets do not have the signature of their source.
func (s *Set) keepProtected(list []candidate, source uint32) []candidate {
	return slices.DeleteFunc(list, func(c candidate) bool {
		var target uint32
		for _, symbol := range arena.Part(s.targets, c.target) {
			target += s.signatureOf(symbol)
		}
		return target != source
	})
}
