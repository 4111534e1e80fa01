// Package table parses the lines of rule tables in the peers' syntaxes.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"cairn/index/text"
)

// Dialect is a rule syntax.
type Dialect string

// The dialects.
const (
	Moses        Dialect = "moses"
	MosesPhrase  Dialect = "moses-phrase"
	MosesHiero   Dialect = "moses-hiero"
	MosesTree    Dialect = "moses-tree"
	Joshua       Dialect = "joshua"
	PPDB         Dialect = "ppdb"
	Cdec         Dialect = "cdec"
	Travatar     Dialect = "travatar"
	TravatarTree Dialect = "travatar-tree"
)

// ParseDialect returns the named dialect; "" is "" too.
func ParseDialect(name string) (Dialect, error) {
	all := []Dialect{Moses, MosesPhrase, MosesHiero, MosesTree, Joshua, PPDB, Cdec, Travatar, TravatarTree}
	if name != "" && !slices.Contains(all, Dialect(name)) {
		return "", fmt.Errorf("unknown dialect %q (one of %v)", name, all)
	}
	return Dialect(name), nil
}

// Toolkit returns the dialect that names d's toolkit.
func (d Dialect) Toolkit() Dialect {
	if d == PPDB {
		return Joshua
	}
	name, _, _ := strings.Cut(string(d), "-")
	return Dialect(name)
}

// Tree reports whether sources are tree fragments.
func (d Dialect) Tree() bool { return d == MosesTree || d == TravatarTree }

// SampleSize is how many bytes of a table Detect wants to see.
const SampleSize = 256 << 10

// Detect finds a table's dialect from its first lines. within, if not "", is
// the dialect that a config or the user gave, of which only a variant is sought.
// sure is false when the table reads as both Joshua's and cdec's.
func Detect(sample []text.Line, within Dialect) (d Dialect, sure bool, err error) {
	votes, best := map[Dialect]int{}, Dialect("")
	cdecGap := regexp.MustCompile(`(^|\s)\[\d+\](\s|$)`)
	var fields [][]byte
	for _, line := range sample {
		if fields = splitFields(fields[:0], line.Text, false); line.Fault != nil || len(fields) < 3 {
			continue
		}
		d := guess(fields)
		if d == Joshua && cdecGap.Match(fields[2]) {
			d, votes[Cdec] = Cdec, len(sample)
		}
		if votes[d]++; votes[d] > votes[best] {
			best = d
		}
	}
	switch {
	case within == Moses && (best == Joshua || best == PPDB):
		return MosesHiero, true, nil
	case within != "" && within != best.Toolkit():
		return within, true, nil
	case best == "":
		return "", false, errors.New(`no line has three fields separated by "|||", so this is not a rule table`)
	}
	return best, best != Joshua || within != "", nil
}

func guess(fields [][]byte) Dialect {
	source, target := text.AppendFields(nil, fields[0]), text.AppendFields(nil, fields[1])
	n := len(source)
	if n == 0 {
		return Moses
	}
	first, last := source[0], source[n-1]
	named := bytes.IndexByte(fields[2], '=') >= 0 || text.Blank(fields[2])
	switch {
	case n == 1 && bracketed(first):
		if len(fields) > 3 && (bytes.Contains(fields[3], []byte("p(e|f)=")) || bytes.Contains(fields[3], []byte("PPDB2"))) {
			return PPDB
		}
		return Joshua
	case named && n > 3 && string(source[1]) == "(" && string(last) == ")":
		return TravatarTree
	case named && n > 2 && string(source[n-2]) == "@":
		return Travatar
	case len(target) == 0 || !bracketed(target[len(target)-1]) || last[len(last)-1] != ']':
		return MosesPhrase
	case len(first) > 1 && first[0] == '[' && !bracketed(first) && bytes.Count(fields[0], []byte("[")) == bytes.Count(fields[0], []byte("]")):
		return MosesTree
	}
	return Moses
}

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
