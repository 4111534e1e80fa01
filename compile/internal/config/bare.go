package config

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// Bare returns the system that a toolkit's training would set up around tables,
// which are in dialects of that toolkit. If there are no weights, it gets
// untuned ones that give usable translations.
func Bare(tables []Table, weights []text.Weight) *System {
	var s System
	untuned := map[string]float64{}
	switch dialect := tables[0].Format.Dialect; dialect.Toolkit() {
	case table.Moses:
		s = mosesSystem()
		for i, t := range tables {
			s.addMosesTable(fmt.Sprint("TranslationModel", i), t, 20)
			untuned[s.Spec.Tables[i].Name] = 0.2
		}
		s.count("WordPenalty0", grammar.TargetWords, -1, 0)
		s.count("PhrasePenalty0", grammar.Rules, 1, 0)
		s.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: "X", Feature: "UnknownWordPenalty0", Value: mosesUnknownPenalty}}
		s.Spec.Untuneable = []string{"UnknownWordPenalty0"}
		untuned["LM0"], untuned["WordPenalty0"], untuned["PhrasePenalty0"] = 0.5, -1, 0.2
	case table.Joshua:
		s = joshuaSystem()
		for _, t := range tables {
			s.addJoshuaTable("pt", 20, t)
		}
		s.count("WordPenalty", grammar.TargetWords, -math.Log10E, 0)
		s.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: "X", Feature: "OOVPenalty", Value: joshuaOOVPenalty}}
		untuned["WordPenalty"], untuned["tm_glue_0"] = 0, 0
	case table.Cdec:
		s = cdecSystem()
		for _, t := range tables {
			s.addCdecTable(t, false)
		}
		s.count("WordPenalty", grammar.TargetWords, -math.Log10E, 0)
		s.passThrough("X")
		untuned = map[string]float64{
			"WordPenalty": 0, "Glue": 0, "LanguageModel_OOV": 0, "PassThrough": -100, "EgivenFCoherent": -1, "EgivenF": -1, "FgivenE": -1,
			"MaxLexEgivenF": -1, "MaxLexFgivenE": -1, "SampleCountF": 0, "CountEF": 0, "IsSingletonF": 0, "IsSingletonFE": 0,
		}
	default:
		s = travatarSystem()
		for _, t := range tables {
			s.addTravatarTable(t, 20)
		}
		untuned = map[string]float64{"egfp": 0.05, "egfl": 0.05, "fgep": 0.05, "fgel": 0.05, "lm": 0.3, "w": 0.3, "p": -0.15, "unk": -1, "lmunk": 0, "glue": 0}
	}
	copying := s.Spec.Fallback.Rules[0].Feature
	if weights != nil && s.Spec.Fallback.When == grammar.Always && !slices.ContainsFunc(weights, func(w text.Weight) bool { return w.Name == copying }) {
		s.Spec.Fallback.When = grammar.Unlabelled // free copy rules would beat every real one
	}
	if s.Bare = true; weights == nil {
		s.Default = func(name string, _ bool) float64 {
			if w, ok := untuned[name]; ok {
				return w
			}
			if strings.HasPrefix(name, "PhraseModel_") { // cdec's scores are costs
				return -1
			}
			if tables[0].Format.Dialect != table.PPDB || strings.HasPrefix(name, "lm_") || name == "OOVPenalty" {
				return 1
			}
			if strings.HasPrefix(strings.TrimPrefix(name, "-log"), "p(") { // costs
				return -1
			}
			return 0
		}
	}
	return &s
}

// DialectOf tells Joshua's weights from cdec's by their names, or returns "".
func DialectOf(weights []text.Weight) table.Dialect {
	for _, w := range weights {
		switch prefix, _, _ := strings.Cut(w.Name, "_"); prefix {
		case "tm", "lm", "OOVPenalty":
			return table.Joshua
		case "PhraseModel", "LanguageModel", "Glue", "PassThrough":
			return table.Cdec
		}
	}
	return ""
}

// SetLMs puts paths in place of the system's language models, in order, and
// adds those that are left under the toolkit's usual names.
func (s *System) SetLMs(paths []string) {
	for i, path := range paths {
		number := ""
		if i > 0 {
			number = fmt.Sprint(i + 1)
		}
		switch lm := (LM{Path: path}); {
		case i < len(s.LMs):
			s.LMs[i] = lm
		case s.Toolkit == table.Moses:
			s.addLM(fmt.Sprint("LM", i), "", lm)
		case s.Toolkit == table.Joshua:
			s.addLM(fmt.Sprint("lm_", i), "", lm)
		case s.Toolkit == table.Cdec:
			s.addLM("LanguageModel"+number, "LanguageModel"+number+"_OOV", lm)
		default:
			s.addLM("lm"+number, "lm"+number+"unk", lm)
		}
	}
}

// SupplyGlue adds the toolkit's glue rules for the given left-hand sides and
// the labels of copy rules.
func (s *System) SupplyGlue(labels []string) {
	for _, r := range s.Spec.Fallback.Rules {
		labels = append(labels, r.Label)
	}
	slices.Sort(labels)
	s.addGlue(slices.Compact(labels))
}

func (s *System) addGlue(labels []string) {
	goal := s.Spec.Goal
	if goal == "" {
		for goal = "S"; slices.Contains(labels, goal); {
			goal += "'"
		}
	}
	// In these templates {G} stands for the goal and {L} for each label in turn.
	rules := func(once, each string) Table {
		out := strings.NewReplacer("{G}", goal).Replace(once)
		for _, label := range labels {
			if label != goal {
				out += strings.NewReplacer("{G}", goal, "{L}", label).Replace(each)
			}
		}
		return Table{Text: out}
	}
	switch s.Toolkit {
	case table.Moses:
		t := rules("<s> [X] ||| <s> [{G}] ||| 1 ||| 0-0\n[X][{G}] </s> [X] ||| [X][{G}] </s> [{G}] ||| 1 ||| 0-0 1-1\n",
			"[X][{G}] [X][{L}] [X] ||| [X][{G}] [X][{L}] [{G}] ||| 2.718 ||| 0-0 1-1\n")
		t.Format.Dialect = table.Moses
		s.addMosesTable(fmt.Sprint("TranslationModel", len(s.Tables)), t, 20)
		s.Spec.Tables[len(s.Tables)-1].MaxSpan = 0
	case table.Joshua:
		s.addJoshuaTable("glue", -1, rules("[{G}] ||| <s> ||| <s> ||| 0\n[{G}] ||| [{G},1] </s> ||| [{G},1] </s> ||| 0\n",
			"[{G}] ||| [{G},1] [{L},2] ||| [{G},1] [{L},2] ||| -1\n"))
	case table.Cdec:
		s.addCdecTable(rules("", "[{G}] ||| [{L},1] ||| [1] |||\n[{G}] ||| [{G},1] [{L},2] ||| [1] [2] ||| Glue=1\n"), true)
	default:
		s.addTravatarTable(rules("", "x0:{L} @ {G} ||| x0:{L} @ {G} |||\nx0:{L} x1:{G} @ {G} ||| x0:{L} x1:{G} @ {G} ||| glue=1\n"), 0)
	}
	added := &s.Spec.Tables[len(s.Tables)-1]
	added.Glue, added.Supplied = true, true
}
