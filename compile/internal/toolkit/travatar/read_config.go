package travatar

import (
	"fmt"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/index/grammar"
	"cairn/index/text"
)

// ignored lists the keys that affect only pruning, speed or reporting.
const ignored = `search chart_limit nbest nbest_out nbest_uniq nbest_tree forest_out trace_out threads debug
	save_src_str config_file buffer forest_nbest_trim lm_multi_type tune_loss tune_ref_files tune_l1_coeff
	tune_step_count tune_step_size tune_weight_out tune_weight_ranges`

// branchings returns the values of [binarize], by what they stand for.
func branchings() []string {
	return []string{
		grammar.Unbinarized: "none", grammar.RightBranching: "right", grammar.LeftBranching: "left",
		grammar.RightRaisingPunctuation: "rightrp", grammar.LeftRaisingPunctuation: "leftrp", grammar.BothBranchings: "cky",
	}
}

func newSystem() config.System {
	return config.System{
		Conventions: Toolkit{},
		Spec: grammar.Spec{
			Goal: "S", PopLimit: 2000,
			Input:    grammar.Input{Binarize: grammar.RightBranching, ForestFeature: "parse", NormalizeForests: true},
			Fallback: grammar.Fallback{When: grammar.Unlabelled, Rules: []grammar.FallbackRule{{Label: "X", Feature: "unk", Value: 1}}},
		},
		Default: config.ZeroWeight,
	}
}

func addTable(s *config.System, t config.Table, span int) {
	if t.Format.Dialect == nil {
		t.Format.Dialect = Strings
	}
	s.AddTable(grammar.Table{Name: fmt.Sprint("tm", len(s.Tables)), MaxSpan: span, GapSpan: true}, t)
}

// reader reads a config.
type reader struct {
	*config.Reader
	// The settings that apply to only one kind of rules:
	tables, allUnknown, deleteUnknown config.Setting
}

// ReadConfig reads a travatar.ini.
func (Toolkit) ReadConfig(r *config.Reader, lines []config.Setting) {
	(&reader{Reader: r}).read(r.Sections(lines))
}

func (r *reader) read(sections []config.Section) {
	r.System = newSystem()
	r.Settle = r.settle
	r.Spec.Input.PennMarkup = true
	var spans config.Section
	limitsSpans := true
	for _, s := range sections {
		switch value := s.Joined(); s.Key {
		case "tm_file":
			r.tables = s.Setting
			for _, file := range r.files(s) {
				addTable(&r.System, config.Table{Path: r.Path(file, file.Value)}, 20)
			}
		case config.OwnSection:
			r.ReadOwn(s)
		case "lm_file":
			for _, file := range r.files(s) {
				r.lm(file)
			}
		case "weight_vals":
			for _, line := range s.Values {
				r.WeightsLine(line)
			}
		case "hiero_span_limit":
			spans = s
		case "pop_limit":
			r.Spec.PopLimit = r.Integer(s.Setting, value, 0)
		case "root_symbol":
			r.Spec.Goal = value
		case "unk_symbol":
			r.Spec.Fallback.Rules[0].Label = value
		case "delete_unknown":
			if config.Truth(value) {
				r.deleteUnknown = s.Setting
			}
		case "all_unk":
			if config.Truth(value) {
				r.allUnknown = s.Setting
			}
		case "in_format":
			r.Spec.Input.FlatTrees = value == "word"
			r.Spec.Input.PennMarkup = value != "word"
			if value == "egret" {
				r.Spec.Input.Format = grammar.Forests
			}
			if !config.Among(value, "penn word moses egret") {
				r.Unsupported(s.Setting, "[in_format] "+value)
			}
		case "tm_storage":
			limitsSpans = value != "cfg"
			if !config.Among(value, "marisa hash fsm cfg") {
				r.Unsupported(s.Setting, "[tm_storage] "+value)
			}
		case "binarize":
			how := slices.Index(branchings(), value)
			r.Spec.Input.Binarize = grammar.Branching(max(how, 0))
			if how < 0 {
				r.Unsupported(s.Setting, "binarize "+value)
			}
		default:
			harmless := "trg_factors=1 tune_update=none"
			if !config.Among(s.Key, ignored) && !config.Among(s.Key+"="+value, harmless) && value != "false" {
				r.Unsupported(s.Setting, fmt.Sprintf("[%s] %s", s.Key, value))
			}
		}
	}
	for i, value := range text.Fields(spans.Joined()) {
		if i < len(r.Tables) {
			r.Spec.Tables[i].MaxSpan = r.Integer(spans.Setting, value, 0)
		}
	}
	for i := 0; i < len(r.Tables) && !limitsSpans; i++ {
		r.Spec.Tables[i].MaxSpan = 0
	}
}

// settle applies the settings that depend on whether the rules are trees.
func (r *reader) settle(s *config.System) {
	tree := s.Spec.Input.Tree
	switch {
	case r.allUnknown.Key == "":
	case tree:
		s.Spec.Fallback.When = grammar.Always
	default:
		r.Warn(r.At(r.allUnknown, "[all_unk] has no effect on Hiero rules, as in Travatar"))
	}
	switch {
	case r.deleteUnknown.Key == "":
	case tree:
		r.Warn(r.At(r.deleteUnknown, "[delete_unknown] has no effect on tree rules, as in Travatar"))
	default:
		s.Spec.Fallback.Drop = true
	}
	if tree && len(s.Tables) > 1 {
		r.Warn(r.At(r.tables, "all %d tables of tree rules are used, though Travatar reads only the first", len(s.Tables)))
	}
}

// files splits a section's lines into file names, except a line that is itself
// the name of a file.
func (r *reader) files(s config.Section) (out []config.Setting) {
	for _, line := range s.Values {
		name, _, _ := strings.Cut(line.Value, "|")
		if _, exists := r.Find(name); exists && name != "" {
			out = append(out, line)
			continue
		}
		for _, line.Value = range text.Fields(line.Value) {
			out = append(out, line)
		}
	}
	return out
}

func (r *reader) lm(s config.Setting) {
	path, rest, _ := strings.Cut(s.Value, "|")
	args := map[string]string{"lm_feat": "lm", "lm_unk_feat": "lmunk", "factor": "0"}
	for arg := range strings.SplitSeq(rest, ",") {
		key, value, _ := strings.Cut(arg, "=")
		if _, known := args[key]; !known && arg != "" {
			r.Unsupported(s, "the language model's argument "+key)
		}
		args[key] = value
	}
	if args["factor"] != "0" {
		r.Unsupported(s, "a language model on factor "+args["factor"])
		return
	}
	r.AddLM(args["lm_feat"], args["lm_unk_feat"], config.LM{Path: r.LMPath(s, path)})
}
