// Package softmax turns the logarithms of weights into shares of their sum.
package softmax

import (
	"math"
	"slices"
)

// Normalize replaces each logarithm with its weight's share, and returns the logarithm
// of the sum. There must be at least one.
func Normalize(values []float64) (logSum float64) {
	greatest := slices.Max(values) // taken out first, so that no weight overflows
	sum := 0.0
	for i, logWeight := range values {
		values[i] = math.Exp(logWeight - greatest)
		sum += values[i]
	}
	for i := range values {
		values[i] /= sum
	}
	return greatest + math.Log(sum)
}
