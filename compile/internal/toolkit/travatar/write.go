package travatar

import (
	"cmp"
	"fmt"
	"strings"

	"cairn/compile/internal/export"
	"cairn/index/grammar"
)

// This file implements export.Target, for the models that came from Travatar.

// Abilities says what Travatar can express.
func (Toolkit) Abilities() export.Abilities {
	return export.Abilities{UnaryRules: true, CopiesOnlyUnknown: true}
}

// Word changes nothing.
func (Toolkit) Word(word string) string { return word }

// Label changes nothing.
func (Toolkit) Label(name string) string { return name }

// splitLabel undoes ruleReader.labelPair.
func splitLabel(label string) (source, target string) {
	source, target, _ = strings.Cut(label, "~")
	return source, cmp.Or(target, source)
}

// Writes implements export.Target.
func (Toolkit) Writes(dialect string) bool {
	return Dialect(dialect) == Strings || Dialect(dialect) == Trees
}

// Reserves has nothing, since no other toolkit's model is written for Travatar.
func (Toolkit) Reserves(string) bool { return false }

// Line spells a rule.
func (Toolkit) Line(w *export.Writer, t int, r *grammar.Rule) string {
	tree := w.Spec.Input.Tree
	source, target, _ := w.Sides(r, export.Syntax{
		Quote: `"`, Open: "%s (", Close: ")",
		SourceGap: func(n int, label string) string {
			label, _ = splitLabel(label)
			return fmt.Sprintf("x%d:%s", n, label)
		},
		TargetGap: func(n int, label string) string {
			if tree {
				return fmt.Sprintf("x%d", n)
			}
			_, label = splitLabel(label)
			return fmt.Sprintf("x%d:%s", n, label)
		},
	})
	if !tree {
		sourceLHS, targetLHS := splitLabel(w.LabelName(r.LHS))
		source = append(source, "@", sourceLHS)
		target = append(target, "@", targetLHS)
	}
	return export.Line(source, target, w.Assignments(w.Named(t, r, true)), nil, export.Links(wordLinks(r)))
}

// wordLinks returns the alignment as Travatar counts it, without the gaps.
func wordLinks(r *grammar.Rule) (links []grammar.Link) {
	source := export.Leaves(r.Source)
	for _, l := range r.Links {
		links = append(links, grammar.Link{
			Source: uint16(grammar.Word.Count(source[:l.Source])),
			Target: uint16(grammar.Word.Count(r.Target[:l.Target])),
		})
	}
	return links
}

// Config writes a travatar.ini.
func (Toolkit) Config(s *export.System) string {
	var d, files, spans, lms export.Document
	for _, t := range s.Written {
		files.Add("%s", s.TableFile(t))
		spans.Add("%d", cmp.Or(s.Spec.Tables[t].MaxSpan, export.NoLimit))
	}
	for _, lm := range s.LMs {
		name := s.Features[lm.Feature].Name
		lms.Add("%s|lm_feat=%s,lm_unk_feat=%[2]sunk", lm.Path, name)
		s.NoteWeights(name, lm.Weight)
		s.NoteWeights(name+"unk", lm.Unknown)
	}
	labels, scores := s.CopyScores()
	s.NoteWeights("unk", scores[0])
	d.Add("[tm_file]\n%s", files.Text())
	if len(lms) > 0 {
		d.Add("[lm_file]\n%s", lms.Text())
	}
	if s.Spec.Input.Tree {
		d.Add("[binarize]\n%s\n", branchings()[s.Spec.Input.Binarize])
	} else {
		d.Add("[tm_storage]\nfsm\n\n[root_symbol]\n%s\n\n[unk_symbol]\n%s\n\n[hiero_span_limit]\n%s", s.Spec.Goal, labels[0], spans.Text())
	}
	if in := s.Spec.Input; in.Format == grammar.Forests {
		d.Add("[in_format]\negret\n")
	} else if in.FlatTrees || !in.Tree && !in.PennMarkup {
		d.Add("[in_format]\nword\n")
	}
	s.AddOwnSection(&d)
	fallback := s.Spec.Fallback
	d.Add("[pop_limit]\n%d\n\n[all_unk]\n%t\n\n[delete_unknown]\n%t\n\n[weight_vals]", s.Spec.PopLimit, fallback.When == grammar.Always, fallback.Drop)
	s.NoteInputWeights()
	s.AddWeights(&d, "=")
	s.Files[ConfigFile] = d.Text()
	return ConfigFile
}
