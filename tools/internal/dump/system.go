package dump

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"cairn/index"
	"cairn/index/grammar"
)

// System writes the tables, the language models and a config for them into a new directory, and
// returns the config's path. warn is told what the toolkit cannot express.
func System(ctx context.Context, dir string, m *index.Model, toolkit string, warn func(error)) (config string, err error) {
	d, err := newDumper(m, toolkit)
	if err != nil {
		return "", err
	}
	defer d.reader.Close()
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return "", fmt.Errorf("%s: not empty; name a new directory", dir)
	}
	weights, _, _ := m.Weights(nil)
	if d.fold, err = index.NewScorer(&m.Meta, m.LMs, weights); err != nil {
		return "", m.Damaged(err)
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	s := &system{dumper: d, warn: warn, glue: newGlue(d), files: map[string]string{}}
	for t, spec := range m.Spec.Tables {
		if spec.Structural {
			continue
		}
		s.tables = append(s.tables, t)
		if err := writeFile(filepath.Join(dir, s.tableFile(t)), func(w io.Writer) error { return d.writeTable(ctx, w, t, s.glue.editor(t)) }); err != nil {
			return "", err
		}
	}
	if err := s.addLMs(ctx, dir); err != nil {
		return "", err
	}
	s.warnOfDifferences()
	config = map[string]func() string{Moses: s.moses, Joshua: s.joshua, Cdec: s.cdec, travatar: s.travatar}[d.to]()
	for name, content := range s.files {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
	}
	return filepath.Join(dir, config), err
}

func writeFile(path string, write func(io.Writer) error) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(f), f.Close())
}

// system is a dump with its config.
type system struct {
	*dumper
	warn   func(error)
	glue   *glue
	tables []int
	lms    []string          // paths
	files  map[string]string // the small ones, by name
}

func (s *system) tableFile(t int) string {
	if s.Spec.Tables[t].Glue {
		return fmt.Sprint("glue", t)
	}
	return fmt.Sprint("rules", t)
}

func (s *system) warnOfDifferences() {
	fallback := s.Spec.Fallback
	some := func(has func(grammar.Table) bool) bool {
		return slices.ContainsFunc(s.Spec.Tables, func(t grammar.Table) bool { return !t.Glue && has(t) })
	}
	if s.Shallow > 0 {
		s.warn(fmt.Errorf("the rules are written in their deep form; compile them with --shallow %d", s.Shallow))
	}
	for _, difference := range []struct {
		applies bool
		what    string
	}{
		{s.to == Cdec && some(func(t grammar.Table) bool { return t.Limit > 0 }), "has no table limit (decode --table-limit sets one)"},
		{some(func(t grammar.Table) bool { return t.GapSpan }), "limits the span of a rule, not of each gap"},
		{s.to == Moses && s.glue.unary, "never applies unary rules"},
		{s.to != Moses && fallback.When > grammar.Always, "makes copy rules for known words too"},
		{s.to != Cdec && fallback.When == grammar.Never, "copies unknown words"},
		{s.to == Cdec && len(fallback.Rules) > 1, "has one label for copy rules"},
		{fallback.Suffix != "" || fallback.Drop, "does not mark or drop unknown words in the same way"},
	} {
		if difference.applies && s.to != s.from {
			s.warn(fmt.Errorf("%s %s, so some translations may differ", s.to, difference.what))
		}
	}
}

// native reports whether the toolkit computes a counter itself.
func (d *dumper) native(c grammar.Counter) bool {
	return c.Of == grammar.TargetWords || c.Of == grammar.UnknownToLM || c.Of == grammar.Rules && d.to == Moses
}

// eachFolded visits the counters of a rule that must be written on it as features.
func (d *dumper) eachFolded(t, sourceWords int, target []grammar.Symbol, visit func(feature int, v float64)) {
	if d.fold == nil {
		return
	}
	d.fold.Features(t, sourceWords, &grammar.Rule{Target: target}, true, func(feature int, v float64) {
		if v != 0 && slices.ContainsFunc(d.Spec.Counters, func(c grammar.Counter) bool { return c.Feature == d.Features[feature].Name && !d.native(c) }) {
			visit(feature, v)
		}
	})
}

// counted returns the score of one of the things that the model counts; lm
// selects among the counts of unknown words.
func (s *system) counted(of grammar.Counted, lm int) (score float64) {
	for _, c := range s.Spec.Counters {
		if c.Of == of && (of != grammar.UnknownToLM || c.Arg == lm) {
			score += c.Value * s.Features[s.vectors[c.Feature].First+c.Component].Weight
		}
	}
	return score
}

// copyScores returns each fallback rule's label and its score apart from what
// the toolkit counts itself.
func (s *system) copyScores() (labels []string, scores []float64) {
	for _, r := range s.Spec.Fallback.Rules {
		score := 0.0
		if r.Feature != "" {
			score = r.Value * s.Features[s.vectors[r.Feature].First].Weight
		}
		s.eachFolded(index.NoTable, 1, nil, func(feature int, v float64) { score += v * s.Features[feature].Weight })
		id, _ := s.Label(r.Label)
		labels, scores = append(labels, s.label(id)), append(scores, score)
	}
	if len(labels) == 0 {
		return []string{"X"}, []float64{copyPenalty}
	}
	return labels, scores
}
