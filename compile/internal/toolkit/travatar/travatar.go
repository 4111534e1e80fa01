// Package travatar reads and writes the rule tables and configs of Travatar.
package travatar

import (
	"fmt"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
)

// Toolkit is Travatar. It implements toolkit.Toolkit and config.Conventions.
type Toolkit struct{}

func (Toolkit) String() string { return "travatar" }

// Dialects returns Travatar's rule syntaxes.
func (Toolkit) Dialects() []table.Dialect { return []table.Dialect{Strings, Trees} }

// OwnsConfig recognises the two sections that a travatar.ini needs.
func (Toolkit) OwnsConfig(line string) bool {
	return strings.HasPrefix(line, "[tm_file]") || strings.HasPrefix(line, "[weight_vals]")
}

// LMScale gives log10.
func (Toolkit) LMScale() float64 { return 1 }

// NameLM returns lm, lm2 and so on.
func (Toolkit) NameLM(n int) (feature, unknown string) {
	feature = "lm"
	if n > 0 {
		feature += fmt.Sprint(n + 1)
	}
	return feature, feature + "unk"
}

// AddGlue adds right-branching rules.
func (Toolkit) AddGlue(s *config.System, glue config.Glue) {
	addTable(s, glue.Table("", "x0:{L} @ {G} ||| x0:{L} @ {G} |||\nx0:{L} x1:{G} @ {G} ||| x0:{L} x1:{G} @ {G} ||| glue=1\n"), 0)
}

// NameGlue does nothing: glue is named as any table is.
func (Toolkit) NameGlue(*grammar.Table) {}

// Bare has the starting weights of train-travatar.pl.
func (Toolkit) Bare(tables []config.Table) (config.System, func(string) float64) {
	s := newSystem()
	for _, t := range tables {
		addTable(&s, t, 20)
	}
	untuned := map[string]float64{"egfp": 0.05, "egfl": 0.05, "fgep": 0.05, "fgel": 0.05, "lm": 0.3, "w": 0.3, "p": -0.15, "unk": -1, "lmunk": 0, "glue": 0}
	return s, func(feature string) float64 {
		if weight, ok := untuned[feature]; ok {
			return weight
		}
		return 1
	}
}
