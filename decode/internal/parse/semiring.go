package parse

import (
	"math"

	"cairn/decode/internal/rules"
)

// Value is a Viterbi score as float32, or a number of derivations as float64.
// The type selects the semiring.
type Value interface{ float32 | float64 }

// counts reports whether T is float64. It is a constant in each instantiation.
func counts[T Value]() bool { return T(1<<24)+1 != T(1<<24) }

func zero[T Value]() T {
	if counts[T]() {
		return 0
	}
	return T(math.Inf(-1))
}

func one[T Value]() T {
	if counts[T]() {
		return 1
	}
	return 0
}

func times[T Value](a, b T) T {
	if counts[T]() {
		return a * b
	}
	return a + b
}

func plus[T Value](a, b T) T {
	switch {
	case counts[T]():
		return a + b
	case a > b:
		return a
	}
	return b
}

// accumulate adds a times src to dst, element by element.
func accumulate[T Value](dst, src []T, a T) {
	dst = dst[:len(src)]
	for i, v := range src {
		dst[i] = plus(dst[i], times(a, v))
	}
}

func weight[T Value](g *rules.Group) T {
	if counts[T]() {
		return T(g.Rules.To - g.Rules.From)
	}
	return T(g.Best)
}
