// Package links works on one sentence pair: it finds the links between its words, and the phrases
// and rules that those links allow. Training does that for a corpus, and a decoder for the pairs of a memory.
package links

import (
	"cmp"
	"slices"
)

// Side is one of the two languages.
type Side int

// The sides.
const (
	Source Side = iota
	Target
)

// Other returns the side that this is not.
func (s Side) Other() Side { return 1 - s }

// Link joins two words. It holds their positions, by side.
type Link [2]int

// Span is some words of a sentence; End is exclusive.
type Span struct{ Start, End int }

// Len returns the number of words.
func (s Span) Len() int { return s.End - s.Start }

// Has reports whether a word is in the span.
func (s Span) Has(word int) bool { return s.Start <= word && word < s.End }

// Contains reports whether all of another span lies in this one.
func (s Span) Contains(other Span) bool { return s.Start <= other.Start && other.End <= s.End }

// Sort puts links in order of their positions on one side, and then of their positions on the other.
func Sort(links []Link, side Side) {
	slices.SortFunc(links, func(a, b Link) int { return cmp.Or(a[side]-b[side], a[side.Other()]-b[side.Other()]) })
}
