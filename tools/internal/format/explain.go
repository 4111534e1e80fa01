package format

import (
	"cairn/decode"
	"cairn/tools/internal/draw"
)

// Weights holds a decoder's weights, by name.
type Weights map[string][]float64

// WeightsOf indexes a list of weights.
func WeightsOf(list []decode.Feature) Weights {
	byName := Weights{}
	for _, f := range list {
		byName[f.Name] = f.Values
	}
	return byName
}

// explained is a translation with what the request's "explain" adds.
type explained struct {
	decode.Translation
	// Weights has an entry for each of Features.
	Weights []decode.Feature `json:"weights,omitempty"`
	SVG     string           `json:"svg,omitempty"`
}

// explain adds nothing if w is nil.
func (w Weights) explain(source []string, t decode.Translation) explained {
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
