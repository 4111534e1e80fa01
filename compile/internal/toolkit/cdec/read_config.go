package cdec

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/lm/lmfile"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// ignored lists the keys that affect only pruning, speed or reporting, or that matter
// only together with a setting that is refused.
const ignored = `k_best unique_k_best quiet input intersection_strategy show_tree_structure show_derivations
	show_config show_weights show_feature_dictionary show_expected_length show_partition show_joshua_visualization
	forest_output density_prune beam_prune scale_prune_srclen extract_rules graphviz show_derivations_mask
	show_conditional_prob show_cfg_search_space show_cfg_alignment_space show_target_graph feature_expectations
	vector_format combine_size cll_gradient warn_0_weight freeze_feature_set cmph_perfect_feature_hash
	remove_intersected_rule_annotations aligner_use_viterbi summary_feature_type mr_mira_compat
	intersection_strategy2 intersection_strategy3 cubepruning_pop_limit2 cubepruning_pop_limit3
	density_prune2 density_prune3 beam_prune2 beam_prune3 ctf_beam_widen ctf_num_widenings ctf_no_exhaustive
	pb_max_distortion tagger_tagset csplit_output_plf csplit_preserve_full_word
	lextrans_dynasearch lextrans_use_null lextrans_align_only`

// ArityPenalty has a feature Arity_k for each k up to defaultArity, unless it is given
// another limit. The features above listedArity are left out unless they have a weight.
const (
	defaultArity = 50
	listedArity  = 9
)

// emissionSuffix follows a class model's name in the feature of its emissions.
const emissionSuffix = "_Emit"

func newSystem() config.System {
	return config.System{
		Conventions:  Toolkit{},
		Spec:         grammar.Spec{Goal: "S", PopLimit: 200, Input: grammar.Input{Segments: true, TargetSeparator: "|||", LatticePrefix: "((('"}},
		Default:      config.ZeroWeight,
		KeepsWeights: true,
	}
}

func addTable(s *config.System, t config.Table, glue bool) {
	if t.Format.Dialect == nil {
		t.Format.Dialect = Dialect{}
	}
	spec := grammar.Table{Name: fmt.Sprint("grammar", len(s.Tables)), Dense: unnamedPrefix, MaxSpan: 10, Unary: grammar.UnaryAnywhere}
	if glue {
		spec.MaxSpan = 0
		spec.StartOnly = true
		spec.Glue = true
	}
	s.AddTable(spec, t)
}

// useTrees makes the system one of the formalism t2s.
func useTrees(s *config.System) {
	in := &s.Spec.Input
	in.Tree = true
	in.LatticePrefix = ""
	in.ForestFeature = "parse" // cdec reads no forests, so they are scored as in Travatar
	in.NormalizeForests = true
	for i := range s.Tables {
		s.Tables[i].Format.Dialect = Trees{}
	}
}

func addPassThrough(s *config.System, label string) {
	s.Spec.Fallback = grammar.Fallback{When: grammar.Always, ByProduction: s.Spec.Input.Tree, Rules: []grammar.FallbackRule{{Label: label, Feature: "PassThrough", Value: 1}}}
}

// reader reads a config.
type reader struct{ *config.Reader }

// ReadConfig reads a cdec.ini.
func (Toolkit) ReadConfig(r *config.Reader, lines []config.Setting) {
	(&reader{r}).read(lines)
}

