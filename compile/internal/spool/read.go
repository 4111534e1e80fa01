package spool

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"cairn/compile/internal/fanout"
	"cairn/compile/internal/table"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/text"
)

// Facts is what reading a table found out.
type Facts struct {
	Rules, Bad, EmptySource int64
	// FirstBad is the fault of the first bad line.
	FirstBad *text.Error
	// Unusual counts the rules without the format's usual number of scores, of
	// which the first is on line FirstUnusual.
	Unusual      int64
	FirstUnusual int
	Dense        int // the most unnamed numbers on a rule
	// LHS holds the left-hand sides. Starts holds the left-hand sides of rules whose source is <s>.
	// Joins holds the left-hand sides of rules that join their own label to another, as glue does.
	LHS, Starts, Joins map[string]bool
	// Frames says that a rule reaches from <s> to </s> over a gap.
	Frames bool
	// Lost, if not "", says what some rule had that is not kept.
	Lost string
}

// NewFacts returns the facts of a table with no rules.
func NewFacts() *Facts {
	return &Facts{LHS: map[string]bool{}, Starts: map[string]bool{}, Joins: map[string]bool{}}
}

func (f *Facts) merge(other *Facts) {
	f.Rules += other.Rules
	f.Bad += other.Bad
	f.EmptySource += other.EmptySource
	f.Dense = max(f.Dense, other.Dense)
	f.Frames = f.Frames || other.Frames
	f.Lost = cmp.Or(f.Lost, other.Lost)
	if other.FirstBad != nil && (f.FirstBad == nil || other.FirstBad.Line < f.FirstBad.Line) {
		f.FirstBad = other.FirstBad
	}
	if other.Unusual > 0 && (f.Unusual == 0 || other.FirstUnusual < f.FirstUnusual) {
		f.FirstUnusual = other.FirstUnusual
	}
	f.Unusual += other.Unusual
	maps.Copy(f.LHS, other.LHS)
	maps.Copy(f.Starts, other.Starts)
	maps.Copy(f.Joins, other.Joins)
}

// Read parses table number n from in, and gives its rules the features of spec's templates.
// Unless skipBad is set, the first bad line is an error.
func (s *Spool) Read(ctx context.Context, n int, in *text.Reader, format table.Format, spec *grammar.Spec, skipBad bool) (*Facts, error) {
	var readers []*tableReader
	for _, w := range s.workers {
		readers = append(readers, &tableReader{
			worker: w, table: n, file: in.Name, skipBad: skipBad, spec: spec,
			parser: &table.Parser{Format: format, Names: &w.names}, facts: NewFacts(), lastLHS: grammar.MaxID,
		})
	}
	lines := fanout.Start(readers)
	for in.Scan() {
		if !format.Skips(in.Text) && !lines.Add(in.Line) {
			break
		}
	}
	err := lines.Wait()
	if err := cmp.Or(ctx.Err(), err, in.Err()); err != nil {
		return nil, err
	}
	total := NewFacts()
	for _, r := range readers {
		total.merge(r.facts)
	}
	return total, nil
}

// tableReader spools one worker's share of a table.
type tableReader struct {
	*worker
	table   int
	file    string
	skipBad bool
	spec    *grammar.Spec
	parser  *table.Parser
	facts   *Facts
	lastLHS uint32
}

// Line implements fanout.Worker.
func (t *tableReader) Line(line text.Line) error {
	err := line.Fault
	if err == nil {
		err = t.parser.Parse(line.Text)
	}
	switch {
	case err == nil:
		t.note(&t.parser.Rule, line.Number)
		t.addTemplateFeatures(&t.parser.Rule)
		return t.write(t.table, &t.parser.Rule, t.parser.Count)
	case errors.Is(err, table.ErrEmptySource) && t.parser.Dialect.Traits().SkipsEmptySource:
		t.facts.EmptySource++
		return nil
	}
	bad := &text.Error{File: t.file, Line: line.Number, Err: err}
	if !t.skipBad {
		return table.Refusal(bad)
	}
	t.facts.Bad++
	t.facts.FirstBad = cmp.Or(t.facts.FirstBad, bad)
	return nil
}

func (t *tableReader) addTemplateFeatures(r *grammar.Rule) {
	if len(t.spec.Templates) == 0 { // which spares most models two closures for each rule
		return
	}
	written := grammar.WrittenRule{Rule: r, Word: t.words.Word, Label: t.plainLabel, LabelledGaps: t.parser.LabelledGaps}
	t.spec.TemplateFeatures(written, func(name string, value float32) {
		feature := t.Feature([]byte(name))
		if i := slices.IndexFunc(r.Sparse, func(v grammar.Value) bool { return v.Feature == feature }); i >= 0 {
			r.Sparse[i].Value += value
		} else {
			r.Sparse = append(r.Sparse, grammar.Value{Feature: feature, Value: value})
		}
	})
}

// plainLabel returns a label's name without any source label.
func (w *worker) plainLabel(id uint32) string { return index.ParseGuard(w.labels.Word(id)).Label }

// note adds a rule to the facts.
func (t *tableReader) note(r *grammar.Rule, line int) {
	facts := t.facts
	facts.Rules++
	if usual := t.parser.Usual; usual > 0 && len(r.Dense) != usual {
		facts.Unusual++
		facts.FirstUnusual = cmp.Or(facts.FirstUnusual, line)
	}
	facts.Dense = max(facts.Dense, len(r.Dense))
	if r.LHS != t.lastLHS {
		t.lastLHS = r.LHS
		facts.LHS[t.plainLabel(r.LHS)] = true
	}
	facts.Lost = t.parser.Lost
	t.noteGlue(r, facts)
}

func (w *worker) noteGlue(r *grammar.Rule, facts *Facts) {
	is := func(s grammar.Symbol, word string) bool {
		return s.Kind() == grammar.Word && w.words.Word(s.ID()) == word
	}
	first := r.Source[0]
	last := r.Source[len(r.Source)-1]
	isOwn := func(gap grammar.Symbol) bool { return w.plainLabel(gap.ID()) == w.plainLabel(r.LHS) }
	switch {
	case len(r.Source) == 1 && is(first, "<s>"):
		facts.Starts[w.plainLabel(r.LHS)] = true
	case len(r.Source) == 2 && grammar.Gap.Count(r.Source) == 2 && (isOwn(first) || isOwn(last)):
		facts.Joins[w.plainLabel(r.LHS)] = true
	case len(r.Source) == 3 && is(first, "<s>") && r.Source[1].Kind() == grammar.Gap && is(last, "</s>"):
		facts.Frames = true
	}
}
