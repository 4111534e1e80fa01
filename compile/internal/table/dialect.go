// Package table has what the parsers of rule tables share. Each toolkit's own
// syntax is a Dialect, in that toolkit's package.
package table

import "cairn/index/text"

// Dialect is a rule syntax. Its values can be compared.
type Dialect interface {
	// String returns the name by which users know it.
	String() string
	Traits() Traits
	// Parse fills in p.Rule, which is empty, from p.Fields, of which there are at least three.
	Parse(p *Parser) error
}

// Traits is what the rest of the compiler needs to know of a dialect.
type Traits struct {
	// Tree says that sources are tree fragments.
	Tree bool
	// Costs says that unnamed numbers are negated, whatever the config expects.
	Costs bool
	// CutsAnywhere says that "|||" separates fields even without spaces around it.
	CutsAnywhere bool
	// SkipsEmptySource says that a rule with an empty source is dropped, and is no fault.
	SkipsEmptySource bool
}

// SampleSize is how many bytes of a table tell its dialect and its usual scores.
const SampleSize = 256 << 10

// UsualScores returns the most common number of unnamed scores in a sample.
func UsualScores(sample []text.Line, format Format) int {
	p, votes, usual := Parser{Format: format, Names: NoNames{}}, map[int]int{}, 0
	for _, line := range sample {
		if line.Fault == nil && p.Parse(line.Text) == nil {
			n := len(p.Rule.Dense)
			if votes[n]++; votes[n] > votes[usual] {
				usual = n
			}
		}
	}
	return usual
}
