package parse

import (
	"math"
	"unsafe"

	"cairn/decode/internal/lattice"
	"cairn/decode/internal/rules"
)

// Semiring says what a chart holds for a set of derivations, and how that combines:
// times joins the parts of one derivation, and plus joins alternatives.
//
//	           value                    times   plus   one   zero
//	Viterbi    the best score           +       max    0     -Inf
//	Counting   the number of them       ×       +      1     0
type Semiring interface{ Viterbi | Counting }

// Viterbi is the score of the best derivation.
type Viterbi float32

// Counting is a number of derivations.
type Counting float64

// isCounting tells the two apart by their sizes. The compiler knows these, so each
// semiring gets its own arithmetic with no test; methods would each cost a call.
func isCounting[S Semiring]() bool { return unsafe.Sizeof(S(0)) == unsafe.Sizeof(Counting(0)) }

func zero[S Semiring]() S {
	if isCounting[S]() {
		return 0
	}
	return S(math.Inf(-1))
}

func one[S Semiring]() S {
	if isCounting[S]() {
		return 1
	}
	return 0
}

func times[S Semiring](a, b S) S {
	if isCounting[S]() {
		return a * b
	}
	return a + b
}

func plus[S Semiring](a, b S) S {
	switch {
	case isCounting[S]():
		return a + b
	case a > b:
		return a
	}
	return b
}

// accumulate adds a times src to dst, element by element.
func accumulate[S Semiring](dst, src []S, a S) {
	dst = dst[:len(src)]
	for i, v := range src {
		dst[i] = plus(dst[i], times(a, v))
	}
}

// valueOfGroup returns the sum over a group's rules.
func valueOfGroup[S Semiring](g *rules.Group) S {
	if isCounting[S]() {
		return S(g.Rules.Len())
	}
	return S(g.Best)
}

func valueOfArc[S Semiring](arc *lattice.Arc) S {
	if isCounting[S]() {
		return 1
	}
	return S(arc.Score)
}
