// Package toolkit lists the toolkits whose models Cairn reads and writes, and tells
// their files apart.
//
// Each toolkit has a package of its own below this package, with its rule
// syntaxes, its config and its defaults, for reading and for writing. To add a
// toolkit, add such a package and list it here.
package toolkit

import (
	"fmt"
	"slices"

	"cairn/compile/internal/config"
	"cairn/compile/internal/export"
	"cairn/compile/internal/table"
	"cairn/compile/internal/toolkit/cdec"
	"cairn/compile/internal/toolkit/joshua"
	"cairn/compile/internal/toolkit/moses"
	"cairn/compile/internal/toolkit/travatar"
	"cairn/index/grammar"
	"cairn/index/text"
)

// Toolkit is one toolkit, such as Moses. Its values can be compared.
type Toolkit interface {
	export.Target
	// Dialects returns its rule syntaxes. The first has the toolkit's own name.
	Dialects() []table.Dialect
	// OwnsConfig reports whether only this toolkit would have a given line in its config,
	// among the toolkits that are asked after it.
	OwnsConfig(line string) bool
	// ReadConfig fills in r's system from the lines of a config, without its comments.
	ReadConfig(r *config.Reader, lines []config.Setting)
	// Bare returns the system that its training would set up around some tables, and
	// untuned weights for it that give usable translations.
	Bare(tables []config.Table) (s config.System, untuned func(feature string) float64)
}

// all lists the toolkits in the order in which they are asked for a config.
func all() []Toolkit {
	return []Toolkit{travatar.Toolkit{}, moses.Toolkit{}, cdec.Toolkit{}, joshua.Toolkit{}}
}

// Of returns the toolkit that a dialect belongs to.
func Of(d table.Dialect) Toolkit {
	toolkits := all()
	return toolkits[slices.IndexFunc(toolkits, func(t Toolkit) bool { return slices.Contains(t.Dialects(), d) })]
}

// ParseDialect returns the named dialect, or nil for "".
func ParseDialect(name string) (table.Dialect, error) {
	if name == "" {
		return nil, nil
	}
	var names []string
	for _, t := range all() {
		for _, d := range t.Dialects() {
			if d.String() == name {
				return d, nil
			}
			names = append(names, d.String())
		}
	}
	slices.Sort(names)
	return nil, fmt.Errorf("unknown dialect %q (one of %v)", name, names)
}

// Bare returns the system for tables that have no config, and that are in dialects
// of one toolkit. If there are no weights, it gets untuned weights.
func Bare(tables []config.Table, weights []text.Weight) *config.System {
	s, untuned := Of(tables[0].Format.Dialect).Bare(tables)
	s.Bare = true
	s.NeedsGlue = true
	if weights == nil {
		s.Default = func(feature string, _ bool) float64 { return untuned(feature) }
		return &s
	}
	copying := s.Spec.Fallback.Rules[0].Feature
	weighed := slices.ContainsFunc(weights, func(w text.Weight) bool { return w.Name == copying })
	if weighed {
		return &s
	}
	// Free copy rules would beat every real one.
	s.Unweighed = true
	if s.Spec.Fallback.When == grammar.Always {
		s.Spec.Fallback.When = grammar.Unlabelled
	}
	usual := s.Default
	s.Default = func(feature string, sparse bool) float64 {
		if feature == copying {
			return untuned(feature)
		}
		return usual(feature, sparse)
	}
	return &s
}
