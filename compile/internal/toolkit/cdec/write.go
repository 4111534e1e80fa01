package cdec

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"cairn/compile/internal/export"
	"cairn/index/grammar"
)

// This file implements export.Target.

// Abilities says what cdec can express.
func (Toolkit) Abilities() export.Abilities {
	return export.Abilities{UnaryRules: true, CopiesNothing: true, FeatureSyntax: ";="}
}

// Word changes nothing.
func (Toolkit) Word(word string) string { return word }

// Label spells out commas.
func (Toolkit) Label(name string) string { return export.HieroLabel(name) }

// Writes implements export.Target.
func (Toolkit) Writes(dialect string) bool {
	return dialect == Dialect{}.String() || dialect == Trees{}.String()
}

// Reserves has the features that the decoder computes.
func (Toolkit) Reserves(feature string) bool {
	return feature == "WordPenalty" || feature == "PassThrough" || strings.HasPrefix(feature, "LanguageModel")
}

// Line spells a rule. cdec shares the names of unnamed numbers among all tables, so
// the numbers of another toolkit get names of their own.
func (Toolkit) Line(w *export.Writer, t int, r *grammar.Rule) string {
	var features []string
	if !w.Foreign {
		features = w.AsWritten(t, r)
	}
	features = append(features, w.Assignments(w.Named(t, r, w.Foreign))...)
	targetGap := func(n int, _ string) string { return fmt.Sprintf("[%d]", n+1) }
	if !w.Spec.Input.Tree {
		return w.HieroLine(r, targetGap, features)
	}
	sourceGap := func(_ int, label string) string { return "[" + label + "]" }
	source, target, _ := w.Sides(r, export.Syntax{Open: "(%s", Close: ")", SourceGap: sourceGap, TargetGap: targetGap})
	fragment := strings.ReplaceAll(strings.Join(source, " "), " )", ")")
	return export.Line([]string{fragment}, target, features, export.Links(r.Links))
}

// Config writes a cdec.ini and its weights.
func (Toolkit) Config(s *export.System) string {
	var d, weights export.Document
	if s.Spec.Input.Tree {
		d.Add("formalism=t2s\nweights=weights")
	} else {
		d.Add("formalism=scfg\nscfg_no_hiero_glue_grammar=true\ngoal=%s\nweights=weights", s.Goal())
	}
	for _, t := range s.Spec.Templates {
		if !s.Foreign {
			d.Add("feature_function=%s", t.Function)
		}
	}
	d.Add("scfg_max_span_limit=%d\ncubepruning_pop_limit=%d", cmp.Or(s.Spec.Tables[0].MaxSpan, export.NoLimit), s.Spec.PopLimit)
	for _, t := range s.Written {
		if s.Spec.Tables[t].Glue {
			d.Add("scfg_extra_glue_grammar=%s", s.TableFile(t))
		} else {
			d.Add("grammar=%s", s.TableFile(t))
		}
	}
	for n, lm := range s.LMs {
		name, unknown := Toolkit{}.NameLM(n)
		classes := ""
		if lm.HasClasses() {
			classes = "-m " + s.AddClasses(lm, classLine) + " "
			s.NoteWeights(name+emissionSuffix, lm.Emission)
		}
		d.Add("feature_function=KLanguageModel -n %s %s%s", name, classes, lm.Path)
		s.NoteWeights(name, lm.Weight)
		s.NoteWeights(unknown, lm.Unknown)
	}
	d.Add("feature_function=WordPenalty")
	s.NoteWeights("WordPenalty", -s.ScoreOfEach(grammar.TargetWords)/math.Log10E)
	if s.Spec.Fallback.When != grammar.Never {
		labels, scores := s.CopyScores()
		best := slices.Index(scores, slices.Max(scores))
		d.Add("add_pass_through_rules=true\nscfg_default_nt=%s", labels[best])
		s.NoteWeights("PassThrough", scores[best])
	}
	s.NoteInputWeights()
	s.AddWeights(&weights, " ")
	s.Files["cdec.ini"] = d.Text()
	s.Files["weights"] = weights.Text()
	return "cdec.ini"
}

func classLine(word, class string, emission float32) string {
	if word == "<s>" || word == "</s>" { // which cdec adds itself
		return ""
	}
	return fmt.Sprintf("%s %s %g\n", class, word, emission)
}
