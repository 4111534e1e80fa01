package config

import (
	"cmp"
	"fmt"
	"strings"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// travatarIgnored lists the keys that affect only pruning, speed or reporting.
const travatarIgnored = `search chart_limit nbest nbest_out nbest_uniq nbest_tree forest_out trace_out threads debug
	save_src_str config_file`

func travatarSystem() System {
	return System{
		Toolkit: table.Travatar,
		Spec: grammar.Spec{
			Goal: "S", PopLimit: 2000,
			Input:    grammar.Input{Binarize: grammar.RightBranching},
			Fallback: grammar.Fallback{When: grammar.Unlabelled, Rules: []grammar.FallbackRule{{Label: "X", Feature: "unk", Value: 1}}},
		},
		Default: func(string, bool) float64 { return 0 },
	}
}

func (s *System) addTravatarTable(t Table, span int) {
	t.Format.Dialect = cmp.Or(t.Format.Dialect, table.Travatar)
	s.addTable(grammar.Table{Name: fmt.Sprint("tm", len(s.Tables)), MaxSpan: span, GapSpan: true}, t)
}

func (r *reader) travatar(sections []section) {
	r.System = travatarSystem()
	var spans section
	for _, s := range sections {
		switch value := s.joined(); s.key {
		case "tm_file":
			for _, file := range r.files(s) {
				r.addTravatarTable(Table{Path: r.path(file, file.value)}, 20)
			}
		case "lm_file":
			for _, file := range r.files(s) {
				r.travatarLM(file)
			}
		case "weight_vals":
			for _, line := range s.values {
				r.weightsLine(line)
			}
		case "hiero_span_limit":
			spans = s
		case "pop_limit":
			r.Spec.PopLimit = r.integer(s.setting, value, 0)
		case "root_symbol":
			r.Spec.Goal = value
		case "unk_symbol":
			r.Spec.Fallback.Rules[0].Label = value
		case "delete_unknown":
			r.Spec.Fallback.Drop = truth(value)
		case "all_unk":
			if truth(value) {
				r.Spec.Fallback.When = grammar.Always
			}
		case "binarize":
			how, ok := map[string]grammar.Branching{"none": grammar.Unbinarized, "right": grammar.RightBranching, "left": grammar.LeftBranching}[value]
			if r.Spec.Input.Binarize = how; !ok {
				r.unsupported(s.setting, "binarize "+value)
			}
		default:
			harmless := "tm_storage=marisa tm_storage=hash tm_storage=fsm in_format=penn in_format=word in_format=moses trg_factors=1"
			if !among(s.key, travatarIgnored) && !among(s.key+"="+value, harmless) && value != "false" {
				r.unsupported(s.setting, fmt.Sprintf("[%s] %s", s.key, value))
			}
		}
	}
	for i, value := range text.Fields(spans.joined()) {
		if i < len(r.Tables) {
			r.Spec.Tables[i].MaxSpan = r.integer(spans.setting, value, 0)
		}
	}
}

// files splits a section's lines into file names, except a line that is itself
// the name of a file.
func (r *reader) files(s section) (out []setting) {
	for _, line := range s.values {
		trial := reader{file: r.file}
		if name, _, _ := strings.Cut(line.value, "|"); trial.path(line, name) != "" {
			out = append(out, line)
			continue
		}
		for _, line.value = range text.Fields(line.value) {
			out = append(out, line)
		}
	}
	return out
}

func (r *reader) travatarLM(s setting) {
	path, rest, _ := strings.Cut(s.value, "|")
	args := map[string]string{"lm_feat": "lm", "lm_unk_feat": "lmunk", "factor": "0"}
	for arg := range strings.SplitSeq(rest, ",") {
		key, value, _ := strings.Cut(arg, "=")
		args[key] = value
	}
	if args["factor"] != "0" {
		r.unsupported(s, "a language model on factor "+args["factor"])
		return
	}
	r.addLM(args["lm_feat"], args["lm_unk_feat"], LM{Path: r.lmPath(s, path)})
}
