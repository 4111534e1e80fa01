package travatar

import (
	"bytes"

	"cairn/compile/internal/table"
	"cairn/index/text"
)

// Dialect is one of Travatar's rule syntaxes. It implements table.Dialect.
type Dialect string

// The dialects.
const (
	Strings Dialect = "travatar"      // x0:X "de" @ X ||| "of" x0:X @ X ||| p=1
	Trees   Dialect = "travatar-tree" // NP ( x0:DT NN ( "chat" ) ) ||| x0 "cat" ||| p=1
)

func (d Dialect) String() string { return string(d) }

// Traits implements table.Dialect.
func (d Dialect) Traits() table.Traits { return table.Traits{Tree: d == Trees} }

// Parse implements table.Dialect.
func (d Dialect) Parse(p *table.Parser) error { return ruleReader{p, d}.parse() }

// Guess returns the dialect that a line's fields are in, if they may be Travatar's.
func Guess(fields [][]byte) (d Dialect, ok bool) {
	source := text.AppendFields(nil, fields[0])
	n := len(source)
	named := bytes.IndexByte(fields[2], '=') >= 0 || text.Blank(fields[2])
	switch {
	case named && n > 3 && string(source[1]) == "(" && string(source[n-1]) == ")":
		return Trees, true
	case named && n > 2 && string(source[n-2]) == "@":
		return Strings, true
	}
	return "", false
}
