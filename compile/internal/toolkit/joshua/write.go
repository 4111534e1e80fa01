package joshua

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"cairn/compile/internal/export"
	"cairn/index/grammar"
)

// This file implements export.Target.

// Abilities says what Joshua can express.
func (Toolkit) Abilities() export.Abilities {
	return export.Abilities{Markers: true, UnaryRules: true, TableLimit: true, CopiesUnderLabels: true, FeatureSyntax: "="}
}

// Word escapes a word as Joshua does its input.
func (Toolkit) Word(word string) string {
	for _, e := range escapes() {
		word = strings.ReplaceAll(word, e.From, e.To)
	}
	return word
}

// Label spells out commas.
func (Toolkit) Label(name string) string { return export.HieroLabel(name) }

func ownerOf(w *export.Writer, t int) string {
	switch spec := w.Spec.Tables[t]; {
	case !w.Foreign:
		return spec.Name
	case spec.Glue:
		return "glue"
	case t == 0:
		return "pt"
	}
	return fmt.Sprint("pt", t)
}

// Writes implements export.Target.
func (Toolkit) Writes(dialect string) bool {
	return Dialect(dialect) == Thrax || Dialect(dialect) == PPDB
}

// Reserves has the features that the decoder computes or names.
func (Toolkit) Reserves(feature string) bool { return feature == "WordPenalty" || OwnsFeature(feature) }

// Line spells a rule.
func (Toolkit) Line(w *export.Writer, t int, r *grammar.Rule) string {
	spec := w.Spec.Tables[t]
	// Glue tables share one owner, and so would share their unnamed numbers' weights.
	nameAll := w.Foreign && spec.Glue
	var features []string
	switch {
	case !w.Foreign:
		features = w.AsWritten(t, r)
	case !nameAll:
		for i, v := range r.Dense {
			features = append(features, export.Number(-spec.Scale.Apply(v)))
			w.NoteWeights(fmt.Sprintf("tm_%s_%d", ownerOf(w, t), i), w.DenseWeight(t, i))
		}
	}
	return w.HieroLine(r, export.IndexedGap, append(features, w.Assignments(w.Named(t, r, nameAll))...))
}

// Config writes a joshua.config.
func (Toolkit) Config(s *export.System) string {
	var d export.Document
	for _, t := range s.Written {
		spec := s.Spec.Tables[t]
		span := cmp.Or(spec.MaxSpan, export.NoLimit)
		if spec.Glue && s.Foreign || spec.StartOnly && spec.MaxSpan == 0 {
			span = -1
		}
		d.Add("tm = thrax -owner %s -maxspan %d -path %s", ownerOf(s.Writer, t), span, s.TableFile(t))
	}
	for n, lm := range s.LMs {
		name, _ := Toolkit{}.NameLM(n)
		s.NoteWeights(name, lm.Weight)
		oov := ""
		if lm.Unknown != 0 {
			oov = " -oov_feature"
			s.NoteWeights(name+"_oov", lm.Unknown)
		}
		function := "LanguageModel"
		if lm.Start != 0 {
			function = "StateMinimizingLanguageModel"
		}
		classes := ""
		if lm.HasClasses() {
			classes = " -class_map " + s.AddClasses(lm, func(word, class string, _ float32) string { return word + " " + class + "\n" })
		}
		d.Add("feature-function = %s -lm_type kenlm -lm_order %d%s%s -lm_file %s", function, lm.Order(), oov, classes, lm.Path)
	}
	d.Add("feature-function = WordPenalty\nfeature-function = OOVPenalty")
	s.NoteWeights("WordPenalty", -s.ScoreOfEach(grammar.TargetWords)/math.Log10E)
	label, file := s.CopyLabels("OOVPenalty", oovPenalty)
	d.Add("default-non-terminal = %s\ngoal-symbol = %s", label, s.Goal())
	if file != "" {
		d.Add("oov-list = %s", file)
	}
	d.Add("pop-limit = %d\nnum-translation-options = %d\nmark-oovs = %t", s.Spec.PopLimit, s.Spec.Tables[0].Limit, s.Spec.Fallback.Suffix != "")
	addInputSettings(&d, s)
	s.NoteInputWeights()
	s.AddWeights(&d, " ")
	s.Files["joshua.config"] = d.Text()
	return "joshua.config"
}

func addInputSettings(d *export.Document, s *export.System) {
	in := &s.Spec.Input
	if s.Foreign {
		return
	}
	if in.LatticePrefix != "" {
		d.Add("lattice-decoding = true")
	}
	if _, scored := s.Vectors()[sourcePath]; scored {
		d.Add("feature-function = %s", sourcePath)
	}
	if in.Lowercase {
		d.Add("lowercase = true")
	}
	if in.ProjectCase {
		d.Add("project-case = true")
	}
}
