package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"cairn/compile/internal/config"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/store/publish"
)

// System is a model whose tables and language models have been written, and that
// now needs a config.
type System struct {
	*Writer
	// Written lists the tables that have a file.
	Written []int
	// LMs has each language model, with the path that the config must give.
	LMs []LMFile
	// Files holds the small files to write, by name.
	Files map[string]string

	glue *glue
}

// LMFile is a language model of a System.
type LMFile struct {
	index.WeightedLM
	Path string
	// Unknown is the score of each word that it lacks, besides its probability.
	Unknown float64
	// Emission is the weight of a class model's emissions.
	Emission float64
}

// WriteSystem writes the tables, the language models and a config for them into a new
// directory, and returns the config's path.
func (w *Writer) WriteSystem(ctx context.Context, dir string) (config string, err error) {
	if w.fold, _, err = w.Scorer(nil); err != nil {
		return "", err
	}
	out, err := publish.NewDirectory(dir, publish.Options{Kind: "an empty directory", MayFill: true, Warn: w.warn})
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	s := &System{Writer: w, Files: map[string]string{}, glue: newGlue(w)}
	for t, spec := range w.Spec.Tables {
		if spec.Structural || w.Tables[t].Rules == 0 && w.Spec.RulesPerSentence && spec.Folder == "" {
			continue
		}
		s.Written = append(s.Written, t)
		if spec.Folder != "" && !w.Foreign {
			continue
		}
		write := func(to io.Writer) error { return w.writeTable(ctx, to, t, s.glue.editor(t)) }
		if err := out.WriteFile(s.TableFile(t), write); err != nil {
			return "", err
		}
	}
	if err := s.addLMs(ctx, out); err != nil {
		return "", err
	}
	s.warnOfDifferences()
	config = w.to.Config(s)
	for name, content := range s.Files {
		if err := out.WriteString(name, content); err != nil {
			return "", err
		}
	}
	return filepath.Join(dir, config), out.Publish()
}

// TableFile returns the name of a table's file.
func (s *System) TableFile(t int) string {
	if s.Spec.Tables[t].Glue {
		return fmt.Sprint("glue", t)
	}
	return fmt.Sprint("rules", t)
}

// Goal returns the label that covers a sentence.
func (s *System) Goal() string { return s.LabelName(s.glue.goal) }

func (s *System) warnOfDifferences() {
	if s.Shallow > 0 {
		s.warn(fmt.Errorf("the rules are written in their deep form; compile them with --shallow %d", s.Shallow))
	}
	if !s.Foreign {
		if config.OwnText(&s.Spec.Input) != "" {
			s.warn(fmt.Errorf("only Cairn reads the config's section [%s]; remove it for %s, and tokenise the input yourself", config.OwnSection, s.to))
		}
		countsSourceLabels := func(t grammar.Template) bool { return slices.Contains(t.Switches, grammar.SourceSyntax) }
		if !s.HasSourceLabels() && slices.ContainsFunc(s.Spec.Templates, countsSourceLabels) {
			s.warn(errors.New("the rules are written without source labels, so CountNonTerms will count none"))
		}
		if s.HasSourceLabels() {
			s.warn(errors.New("the rules have source labels, which Moses heeds only in an OnDisk table; run CreateOnDiskPt on them, sorted"))
		}
		return
	}
	fallback := s.Spec.Fallback
	some := func(has func(grammar.Table) bool) bool {
		return slices.ContainsFunc(s.Spec.Tables, func(t grammar.Table) bool { return !t.Glue && has(t) })
	}
	for _, difference := range []struct {
		applies bool
		what    string
	}{
		{!s.can.TableLimit && some(func(t grammar.Table) bool { return t.Limit > 0 }), "has no table limit (decode --table-limit sets one)"},
		{some(func(t grammar.Table) bool { return t.GapSpan }), "limits the span of a rule, not of each gap"},
		{!s.can.UnaryRules && s.glue.unary, "never applies unary rules"},
		{!s.can.CopiesOnlyUnknown && fallback.When > grammar.Always, "makes copy rules for known words too"},
		{!s.can.CopiesNothing && fallback.When == grammar.Never, "copies unknown words"},
		{!s.can.CopiesUnderLabels && len(fallback.Rules) > 1, "has one label for copy rules"},
		{s.HasSourceLabels(), "has no source labels"},
		{len(s.SoftLabels()) > 0, "has no soft matches"},
		{s.Spec.TemplatesOf(grammar.WordTranslationFeature) != nil, "has no WordTranslationFeature"},
		{len(s.Spec.Templates) > 0, "does not give copy rules the features that are now written on the other rules"},
		{s.Spec.RulesPerSentence, "does not get the rules that come with each sentence"},
		{config.OwnText(&s.Spec.Input) != "", "does not tokenise, escape or guess words as the model does"},
		{s.Spec.Input.Lowercase, "does not lowercase its input"},
		{fallback.Suffix != "" || fallback.Drop, "does not mark or drop unknown words in the same way"},
	} {
		if difference.applies {
			s.warn(fmt.Errorf("%s %s, so some translations may differ", s.to, difference.what))
		}
	}
}
