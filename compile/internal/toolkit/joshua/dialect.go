package joshua

import (
	"bytes"

	"cairn/compile/internal/table"
)

// Dialect is one of Joshua's rule syntaxes. It implements table.Dialect.
type Dialect string

// The dialects.
const (
	Thrax Dialect = "joshua" // [PP] ||| [NP,1] de ||| of [NP,1] ||| 0.69 Rev=1
	PPDB  Dialect = "ppdb"   // the same, with named features and gaps that keep their numbers
)

func (d Dialect) String() string { return string(d) }

// Traits implements table.Dialect.
func (Dialect) Traits() table.Traits { return table.Traits{} }

// Parse implements table.Dialect.
func (d Dialect) Parse(p *table.Parser) error {
	return table.Hiero{ByPosition: d == Thrax}.Parse(p, addFeature)
}

func addFeature(p *table.Parser, _ int, token []byte) error {
	if at := bytes.LastIndexByte(token, '='); at > 0 {
		return p.SetSparse(token[:at], token[at+1:])
	}
	return p.AddDense(token)
}

// Guess returns the dialect that a line's fields are in, if they may be Joshua's.
func Guess(fields [][]byte) (d Dialect, ok bool) {
	switch {
	case !table.StartsWithLHS(fields):
		return "", false
	case len(fields) > 3 && (bytes.Contains(fields[3], []byte("p(e|f)=")) || bytes.Contains(fields[3], []byte("PPDB2"))):
		return PPDB, true
	}
	return Thrax, true
}
