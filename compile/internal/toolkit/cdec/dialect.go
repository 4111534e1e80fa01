package cdec

import (
	"bytes"
	"slices"
	"strconv"

	"cairn/compile/internal/table"
	"cairn/index/text"
)

// Dialect is cdec's rule syntax. It implements table.Dialect.
//
//	[PP] ||| [NP,1] de ||| of [1] ||| EgivenF=0.3
type Dialect struct{}

// unnamedPrefix, followed by its position, names a number that has no name.
const unnamedPrefix = "PhraseModel_"

func (Dialect) String() string { return "cdec" }

// Traits implements table.Dialect.
func (Dialect) Traits() table.Traits { return table.Traits{} }

// Parse implements table.Dialect.
func (Dialect) Parse(p *table.Parser) error {
	splitFeatures(p, 3)
	return table.Hiero{BareTargetGaps: true}.Parse(p, addFeature)
}

// splitFeatures puts spaces for the semicolons that may separate the features in a field.
func splitFeatures(p *table.Parser, field int) {
	if len(p.Fields) > field && bytes.IndexByte(p.Fields[field], ';') >= 0 {
		p.Fields[field] = bytes.ReplaceAll(p.Fields[field], []byte(";"), []byte(" "))
	}
}

func addFeature(p *table.Parser, i int, token []byte) error {
	if at := bytes.LastIndexByte(token, '='); at > 0 {
		return p.SetSparse(token[:at], token[at+1:])
	}
	if i == len(p.Rule.Dense) {
		return p.AddDense(token)
	}
	// The position counts the named features before it too.
	p.Name = strconv.AppendInt(append(p.Name[:0], unnamedPrefix...), int64(i), 10)
	return p.SetSparse(p.Name, token)
}

// Marks reports whether a Hiero rule's target has a gap such as [1], as only cdec's do.
func Marks(fields [][]byte) bool {
	return slices.ContainsFunc(text.AppendFields(nil, fields[2]), func(token []byte) bool {
		return table.Bracketed(token) && table.Natural(table.Inside(token)) >= 0
	})
}

// Extracted reports whether a line has a feature that only cdec's extractor writes.
func Extracted(line []byte) bool {
	return slices.ContainsFunc([]string{"EgivenFCoherent=", "SampleCountF=", "MaxLexFgivenE=", "MaxLexEgivenF=", "IsSingletonFE="},
		func(feature string) bool { return bytes.Contains(line, []byte(feature)) })
}
