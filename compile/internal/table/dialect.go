// Package table has what the parsers of rule tables share. Each toolkit's own
// syntax is a Dialect, in that toolkit's package.
package table

import (
	"io"
	"os"
	"path/filepath"
	"slices"

	"cairn/index/text"
)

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
	// HasComments says that a line which starts with # is no rule.
	HasComments bool
}

// Binary is a table that a toolkit has packed into a directory. It is read as the text
// that it was made from, or would have been.
type Binary interface {
	Dialect() Dialect
	// HasBytes says that its words are in the encoding of the text that it was made from.
	// Otherwise they are written as UTF-8.
	HasBytes() bool
	// Files returns the paths of all that is read.
	Files() []string
	// WriteText writes the rules. If keep is not 0, it writes only so many of each list
	// that the table has in order, and counts the others.
	WriteText(out io.Writer, keep int) (leftOut int64, err error)
}

// SampleSize is how many bytes of a table tell its dialect and its usual scores.
const SampleSize = 256 << 10

// UsualScores returns the most common number of unnamed scores in a sample.
func UsualScores(sample []text.Line, format Format) int {
	p := Parser{Format: format, Names: NoNames{}}
	votes := map[int]int{}
	usual := 0
	for _, line := range sample {
		if line.Fault == nil && p.Parse(line.Text) == nil {
			n := len(p.Rule.Dense)
			votes[n]++
			if votes[n] > votes[usual] {
				usual = n
			}
		}
	}
	return usual
}

// HasAny reports whether a directory has any of the named files.
func HasAny(dir string, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return err == nil
	})
}
