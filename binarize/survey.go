// Package binarize implements the grammar transforms of DeNero, Bansal, Pauls
// and Klein (2009): lexical normal form (LNF), anchored LNF, the policies that
// binarize sequences of gaps, and coarse grammars. It works on symbols alone.
//
// A Survey sees every rule once and yields a Plan, which then rewrites each
// rule's source side on its own. Targets and features are never touched.
package binarize

import (
	"encoding/binary"
	"iter"

	"cairn/index/grammar"
)

// sequence is a run of labels, four big-endian bytes each, so that it can be a
// map key and sorts by label.
type sequence string

func appendLabels(dst []byte, gaps []grammar.Symbol) []byte {
	for _, s := range gaps {
		dst = binary.BigEndian.AppendUint32(dst, s.ID())
	}
	return dst
}

func (s sequence) len() int                         { return len(s) / 4 }
func (s sequence) cut(k int) (left, right sequence) { return s[:4*k], s[4*k:] }
func (s sequence) label() uint32                    { return binary.BigEndian.Uint32([]byte(s[:4])) }

// pieces yields a source side as single words and maximal runs of gaps.
func pieces(source []grammar.Symbol) iter.Seq[[]grammar.Symbol] {
	return func(yield func([]grammar.Symbol) bool) {
		for len(source) > 0 {
			n := 1
			for source[0].Kind() == grammar.Gap && n < len(source) && source[n].Kind() == grammar.Gap {
				n++
			}
			if !yield(source[:n]) {
				return
			}
			source = source[n:]
		}
	}
}

// Survey collects the sequences of gaps that a grammar needs, with the votes
// that choose a coarse grammar (§5.1). Its zero value is an empty survey.
type Survey struct {
	// symbols holds the labels and sequences that lexical rules use, each of
	// which needs a symbol; yields, the right-hand sides of non-lexical rules,
	// which need only a split.
	symbols, yields votes
	key             []byte
}

// votes are whole numbers so that their sums do not depend on the rules' order.
type votes map[sequence]*int64

func (v *votes) add(key []byte, n int64) {
	if *v == nil {
		*v = votes{}
	}
	tally := (*v)[sequence(key)]
	if tally == nil {
		tally = new(int64)
		(*v)[sequence(key)] = tally
	}
	*tally += n
}

// Add records a rule that was seen count times in the training data.
func (s *Survey) Add(lhs uint32, source []grammar.Symbol, count int64) {
	for piece := range pieces(source) {
		if piece[0].Kind() != grammar.Gap {
			continue
		}
		s.key = appendLabels(s.key[:0], piece)
		if len(piece) == len(source) && len(piece) > 1 {
			s.yields.add(s.key, count)
		} else {
			s.symbols.add(s.key, count)
		}
	}
	s.key = binary.BigEndian.AppendUint32(s.key[:0], lhs)
	s.symbols.add(s.key, count)
}

// Merge adds the rules that other has seen.
func (s *Survey) Merge(other *Survey) {
	for seq, n := range other.symbols {
		s.symbols.add([]byte(seq), *n)
	}
	for seq, n := range other.yields {
		s.yields.add([]byte(seq), *n)
	}
}
