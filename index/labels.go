package index

import (
	"strconv"
	"strings"

	"cairn/index/grammar"
)

// The compiler makes labels of its own for three purposes, and says so in their names.

// ShallowLabel names a level of a label in a shallow grammar.
func ShallowLabel(label string, level int) string { return label + "^" + strconv.Itoa(level) }

// WrittenLabel returns a label's name as the rule tables had it, and its level
// in a shallow grammar, which is Shallow for a label that was not renamed.
func (m *Meta) WrittenLabel(id uint32) (name string, level int) {
	name = strings.TrimSuffix(ParseGuard(m.Labels[id]).Label, softSuffix)
	if at := strings.LastIndexByte(name, '^'); at >= 0 {
		if level, err := strconv.Atoi(name[at+1:]); err == nil && 0 <= level && level < m.Shallow {
			return name[:at], level
		}
	}
	return name, m.Shallow
}

// SoftLabel names the label of the gaps that take a label or its soft matches. If NN matches NNS softly, then
//
//	NP -> the NNS     becomes     NP -> the (NNS or alike)
//
// and two unary rules lead there, of which the second has the features of the match:
//
//	NNS or alike -> NNS           NNS or alike -> NN
func SoftLabel(label string) string { return label + softSuffix }

// IsSoftLabel reports whether a label is one of the model's own, and was named by SoftLabel.
func (m *Meta) IsSoftLabel(id uint32) bool {
	return int(id) < len(m.Labels) && strings.HasSuffix(m.Labels[id], softSuffix)
}

// SoftLabels maps each label that has soft matches to its SoftLabel.
func (m *Meta) SoftLabels() map[uint32]uint32 {
	soft := map[uint32]uint32{}
	for id, name := range m.Labels {
		if plain, isSoft := strings.CutSuffix(name, softSuffix); isSoft {
			plainID, _ := m.Label(plain)
			soft[plainID] = uint32(id)
		}
	}
	return soft
}

// Soften gives the gaps of a source side their soft labels, from the map of SoftLabels.
func Soften(source []grammar.Symbol, soft map[uint32]uint32) {
	for i, symbol := range source {
		if label, ok := soft[symbol.ID()]; ok && symbol.Kind() == grammar.Gap {
			source[i] = grammar.Gap.Of(label)
		}
	}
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
	softSuffix = " or alike"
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
