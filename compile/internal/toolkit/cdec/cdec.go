// Package cdec reads and writes the grammars and configs of cdec.
package cdec

import (
	"fmt"
	"math"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// Toolkit is cdec. It implements toolkit.Toolkit and config.Conventions.
type Toolkit struct{}

func (Toolkit) String() string { return "cdec" }

// Dialects returns cdec's rule syntaxes.
func (Toolkit) Dialects() []table.Dialect { return []table.Dialect{Dialect{}, Trees{}} }

// OwnsConfig recognises the two settings that a cdec.ini needs.
func (Toolkit) OwnsConfig(line string) bool {
	key, _, isSetting := strings.Cut(line, "=")
	return isSetting && config.Among(text.Trim(key), "formalism grammar")
}

// OwnsFeature reports whether cdec has a feature of this name, and Joshua has none.
func OwnsFeature(name string) bool {
	prefix, _, _ := strings.Cut(name, "_")
	return config.Among(prefix, "PhraseModel LanguageModel Glue PassThrough")
}

// LMScale gives log10.
func (Toolkit) LMScale() float64 { return 1 }

// NameLM returns LanguageModel, LanguageModel2 and so on.
func (Toolkit) NameLM(n int) (feature, unknown string) {
	feature = "LanguageModel"
	if n > 0 {
		feature += fmt.Sprint(n + 1)
	}
	return feature, feature + "_OOV"
}

// AddGlue adds left-branching rules.
func (Toolkit) AddGlue(s *config.System, glue config.Glue) {
	addTable(s, glue.Table("", "[{G}] ||| [{L},1] ||| [1] |||\n[{G}] ||| [{G},1] [{L},2] ||| [1] [2] ||| Glue=1\n"), true)
}

// NameGlue does nothing: glue is named as any table is.
func (Toolkit) NameGlue(*grammar.Table) {}

// Bare has the features of cdec's extractor.
func (Toolkit) Bare(tables []config.Table) (config.System, func(string) float64) {
	s := newSystem()
	for _, t := range tables {
		addTable(&s, t, false)
	}
	s.Count("WordPenalty", grammar.TargetWords, -math.Log10E, 0)
	if tables[0].Format.Dialect == (Trees{}) {
		useTrees(&s)
	}
	addPassThrough(&s, "X")
	return s, func(feature string) float64 {
		switch {
		case feature == "PassThrough":
			return -100
		case strings.HasPrefix(feature, unnamedPrefix):
			return -1
		case strings.HasPrefix(feature, "PassThrough"), feature == "WordPenalty" || feature == "Glue" || strings.HasSuffix(feature, "_OOV"):
			return 0
		}
		return config.UntunedWeight(feature)
	}
}
