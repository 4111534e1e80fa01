package grammar

import "slices"

// Codebook is an ascending list of at most 256 values that stand in for all
// the values of a quantised feature.
type Codebook []float32

// Code returns the position of the value nearest to v.
func (c Codebook) Code(v float32) byte {
	i, _ := slices.BinarySearch(c, v)
	if i == len(c) || i > 0 && v-c[i-1] < c[i]-v {
		i--
	}
	return byte(i)
}
