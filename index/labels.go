package index

import (
	"strconv"
	"strings"
)

// The compiler makes labels of its own for two purposes, and says so in their names.

// ShallowLabel names a level of a label in a shallow grammar.
func ShallowLabel(label string, level int) string { return label + "^" + strconv.Itoa(level) }

// WrittenLabel returns a label's name as the rule tables had it, and its level
// in a shallow grammar, which is Shallow for a label that was not renamed.
func (m *Meta) WrittenLabel(id uint32) (name string, level int) {
	name = ParseGuard(m.Labels[id]).Label
	if at := strings.LastIndexByte(name, '^'); at >= 0 {
		if level, err := strconv.Atoi(name[at+1:]); err == nil && 0 <= level && level < m.Shallow {
			return name[:at], level
		}
	}
	return name, m.Shallow
}

// Guard is a label that holds only over the spans that the input gives a source label.
// That is how a rule asks for source labels. Moses' "[NP][X] a [VP] ||| ... [X]" becomes
//
//	X over VP -> (X in NP) a
//
// and two unary rules lead from and to the plain label:
//
//	X in NP -> X           X -> X over VP
type Guard struct {
	Label string
	// Source is the source label, or "" for a plain label.
	Source string
	// InGap says that the label fills gaps, and is no rule's left-hand side.
	InGap bool
}

// No label of a table has a space.
const (
	guardOfGap = " in "
	guardOfLHS = " over "
)

// String returns the label's name in the model.
func (g Guard) String() string {
	switch {
	case g.Source == "":
		return g.Label
	case g.InGap:
		return g.Label + guardOfGap + g.Source
	}
	return g.Label + guardOfLHS + g.Source
}

// ParseGuard undoes Guard.String.
func ParseGuard(name string) Guard {
	if label, source, ok := strings.Cut(name, guardOfGap); ok {
		return Guard{Label: label, Source: source, InGap: true}
	}
	label, source, _ := strings.Cut(name, guardOfLHS)
	return Guard{Label: label, Source: source}
}
