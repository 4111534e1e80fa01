package moses

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"cairn/compile/internal/export"
	"cairn/index/grammar"
)

// This file implements export.Target.

// Abilities says what Moses can express.
func (Toolkit) Abilities() export.Abilities {
	return export.Abilities{Markers: true, CountsRules: true, TableLimit: true, CopiesOnlyUnknown: true, CopiesUnderLabels: true, FeatureSyntax: "#"}
}

// Word changes nothing.
func (Toolkit) Word(word string) string { return word }

// Label changes nothing.
func (Toolkit) Label(name string) string { return name }

func tableName(w *export.Writer, t int) string {
	if w.Foreign {
		return usualTableName(t)
	}
	return w.Spec.Tables[t].Name
}

// hasProbabilities reports whether a table's unnamed numbers can stay unnamed, since
// Moses takes the logarithms of unnamed numbers.
func hasProbabilities(w *export.Writer, t int) bool {
	return w.Spec.Tables[t].Scale == grammar.Logarithm
}

// Writes implements export.Target.
func (Toolkit) Writes(dialect string) bool {
	return Dialect(dialect) == Strings || Dialect(dialect) == Trees
}

// Reserves has nothing, since a rule's features get their table's name.
func (Toolkit) Reserves(string) bool { return false }

// Line spells a rule.
func (Toolkit) Line(w *export.Writer, t int, r *grammar.Rule) string {
	syntax := export.Syntax{Open: "[%s", Close: "]"}
	if w.Spec.Input.Tree {
		syntax.SourceGap = func(_ int, label string) string { return "[" + label + "]" }
		syntax.TargetGap = func(int, string) string { return "[X][X]" }
	} else {
		gaps := slices.DeleteFunc(slices.Clone(r.Source), func(s grammar.Symbol) bool { return s.Kind() != grammar.Gap })
		syntax.SourceGap = func(n int, label string) string { return sourceLabel(w, gaps[n].ID()) + "[" + label + "]" }
		syntax.TargetGap = syntax.SourceGap
	}
	source, target, gaps := w.Sides(r, syntax)
	if w.Spec.Input.Tree {
		target = append(target, "[X]")
	} else {
		source = append(source, sourceLabel(w, r.LHS))
		target = append(target, "["+w.LabelName(r.LHS)+"]")
	}
	fields := [][]string{source, target, scores(w, t, r), export.Links(slices.Concat(r.Links, gaps))}
	if sparse := sparseFeatures(w, t, r); len(sparse) > 0 {
		fields = append(fields, nil, sparse) // after the field of counts
	}
	return export.Line(fields...)
}

func sourceLabel(w *export.Writer, id uint32) string {
	if w.HasSourceLabels() {
		return "[" + cmp.Or(w.SourceLabel(id), w.Spec.Input.SourceLabels.Default, "X") + "]"
	}
	return "[X]"
}

func scores(w *export.Writer, t int, r *grammar.Rule) (tokens []string) {
	if !hasProbabilities(w, t) || len(r.Dense) == 0 {
		w.NoteWeights(tableName(w, t), 0)
		return []string{"1"} // Moses needs a score, and this adds nothing
	}
	var weights []float64
	for i, v := range r.Dense {
		tokens = append(tokens, export.Number(float64(v)))
		weights = append(weights, w.DenseWeight(t, i))
	}
	w.NoteWeights(tableName(w, t), weights...)
	return tokens
}

func sparseFeatures(w *export.Writer, t int, r *grammar.Rule) (tokens []string) {
	prefix := tableName(w, t) + "_" // which Moses puts before each name
	for _, f := range w.Named(t, r, !hasProbabilities(w, t)) {
		name := strings.TrimPrefix(w.SafeFeature(f.Name), prefix)
		tokens = append(tokens, name, export.Number(f.Value))
		w.NoteWeights(prefix+name, f.Weight)
	}
	return tokens
}

