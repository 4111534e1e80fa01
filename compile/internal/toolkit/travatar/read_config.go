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
	save_src_str config_file`

// branchings returns the values of [binarize], by what they stand for.
func branchings() []string {
	return []string{grammar.Unbinarized: "none", grammar.RightBranching: "right", grammar.LeftBranching: "left"}
}

func newSystem() config.System {
	return config.System{
		Conventions: Toolkit{},
		Spec: grammar.Spec{
			Goal: "S", PopLimit: 2000,
			Input:    grammar.Input{Binarize: grammar.RightBranching},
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
type reader struct{ *config.Reader }

// ReadConfig reads a travatar.ini.
func (Toolkit) ReadConfig(r *config.Reader, lines []config.Setting) {
	(&reader{r}).read(r.Sections(lines))
}

func (r *reader) read(sections []config.Section) {
	r.System = newSystem()
	var spans config.Section
	for _, s := range sections {
		switch value := s.Joined(); s.Key {
		case "tm_file":
			for _, file := range r.files(s) {
				addTable(&r.System, config.Table{Path: r.Path(file, file.Value)}, 20)
			}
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
			r.Spec.Fallback.Drop = config.Truth(value)
		case "all_unk":
			if config.Truth(value) {
				r.Spec.Fallback.When = grammar.Always
			}
		case "binarize":
			how := slices.Index(branchings(), value)
			r.Spec.Input.Binarize = grammar.Branching(max(how, 0))
			if how < 0 {
				r.Unsupported(s.Setting, "binarize "+value)
			}
		default:
			harmless := "tm_storage=marisa tm_storage=hash tm_storage=fsm in_format=penn in_format=word in_format=moses trg_factors=1"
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
		args[key] = value
	}
	if args["factor"] != "0" {
		r.Unsupported(s, "a language model on factor "+args["factor"])
		return
	}
	r.AddLM(args["lm_feat"], args["lm_unk_feat"], config.LM{Path: r.LMPath(s, path)})
}