func (r *reader) read(lines []config.Setting) {
	r.System = newSystem()
	label := "X"
	span := 10
	glue := true
	var passThrough, trees bool
	var functions []config.Setting
	for _, s := range lines {
		line, _, _ := strings.Cut(s.Value, "#")
		key, value, _ := strings.Cut(line, "=")
		s.Key = text.Trim(key)
		s.Value = text.Trim(value)
		switch s.Key {
		case "formalism":
			trees = strings.EqualFold(s.Value, "t2s")
			if !trees && !strings.EqualFold(s.Value, "scfg") {
				r.Fail(s, "the formalism %s is not supported; only scfg and t2s are", s.Value)
			}
		case "aligner":
			r.Warn(r.At(s, "aligner is ignored; for source ||| target, decode --format json gives the links of the best derivation, as far as its rules have any"))
		case "grammar", "scfg_extra_glue_grammar":
			addTable(&r.System, config.Table{Path: r.Path(s, s.Value)}, s.Key != "grammar")
		case "weights":
			r.Weights = r.WeightsFile(s, s.Value)
		case "feature_function":
			functions = append(functions, s)
		case "add_pass_through_rules": // cdec tests switches only for presence
			passThrough = true
		case "scfg_no_hiero_glue_grammar":
			glue = false
		case "scfg_max_span_limit":
			span = r.Integer(s, s.Value, 0)
		case "cubepruning_pop_limit":
			r.Spec.PopLimit = r.Integer(s, s.Value, 0)
		case "goal":
			r.Spec.Goal = s.Value
		case "scfg_default_nt":
			label = s.Value
		default:
			if !config.Among(s.Key, ignored) && s.Key+"="+s.Value != "add_extra_pass_through_features=0" {
				r.Unsupported(s, "the setting "+s.Key)
			}
		}
	}
	for _, s := range functions {
		r.function(s)
	}
	if !r.HasRules() {
		r.Warn(r.At(config.Setting{}, `it names no grammar, so each sentence must bring its own, as in <seg grammar="FILE">`))
		addTable(&r.System, config.Table{Absent: true}, false)
		r.Spec.RulesPerSentence = true
	}
	if trees {
		useTrees(&r.System)
	}
	for i, t := range r.Spec.Tables {
		if !t.Glue {
			r.Spec.Tables[i].MaxSpan = span
		}
	}
	if glue && !trees {
		r.AddGlue([]string{label})
	}
	if passThrough {
		addPassThrough(&r.System, label)
	}
}

func (r *reader) function(s config.Setting) {
	switch name := append(text.Fields(s.Value), "")[0]; name {
	case "KLanguageModel":
		r.languageModel(s)
	case "WordPenalty":
		r.Count(name, grammar.TargetWords, -math.Log10E, 0)
	case "SourceWordPenalty":
		r.Count(name, grammar.SourceWords, -math.Log10E, 0)
	case grammar.RuleIdentityFeatures, grammar.RuleShape, grammar.RuleSourceBigramFeatures, grammar.RuleTargetBigramFeatures:
		r.Spec.UseTemplate(grammar.Template{Function: name})
	case grammar.NonLatinCount:
		r.Spec.UseTemplate(grammar.Template{Function: name, Name: name})
	case "ArityPenalty":
		r.arityPenalty(s)
	default:
		r.Unsupported(s, "the feature function "+name)
	}
}

func (r *reader) languageModel(s config.Setting) {
	f := regexp.MustCompile(`^\S+\s+((?:-x\s+|-[nm]\s+\S+\s+)*)(.+?)((?:\s+-x|\s+-[nm]\s+\S+)*)$`).FindStringSubmatch(s.Value)
	if f == nil {
		r.Fail(s, "expected: KLanguageModel [-n Name] [-m CLASSES] FILE")
		return
	}
	feature := "LanguageModel"
	lm := config.LM{Path: r.LMPath(s, f[2]), ClassSyntax: lmfile.ClassWordAndEmission}
	for flags := text.Fields(f[1] + " " + f[3]); len(flags) > 0; flags = flags[1:] {
		switch flags[0] {
		case "-x":
			r.Unsupported(s, "KLanguageModel's option -x")
		case "-n":
			flags = flags[1:]
			feature = flags[0]
		case "-m":
			flags = flags[1:]
			lm.Classes = r.Path(s, flags[0])
		}
	}
	r.AddLM(feature, feature+"_OOV", lm)
	if lm.Classes != "" {
		r.Count(feature+emissionSuffix, grammar.Emissions, 1, len(r.LMs)-1)
	}
}

func (r *reader) arityPenalty(s config.Setting) {
	highest := defaultArity
	if fields := text.Fields(s.Value); len(fields) > 1 {
		highest = min(r.Integer(s, fields[1], 0), table.DefaultMaxSymbols)
	}
	for k := range highest + 1 {
		name := fmt.Sprint("Arity_", k)
		if k <= listedArity || slices.ContainsFunc(r.Weights, func(w text.Weight) bool { return w.Name == name }) {
			r.Count(name, grammar.RulesOfArity, 1, k)
		}
	}
}