// Config writes a moses.ini.
func (Toolkit) Config(s *export.System) string {
	var d, mapping, spans export.Document
	addOptions(&d, s)
	d.Add("[feature]\nUnknownWordPenalty\nWordPenalty\nPhrasePenalty")
	s.NoteWeights("WordPenalty0", -s.ScoreOfEach(grammar.TargetWords))
	s.NoteWeights("PhrasePenalty0", s.ScoreOfEach(grammar.Rules))
	if feature := s.Spec.Input.ForestFeature; feature != "" && !s.Foreign {
		d.Add("SyntaxInputWeight name=%s", feature)
	}
	for n := 0; n < len(s.Spec.Templates) && !s.Foreign; n++ {
		d.Add("%s", templateLine(s, n))
	}
	factors := "0,1,2,3"[:2*max(s.Spec.Input.Factors, 1)-1]
	for i, t := range s.Written {
		spec := s.Spec.Tables[t]
		features := 1
		if hasProbabilities(s.Writer, t) {
			features = len(s.Tables[t].Dense)
		}
		kind, path := kindOf(s, t)
		if spec.Folder != "" { // no rule has weighed its features
			scores(s.Writer, t, &grammar.Rule{Dense: make([]float32, features)})
		}
		d.Add("%s name=%s num-features=%d table-limit=%d input-factor=%s output-factor=0 path=%s",
			kind, tableName(s.Writer, t), features, spec.Limit, factors, path)
		mapping.Add("%d T %d", i, i)
		spans.Add("%d", cmp.Or(spec.MaxSpan, export.NoLimit))
	}
	for n, lm := range s.LMs {
		name, _ := Toolkit{}.NameLM(n)
		if lm.Unknown != 0 {
			d.Add("KENLM name=%s factor=0 oov-feature=1 path=%s", name, lm.Path)
			s.NoteWeights(name, lm.Weight/math.Ln10, lm.Unknown)
		} else {
			d.Add("KENLM name=%s factor=0 path=%s", name, lm.Path)
			s.NoteWeights(name, lm.Weight/math.Ln10)
		}
	}
	d.Add("[mapping]\n%s[max-chart-span]\n%s[weight]", mapping.Text(), spans.Text())
	s.NoteInputWeights()
	s.AddWeights(&d, "= ")
	s.Files[ConfigFile] = d.Text()
	return ConfigFile
}

// kindOf returns the feature that reads a table, and its path.
func kindOf(s *export.System, t int) (kind, path string) {
	spec := &s.Spec.Tables[t]
	switch {
	case spec.Folder != "":
		return perSentenceKind, spec.Folder
	case s.Spec.Input.Tree:
		return "RuleTable", s.TableFile(t)
	case s.HasSourceLabels() && !spec.Glue:
		return onDiskKind, s.TableFile(t)
	case spec.ExactLabels && s.Spec.TemplatesOf(grammar.SoftMatchingFeature) != nil:
		return scope3Kind, s.TableFile(t)
	}
	return "PhraseDictionaryMemory", s.TableFile(t)
}

func addOptions(d *export.Document, s *export.System) {
	in := s.Spec.Input
	algorithm := chartSearch
	if in.Tree {
		algorithm = treeSearch
	}
	inputType := 0 // text
	if in.Tree || in.TreeMarkup {
		inputType = 3
	}
	if in.Format == grammar.Forests && in.Tree {
		algorithm = forestSearch
		inputType = 6
	}
	d.Add("[search-algorithm]\n%d\n[inputtype]\n%d\n[cube-pruning-pop-limit]\n%d", algorithm, inputType, s.Spec.PopLimit)
	d.Add("[factor-delimiter]\n%s", cmp.Or(in.FactorDelimiter, "|||"))
	label, file := s.CopyLabels("UnknownWordPenalty0", unknownPenalty)
	d.Add("[non-terminals]\n%s", label)
	if file != "" {
		d.Add("[unknown-lhs]\n%s", file)
	}
	if s.Spec.Fallback.When == grammar.Always {
		d.Add("[always-create-direct-transopt]\ntrue")
	}
	if in.IgnoreTranslations {
		d.Add("[xml-input]\nignore")
	}
	if in.UseTranslations {
		d.Add("[xml-input]\ninclusive")
	}
	if labels := in.SourceLabels; labels.Overlap != grammar.AddLabel || labels.OnlyUnlabelled {
		d.Add("[source-label-overlap]\n%d\n[default-non-term-for-empty-range-only]\n%t", labels.Overlap, labels.OnlyUnlabelled)
	}
	if s.Spec.Fallback.Drop {
		d.Add("[drop-unknown]\ntrue")
	}
	s.AddOwnSection(d)
}
