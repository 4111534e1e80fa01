package arena

import "math"

// Rank packs a cost and the index of what has that cost into one integer, such
// that ranks sort by cost, and then by index. Sorting integers is several times
// faster than sorting the things themselves with a comparison function.
type Rank uint64

// NewRank returns the rank of a thing. cost must not be NaN.
func NewRank(cost float32, index int) Rank {
	const sign = 1 << 31
	bits := math.Float32bits(cost)
	if bits&sign == 0 {
		bits |= sign // above every negative number
	} else {
		bits = ^bits // the greater the magnitude, the lower
	}
	return Rank(bits)<<32 | Rank(uint32(index))
}

// Index returns the index that the rank was made with.
func (r Rank) Index() int32 { return int32(uint32(r)) }
