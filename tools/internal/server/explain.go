package server

import (
	"cairn/decode"
	"cairn/tools/internal/draw"
)

// weights holds a decoder's, by name.
type weights map[string][]float64

func weightsOf(d *decode.Decoder) weights {
	byName := weights{}
	for _, f := range d.Weights() {
		byName[f.Name] = f.Values
	}
	return byName
}

// explained is a translation with what the request's "explain" adds.
type explained struct {
	decode.Translation
	// Weights is parallel to Features.
	Weights []decode.Feature `json:"weights,omitempty"`
	SVG     string           `json:"svg,omitempty"`
}

// explain adds nothing if w is nil.
func (w weights) explain(source []string, t decode.Translation) explained {
	out := explained{Translation: t}
	if w == nil {
		return out
	}
	for _, f := range t.Features {
		values := make([]float64, len(f.Values)) // 0, for a feature that only the request has
		copy(values, w[f.Name])
		out.Weights = append(out.Weights, decode.Feature{Name: f.Name, Values: values})
	}
	out.SVG = draw.SVG(source, t)
	return out
}
