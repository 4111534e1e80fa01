package arena

import "math"

// SortKey packs a cost and the index of what has that cost into one integer, such
// that keys sort by cost, and then by index. Sorting integers is several times
// faster than sorting the things themselves with a comparison function.
type SortKey uint64

// NewSortKey returns the key of a thing. cost must not be NaN.
func NewSortKey(cost float32, index int) SortKey {
	const sign = 1 << 31
	bits := math.Float32bits(cost)
	if bits&sign == 0 {
		bits |= sign // above every negative number
	} else {
		bits = ^bits // the greater the magnitude, the lower
	}
	return SortKey(bits)<<32 | SortKey(uint32(index))
}

// Index returns the index that the key was made with.
func (k SortKey) Index() int32 { return int32(uint32(k)) }
