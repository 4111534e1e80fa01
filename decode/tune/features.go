package tune

import (
	"slices"

	"cairn/decode"
)

// numbering gives each component of each feature a place in one vector of weights.
type numbering struct {
	// features has the features in the order of their places, with values that only give their lengths.
	features []decode.Feature
	first    map[string]int32
	size     int32
}

// placeOf returns the place of a feature's first component. A feature that is new gets the next places.
func (n *numbering) placeOf(f decode.Feature) int32 {
	place, known := n.first[f.Name]
	if !known {
		place = n.size
		n.first[f.Name] = place
		n.size += int32(len(f.Values))
		n.features = append(n.features, f)
	}
	return place
}

// named gives names to a vector, which may end before the newest features.
func (n *numbering) named(vector []float64) (weights []decode.Feature) {
	for _, f := range n.features {
		if len(vector) == 0 {
			break
		}
		weights = append(weights, decode.Feature{Name: f.Name, Values: slices.Clone(vector[:len(f.Values)])})
		vector = vector[len(f.Values):]
	}
	return weights
}
