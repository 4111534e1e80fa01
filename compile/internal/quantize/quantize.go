// Package quantize chooses the 256 values that stand in for all values of a feature.
package quantize

import (
	"maps"
	"math"
	"slices"

	"cairn/index/grammar"
)

const (
	codes      = 256
	iterations = 30
	// droppedBits of each value are ignored, which bounds a histogram's size
	// and still keeps whole numbers up to 2048 apart.
	droppedBits = 13
)

// Histogram counts values.
type Histogram map[float32]int64

// Add counts v once.
func (h Histogram) Add(v float32) {
	h[math.Float32frombits(math.Float32bits(v+0)&^(1<<droppedBits-1))]++
}

// Merge adds the counts of another histogram.
func (h Histogram) Merge(other Histogram) {
	for v, n := range other {
		h[v] += n
	}
}

// Codebook returns the codebook with the least squared error, after scale, that
// Lloyd's algorithm finds.
func (h Histogram) Codebook(scale grammar.Scale) grammar.Codebook {
	values := slices.Sorted(maps.Keys(h))
	if len(values) <= codes {
		return values
	}
	if scale == grammar.Negated { // which keeps distances but would reverse the order
		scale = grammar.AsWritten
	}
	points, weights := make([]float64, len(values)), make([]float64, len(values))
	for i, v := range values {
		points[i] = scale.Apply(v)
		weights[i] = float64(h[v])
	}
	centres := seed(points, weights)
	for range iterations {
		from := 0
		for c := range centres {
			sum, mass := 0.0, 0.0
			for ; from < len(points) && (c+1 == len(centres) || points[from] <= (centres[c]+centres[c+1])/2); from++ {
				sum = sum + points[from]*weights[from]
				mass = mass + weights[from]
			}
			if mass > 0 {
				centres[c] = sum / mass
			}
		}
	}
	var book grammar.Codebook
	for _, c := range centres {
		if scale == grammar.Logarithm {
			c = math.Exp(c)
		}
		book = append(book, float32(c))
	}
	// An exact 0 matters: it is the back-off of every n-gram that has none.
	if h[0] > 0 {
		book[book.Code(0)] = 0
	}
	return slices.Compact(book)
}

// seed spreads centres by the cube root of the density, which is optimal in the limit.
func seed(points, weights []float64) (centres []float64) {
	cumulative := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		width := points[i] - points[i-1]
		cumulative[i] = cumulative[i-1] + math.Cbrt(weights[i]*width*width)
	}
	for c := range codes {
		i, _ := slices.BinarySearch(cumulative, cumulative[len(points)-1]*float64(c)/(codes-1))
		centres = append(centres, points[min(i, len(points)-1)])
	}
	return slices.Compact(centres)
}
