// Package moses reads and writes the rule tables and configs of Moses.
package moses

import (
	"fmt"
	"math"
	"regexp"

	"cairn/compile/internal/config"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
)

// Toolkit is Moses. It implements toolkit.Toolkit and config.Conventions.
type Toolkit struct{}

func (Toolkit) String() string { return "moses" }

// Dialects returns Moses' rule syntaxes.
func (Toolkit) Dialects() []table.Dialect { return []table.Dialect{Strings, Phrases, Hiero, Trees} }

// OwnsConfig recognises the heading of a section.
func (Toolkit) OwnsConfig(line string) bool {
	return len(line) > 0 && line[0] == '[' && regexp.MustCompile(`^\[[\w-]+\]\s*(#|$)`).MatchString(line)
}

// LMScale gives natural logarithms.
func (Toolkit) LMScale() float64 { return math.Ln10 }

// NameLM returns LM0, LM1 and so on.
func (Toolkit) NameLM(n int) (feature, unknown string) { return fmt.Sprint("LM", n), "" }

func usualTableName(n int) string { return fmt.Sprint("TranslationModel", n) }

// AddGlue adds rules that start at <s> and end at </s>.
func (Toolkit) AddGlue(s *config.System, glue config.Glue) {
	t := glue.Table("<s> [X] ||| <s> [{G}] ||| 1 ||| 0-0\n[X][{G}] </s> [X] ||| [X][{G}] </s> [{G}] ||| 1 ||| 0-0 1-1\n",
		"[X][{G}] [X][{L}] [X] ||| [X][{G}] [X][{L}] [{G}] ||| 2.718 ||| 0-0 1-1\n")
	t.Format.Dialect = Strings
	addTable(s, usualTableName(len(s.Tables)), t, 20)
	s.Spec.Tables[len(s.Tables)-1].MaxSpan = 0
}

// NameGlue does nothing: glue is named as any table is.
func (Toolkit) NameGlue(*grammar.Table) {}

// Bare has the features and starting weights of train-model.perl.
func (Toolkit) Bare(tables []config.Table) (config.System, func(string) float64) {
	s := newSystem()
	untuned := map[string]float64{"LM0": 0.5, "WordPenalty0": -1, "PhrasePenalty0": 0.2}
	for n, t := range tables {
		if config.IsDir(t.Path) { // so an OnDisk table, which heeds source labels
			t.Format.SourceLabels = true
			t.Format.Everywhere = "X"
			s.Spec.Input.TreeMarkup = true
			s.Spec.Input.SourceLabels.FromTags = true
		}
		addTable(&s, usualTableName(n), t, 20)
		if t.Format.SourceLabels {
			s.Spec.Tables[n].Unary = grammar.UnaryNever
		}
		untuned[usualTableName(n)] = 0.2
	}
	s.Count("WordPenalty0", grammar.TargetWords, -1, 0)
	s.Count("PhrasePenalty0", grammar.Rules, 1, 0)
	s.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: "X", Feature: "UnknownWordPenalty0", Value: unknownPenalty}}
	s.Spec.Untuneable = []string{"UnknownWordPenalty0"}
	return s, func(feature string) float64 {
		if weight, ok := untuned[feature]; ok {
			return weight
		}
		return 1
	}
}
