package dump

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"cairn/index/grammar"
)

// copyPenalty is the value of Moses' and Joshua's feature on a copy rule.
const copyPenalty = -100

// noLimit stands for an unlimited span where 0 would not.
const noLimit = 1000

// document is a small text file being written.
type document []string

func (d *document) add(format string, args ...any) { *d = append(*d, fmt.Sprintf(format, args...)) }

func (d *document) text() string { return strings.Join(*d, "\n") + "\n" }

func (s *system) addWeights(d *document, separator string) {
	for _, w := range s.weights {
		var values []string
		for _, v := range w.values {
			values = append(values, strconv.FormatFloat(v+0, 'g', -1, 64))
		}
		d.add("%s%s%s", w.name, separator, join(values))
	}
}

// unknownLabels weighs the copy rules' feature. For several labels, it writes
// them with their probabilities and returns the file's name.
func (s *system) unknownLabels(feature string) (label, file string) {
	labels, scores := s.copyScores()
	if len(labels) == 1 {
		s.weigh(feature, scores[0]/copyPenalty)
		return labels[0], ""
	}
	scale := max(1, slices.Max(scores)/50, -slices.Min(scores)/50) // keeps each probability within float32
	var d document
	for i, label := range labels {
		d.add("%s %g", label, math.Exp(scores[i]/scale))
	}
	s.weigh(feature, scale)
	s.files["unknown-labels"] = d.text()
	return "X", "unknown-labels"
}

func (s *system) moses() string {
	var d, mapping, spans document
	in, fallback, kind, algorithm, inputType := s.Spec.Input, s.Spec.Fallback, "PhraseDictionaryMemory", 3, 0
	if in.Tree {
		kind, algorithm = "RuleTable", 7
	}
	if in.Tree || in.TreeMarkup {
		inputType = 3
	}
	d.add("[search-algorithm]\n%d\n[inputtype]\n%d\n[cube-pruning-pop-limit]\n%d", algorithm, inputType, s.Spec.PopLimit)
	d.add("[factor-delimiter]\n%s", cmp.Or(in.FactorDelimiter, "|||"))
	label, file := s.unknownLabels("UnknownWordPenalty0")
	if d.add("[non-terminals]\n%s", label); file != "" {
		d.add("[unknown-lhs]\n%s", file)
	}
	if fallback.When == grammar.Always {
		d.add("[always-create-direct-transopt]\ntrue")
	}
	if fallback.Drop {
		d.add("[drop-unknown]\ntrue")
	}
	d.add("[feature]\nUnknownWordPenalty\nWordPenalty\nPhrasePenalty")
	s.weigh("WordPenalty0", -s.counted(grammar.TargetWords, 0))
	s.weigh("PhrasePenalty0", s.counted(grammar.Rules, 0))
	for i, t := range s.tables {
		scores, spec := 1, s.Spec.Tables[t]
		if s.keepsDense(t) {
			scores = len(s.Tables[t].Dense)
		}
		d.add("%s name=%s num-features=%d table-limit=%d input-factor=%s output-factor=0 path=%s",
			kind, s.tableName(t), scores, spec.Limit, "0,1,2,3"[:2*max(in.Factors, 1)-1], s.tableFile(t))
		mapping.add("%d T %d", i, i)
		spans.add("%d", cmp.Or(spec.MaxSpan, noLimit))
	}
	for i, lm := range s.fold.LMs {
		if unknown := s.counted(grammar.UnknownToLM, i); unknown != 0 {
			d.add("KENLM name=LM%d factor=0 oov-feature=1 path=%s", i, s.lms[i])
			s.weigh(fmt.Sprint("LM", i), lm.Weight/math.Ln10, unknown)
		} else {
			d.add("KENLM name=LM%d factor=0 path=%s", i, s.lms[i])
			s.weigh(fmt.Sprint("LM", i), lm.Weight/math.Ln10)
		}
	}
	d.add("[mapping]\n%s[max-chart-span]\n%s[weight]", mapping.text(), spans.text())
	s.addWeights(&d, "= ")
	s.files["moses.ini"] = d.text()
	return "moses.ini"
}

