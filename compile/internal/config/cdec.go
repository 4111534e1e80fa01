package config

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// cdecIgnored lists the keys that affect only pruning, speed or reporting.
const cdecIgnored = `k_best unique_k_best quiet input intersection_strategy show_tree_structure show_derivations
	show_config show_weights show_feature_dictionary show_expected_length show_partition show_joshua_visualization
	forest_output density_prune beam_prune scale_prune_srclen`

// maxArityFeature is the highest k for which ArityPenalty has a feature Arity_k.
const maxArityFeature = 9

func cdecSystem() System {
	return System{
		Toolkit: table.Cdec,
		Spec:    grammar.Spec{Goal: "S", PopLimit: 200, Input: grammar.Input{Segments: true}},
		Default: func(string, bool) float64 { return 0 },
	}
}

func (s *System) addCdecTable(t Table, glue bool) {
	t.Format.Dialect = table.Cdec
	spec := grammar.Table{Name: fmt.Sprint("grammar", len(s.Tables)), Dense: "PhraseModel_", MaxSpan: 10, Unary: grammar.UnaryAnywhere}
	if glue {
		spec.MaxSpan, spec.StartOnly, spec.Glue = 0, true, true
	}
	s.addTable(spec, t)
}

func (s *System) passThrough(label string) {
	s.Spec.Fallback = grammar.Fallback{When: grammar.Always, Rules: []grammar.FallbackRule{{Label: label, Feature: "PassThrough", Value: 1}}}
}

func (r *reader) cdec(lines []setting) {
	r.System = cdecSystem()
	label, span, glue, passThrough := "X", 10, true, false
	for _, s := range lines {
		line, _, _ := strings.Cut(s.value, "#")
		key, value, _ := strings.Cut(line, "=")
		switch s.key, s.value = text.Trim(key), text.Trim(value); s.key {
		case "formalism":
			if !strings.EqualFold(s.value, "scfg") {
				r.fail(s, "the formalism %s is not supported; only scfg is", s.value)
			}
		case "grammar", "scfg_extra_glue_grammar":
			r.addCdecTable(Table{Path: r.path(s, s.value)}, s.key != "grammar")
		case "weights":
			r.Weights = r.weightsFile(s, s.value)
		case "feature_function":
			r.cdecFunction(s)
		case "add_pass_through_rules": // cdec tests switches only for presence
			passThrough = true
		case "scfg_no_hiero_glue_grammar":
			glue = false
		case "scfg_max_span_limit":
			span = r.integer(s, s.value, 0)
		case "cubepruning_pop_limit":
			r.Spec.PopLimit = r.integer(s, s.value, 0)
		case "goal":
			r.Spec.Goal = s.value
		case "scfg_default_nt":
			label = s.value
		default:
			if !among(s.key, cdecIgnored) {
				r.unsupported(s, "the setting "+s.key)
			}
		}
	}
	for i, t := range r.Spec.Tables {
		if !t.Glue {
			r.Spec.Tables[i].MaxSpan = span
		}
	}
	if glue {
		r.addGlue([]string{label})
	}
	if passThrough {
		r.passThrough(label)
	}
}

func (r *reader) cdecFunction(s setting) {
	switch name := append(text.Fields(s.value), "")[0]; name {
	case "KLanguageModel":
		f := regexp.MustCompile(`^\S+\s+((?:-x\s+|-[nm]\s+\S+\s+)*)(.+?)((?:\s+-x|\s+-[nm]\s+\S+)*)$`).FindStringSubmatch(s.value)
		if f == nil {
			r.fail(s, "expected: KLanguageModel [-n Name] FILE")
			return
		}
		feature := "LanguageModel"
		for flags := text.Fields(f[1] + " " + f[3]); len(flags) > 0; flags = flags[1:] {
			if flags[0] == "-n" && len(flags) > 1 {
				feature, flags = flags[1], flags[1:]
			} else if flags[0] == "-x" || flags[0] == "-m" {
				r.unsupported(s, "KLanguageModel's option "+flags[0])
			}
		}
		r.addLM(feature, feature+"_OOV", LM{Path: r.lmPath(s, f[2])})
	case "WordPenalty":
		r.count(name, grammar.TargetWords, -math.Log10E, 0)
	case "SourceWordPenalty":
		r.count(name, grammar.SourceWords, -math.Log10E, 0)
	case "ArityPenalty":
		for k := range maxArityFeature + 1 {
			r.count(fmt.Sprint("Arity_", k), grammar.RulesOfArity, 1, k)
		}
	default:
		r.unsupported(s, "the feature function "+name)
	}
}
