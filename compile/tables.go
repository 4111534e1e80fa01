package compile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"cairn/compile/internal/config"
	"cairn/compile/internal/infile"
	"cairn/compile/internal/spool"
	"cairn/compile/internal/table"
	"cairn/compile/internal/toolkit"
	"cairn/index/grammar"
	"cairn/index/text"
)

// spooledTables is a system whose tables have been read.
type spooledTables struct {
	// system now has all that only the rules could tell, and any glue that they lacked.
	system *config.System
	spool  *spool.Spool
	facts  []*spool.Facts // by table
	// read counts the user's rules, and dropped the rules that were not spooled.
	read    int64
	dropped tally
}

// readTables spools every table, and then the glue that they turn out to lack. It takes over the given system.
func (j *job) readTables(ctx context.Context, given givenSystem) (*spooledTables, error) {
	rules, err := spool.New(j.opts.Threads, j.out.Scratch)
	if err != nil {
		return nil, err
	}
	r := tableReader{spooledTables: &spooledTables{system: given.system, spool: rules}, opts: &j.opts, files: j.files, opened: given.opened}
	return r.spooledTables, r.readAll(ctx)
}

// tableReader fills in spooledTables.
type tableReader struct {
	*spooledTables
	opts   *Options
	files  *infile.Set
	opened []*tableText
}

func (r *tableReader) readAll(ctx context.Context) error {
	empty := map[int]error{} // by table
	for n := range r.system.Tables {
		if t := &r.system.Tables[n]; t.Absent {
			r.system.Spec.Tables[n].Dialect = t.Format.Dialect.String()
			r.noteEmpty(n)
			continue
		}
		err := r.readTable(ctx, n)
		if errors.Is(err, errEmpty) {
			empty[n] = err
			r.noteEmpty(n)
		} else if err != nil {
			return err
		}
	}
	if err := r.allowEmpty(empty); err != nil {
		return err
	}
	if r.system.Settle != nil {
		r.system.Settle(r.system)
	}
	spec := &r.system.Spec
	if !spec.Input.Tree {
		return r.completeGlue(ctx)
	}
	// A tree needs no glue, and its nodes have their labels already.
	spec.Goal = ""
	if spec.Fallback.When == grammar.Unlabelled {
		spec.Fallback.When = grammar.Unmatched
	}
	return nil
}

func (s *spooledTables) noteEmpty(n int) {
	facts := spool.NewFacts()
	facts.Dense = s.system.Tables[n].Format.Scores // so that its weights still have a feature
	s.facts = append(s.facts, facts)
}

// allowEmpty warns of the empty tables, such as one for the user's own entries. They
// are an error if no other table has more than glue.
func (r *tableReader) allowEmpty(empty map[int]error) error {
	if len(empty) == 0 {
		return nil
	}
	numbers := slices.Sorted(maps.Keys(empty))
	tables := r.system.Spec.Tables
	isGlueLabel := r.glueLabelTest()
	for n, facts := range r.facts {
		some, only := glueIn(facts, isGlueLabel)
		if facts.Rules == 0 || tables[n].Glue || some && only {
			continue
		}
		for _, number := range numbers {
			r.opts.Warn(empty[number])
			tables[number].Dialect = tables[n].Dialect
		}
		return nil
	}
	return empty[numbers[0]]
}

func (r *tableReader) readTable(ctx context.Context, n int) error {
	in, err := r.openTable(ctx, n)
	if err != nil {
		return err
	}
	format, err := r.settleFormat(n, in.Reader)
	if err != nil {
		return err
	}
	facts, err := r.spool.Read(ctx, n, in.Reader, format, &r.system.Spec, r.opts.SkipBadRules)
	if err != nil {
		return err
	}
	r.warnOfTable(in.Name, format, facts)
	if !r.system.Spec.Tables[n].Supplied {
		if facts.Rules == 0 {
			return text.FileError(in.Name, errors.New("the table has no usable rule; check its dialect and the step that made it"))
		}
		r.read += facts.Rules + facts.Bad + facts.EmptySource + in.leftOut
	}
	r.dropped[beyondTableLimit] += in.leftOut
	r.dropped[malformed] += facts.Bad
	r.dropped[emptySource] += facts.EmptySource
	r.facts = append(r.facts, facts)
	return nil
}

// openTable opens table n. For a table that a config names, it also finds the dialect.
func (r *tableReader) openTable(ctx context.Context, n int) (*tableText, error) {
	t := &r.system.Tables[n]
	switch {
	case t.Path == "":
		glue, err := infile.Literal("glue", t.Text)
		return &tableText{Reader: glue}, err
	case n < len(r.opened):
		return r.opened[n], nil
	}
	in, err := openText(ctx, r.files, t.Path, t.KeepFirst)
	if err != nil {
		return nil, err
	}
	if in.dialect != nil && toolkit.Of(in.dialect) != toolkit.Of(t.Format.Dialect) {
		return nil, text.FileError(t.Path, fmt.Errorf("a binary table of %s, in a config of %s", toolkit.Of(in.dialect), toolkit.Of(t.Format.Dialect)))
	}
	t.Format.Dialect, _, err = detect(in.Reader, cmp.Or(in.dialect, r.opts.dialect(), t.Format.Dialect))
	return in, err
}

var errMixedRules = errors.New("tables of tree rules and of string rules cannot be combined")

// settleFormat completes what is known of table n from its dialect and its first lines.
func (r *tableReader) settleFormat(n int, in *text.Reader) (table.Format, error) {
	format := r.system.Tables[n].Format
	format.MaxSymbols = r.opts.MaxSymbols
	traits := format.Dialect.Traits()
	if !slices.ContainsFunc(r.facts, func(earlier *spool.Facts) bool { return earlier.Rules > 0 }) {
		r.system.Spec.Input.Tree = traits.Tree
	} else if traits.Tree != r.system.Spec.Input.Tree {
		return format, text.FileError(in.Name, errMixedRules)
	}
	spec := &r.system.Spec.Tables[n]
	spec.Dialect = format.Dialect.String()
	if traits.Costs {
		spec.Scale = grammar.Negated
	}
	format.Usual = table.UsualScores(in.Peek(table.SampleSize), format)
	if spec.Vector && format.Scores == 0 {
		format.Scores = format.Usual // a vector has one length
	}
	return format, nil
}

func (r *tableReader) warnOfTable(name string, format table.Format, facts *spool.Facts) {
	if facts.Unusual > 0 {
		r.opts.Warn(&text.Error{File: name, Line: facts.FirstUnusual, Err: fmt.Errorf(
			"this rule, and %d more, do not have the table's usual %d unnamed scores; missing ones count as 0, so check for lines cut short",
			facts.Unusual-1, format.Usual)})
	}
	if facts.Lost != "" {
		r.opts.Warn(text.FileError(name, errors.New(facts.Lost)))
	}
	if facts.Bad > 0 {
		r.opts.Warn(fmt.Errorf("%w; dropped, with %d more bad lines", facts.FirstBad, facts.Bad-1))
	}
}