func (s *system) joshua() string {
	var d document
	for _, t := range s.tables {
		span := cmp.Or(s.Spec.Tables[t].MaxSpan, noLimit)
		if spec := s.Spec.Tables[t]; spec.Glue && s.to != s.from || spec.StartOnly && spec.MaxSpan == 0 {
			span = -1
		}
		d.add("tm = thrax -owner %s -maxspan %d -path %s", s.tableName(t), span, s.tableFile(t))
	}
	for i, lm := range s.fold.LMs {
		oov := ""
		if s.weigh(fmt.Sprint("lm_", i), lm.Weight); s.counted(grammar.UnknownToLM, i) != 0 {
			oov = " -oov_feature"
			s.weigh(fmt.Sprint("lm_", i, "_oov"), s.counted(grammar.UnknownToLM, i))
		}
		d.add("feature-function = LanguageModel -lm_type kenlm -lm_order %d%s -lm_file %s", lm.Order(), oov, s.lms[i])
	}
	d.add("feature-function = WordPenalty\nfeature-function = OOVPenalty")
	s.weigh("WordPenalty", -s.counted(grammar.TargetWords, 0)/math.Log10E)
	label, file := s.unknownLabels("OOVPenalty")
	if d.add("default-non-terminal = %s\ngoal-symbol = %s", label, s.label(s.glue.goal)); file != "" {
		d.add("oov-list = %s", file)
	}
	d.add("pop-limit = %d\nnum-translation-options = %d\nmark-oovs = %t", s.Spec.PopLimit, s.Spec.Tables[0].Limit, s.Spec.Fallback.Suffix != "")
	s.addWeights(&d, " ")
	s.files["joshua.config"] = d.text()
	return "joshua.config"
}

func (s *system) cdec() string {
	var d, weights document
	d.add("formalism=scfg\nscfg_no_hiero_glue_grammar=true\ngoal=%s\nweights=weights", s.label(s.glue.goal))
	d.add("scfg_max_span_limit=%d\ncubepruning_pop_limit=%d", cmp.Or(s.Spec.Tables[0].MaxSpan, noLimit), s.Spec.PopLimit)
	for _, t := range s.tables {
		if s.Spec.Tables[t].Glue {
			d.add("scfg_extra_glue_grammar=%s", s.tableFile(t))
		} else {
			d.add("grammar=%s", s.tableFile(t))
		}
	}
	for i, lm := range s.fold.LMs {
		name := "LanguageModel" + strings.TrimSuffix(fmt.Sprint(i+1), "1")
		d.add("feature_function=KLanguageModel -n %s %s", name, s.lms[i])
		s.weigh(name, lm.Weight)
		s.weigh(name+"_OOV", s.counted(grammar.UnknownToLM, i))
	}
	d.add("feature_function=WordPenalty")
	s.weigh("WordPenalty", -s.counted(grammar.TargetWords, 0)/math.Log10E)
	if labels, scores := s.copyScores(); s.Spec.Fallback.When != grammar.Never {
		best := slices.Index(scores, slices.Max(scores))
		d.add("add_pass_through_rules=true\nscfg_default_nt=%s", labels[best])
		s.weigh("PassThrough", scores[best])
	}
	s.addWeights(&weights, " ")
	s.files["cdec.ini"], s.files["weights"] = d.text(), weights.text()
	return "cdec.ini"
}

func (s *system) travatar() string {
	var d, files, spans, lms document
	for _, t := range s.tables {
		files.add("%s", s.tableFile(t))
		spans.add("%d", cmp.Or(s.Spec.Tables[t].MaxSpan, noLimit))
	}
	for i, lm := range s.fold.LMs {
		name := s.Features[lm.Feature].Name
		lms.add("%s|lm_feat=%s,lm_unk_feat=%[2]sunk", s.lms[i], name)
		s.weigh(name, lm.Weight)
		s.weigh(name+"unk", s.counted(grammar.UnknownToLM, i))
	}
	labels, scores := s.copyScores()
	s.weigh("unk", scores[0])
	if d.add("[tm_file]\n%s", files.text()); len(lms) > 0 {
		d.add("[lm_file]\n%s", lms.text())
	}
	if s.Spec.Input.Tree {
		d.add("[binarize]\n%s\n", []string{"none", "right", "left"}[s.Spec.Input.Binarize])
	} else {
		d.add("[tm_storage]\nfsm\n\n[in_format]\nword\n\n[root_symbol]\n%s\n\n[unk_symbol]\n%s\n\n[hiero_span_limit]\n%s", s.Spec.Goal, labels[0], spans.text())
	}
	d.add("[pop_limit]\n%d\n\n[all_unk]\n%t\n\n[delete_unknown]\n%t\n\n[weight_vals]", s.Spec.PopLimit, s.Spec.Fallback.When == grammar.Always, s.Spec.Fallback.Drop)
	s.addWeights(&d, "=")
	s.files["travatar.ini"] = d.text()
	return "travatar.ini"
}
