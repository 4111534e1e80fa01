// Package joshua reads and writes the grammars and configs of Apache Joshua.
package joshua

import (
	"fmt"
	"math"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
)

// Toolkit is Joshua. It implements toolkit.Toolkit and config.Conventions.
type Toolkit struct{}

func (Toolkit) String() string { return "joshua" }

// Dialects returns Joshua's rule syntaxes.
func (Toolkit) Dialects() []table.Dialect { return []table.Dialect{Thrax, PPDB} }

// OwnsConfig takes any line, since Joshua is asked last.
func (Toolkit) OwnsConfig(string) bool { return true }

// OwnsFeature reports whether Joshua has a feature of this name, and cdec has none.
func OwnsFeature(name string) bool {
	prefix, _, _ := strings.Cut(name, "_")
	return config.Among(prefix, "tm lm OOVPenalty")
}

// LMScale gives log10.
func (Toolkit) LMScale() float64 { return 1 }

// NameLM returns lm_0, lm_1 and so on.
func (Toolkit) NameLM(n int) (feature, unknown string) { return fmt.Sprint("lm_", n), "" }

// AddGlue adds rules that start at <s> and end at </s>.
func (Toolkit) AddGlue(s *config.System, glue config.Glue) {
	addTable(s, "glue", -1, glue.Table("[{G}] ||| <s> ||| <s> ||| 0\n[{G}] ||| [{G},1] </s> ||| [{G},1] </s> ||| 0\n",
		"[{G}] ||| [{G},1] [{L},2] ||| [{G},1] [{L},2] ||| -1\n"))
}

// NameGlue gives a table the owner "glue".
func (Toolkit) NameGlue(t *grammar.Table) {
	t.Name = "glue"
	t.Dense = "tm_glue_"
}

// Bare has the features of Joshua's pipeline.
func (Toolkit) Bare(tables []config.Table) (config.System, func(string) float64) {
	s := newSystem()
	for _, t := range tables {
		addTable(&s, "pt", 20, t)
	}
	s.Count("WordPenalty", grammar.TargetWords, -math.Log10E, 0)
	s.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: "X", Feature: "OOVPenalty", Value: oovPenalty}}
	return s, func(feature string) float64 {
		switch {
		case feature == "WordPenalty" || feature == "tm_glue_0":
			return 0
		case OwnsFeature(feature):
			return 1
		case tables[0].Format.Dialect != PPDB:
			return config.UntunedWeight(feature)
		case strings.HasPrefix(strings.TrimPrefix(feature, "-log"), "p("): // PPDB's costs
			return -1
		}
		return 0
	}
}
