package compile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"cairn/compile/internal/infile"
	"cairn/compile/internal/spool"
	"cairn/compile/internal/table"
	"cairn/compile/internal/toolkit"
	"cairn/index/grammar"
	"cairn/index/text"
)

// readTables spools every table, and then the glue that they turn out to lack.
func (c *compiler) readTables(ctx context.Context) (err error) {
	if c.spool, err = spool.New(c.Threads, c.out.Scratch); err != nil {
		return err
	}
	empty := map[int]error{} // by table
	for n := range c.system.Tables {
		if t := &c.system.Tables[n]; t.Absent {
			c.system.Spec.Tables[n].Dialect = t.Format.Dialect.String()
			c.noteEmpty(n)
			continue
		}
		err := c.readTable(ctx, n)
		if errors.Is(err, errEmpty) {
			empty[n] = err
			c.noteEmpty(n)
		} else if err != nil {
			return err
		}
	}
	if err := c.allowEmpty(empty); err != nil {
		return err
	}
	if c.system.Settle != nil {
		c.system.Settle(c.system)
	}
	spec := &c.system.Spec
	c.summary.Dialect = spec.Tables[0].Dialect
	if !spec.Input.Tree {
		return c.completeGlue(ctx)
	}
	// A tree needs no glue, and its nodes have their labels already.
	spec.Goal = ""
	if spec.Fallback.When == grammar.Unlabelled {
		spec.Fallback.When = grammar.Unmatched
	}
	return nil
}

func (c *compiler) noteEmpty(n int) {
	facts := spool.NewFacts()
	facts.Dense = c.system.Tables[n].Format.Scores // so that its weights still have a feature
	c.facts = append(c.facts, facts)
}

// allowEmpty warns of the empty tables, such as one for the user's own entries. They
// are an error if no other table has more than glue.
func (c *compiler) allowEmpty(empty map[int]error) error {
	if len(empty) == 0 {
		return nil
	}
	numbers := slices.Sorted(maps.Keys(empty))
	tables := c.system.Spec.Tables
	isGlueLabel := c.glueLabelTest()
	for n, facts := range c.facts {
		some, only := glueIn(facts, isGlueLabel)
		if facts.Rules == 0 || tables[n].Glue || some && only {
			continue
		}
		for _, number := range numbers {
			c.Warn(empty[number])
			tables[number].Dialect = tables[n].Dialect
		}
		return nil
	}
	return empty[numbers[0]]
}

func (c *compiler) readTable(ctx context.Context, n int) error {
	in, err := c.openTable(ctx, n)
	if err != nil {
		return err
	}
	format, err := c.settleFormat(n, in.Reader)
	if err != nil {
		return err
	}
	facts, err := c.spool.Read(ctx, n, in.Reader, format, c.SkipBadRules)
	if err != nil {
		return err
	}
	c.warnOfTable(in.Name, format, facts)
	if !c.system.Spec.Tables[n].Supplied {
		if facts.Rules == 0 {
			return text.FileError(in.Name, errors.New("the table has no usable rule; check its dialect and the step that made it"))
		}
		c.summary.Read += facts.Rules + facts.Bad + facts.EmptySource + in.leftOut
	}
	c.dropped[beyondTableLimit] += in.leftOut
	c.dropped[malformed] += facts.Bad
	c.dropped[emptySource] += facts.EmptySource
	c.facts = append(c.facts, facts)
	return nil
}

// openTable opens table n. For one that a config names, it also finds the dialect.
func (c *compiler) openTable(ctx context.Context, n int) (*tableText, error) {
	t := &c.system.Tables[n]
	switch {
	case t.Path == "":
		glue, err := infile.Literal("glue", t.Text)
		return &tableText{Reader: glue}, err
	case n < len(c.opened):
		return c.opened[n], nil
	}
	in, err := openText(ctx, c.files, t.Path, t.KeepFirst)
	if err != nil {
		return nil, err
	}
	if in.dialect != nil && toolkit.Of(in.dialect) != toolkit.Of(t.Format.Dialect) {
		return nil, text.FileError(t.Path, fmt.Errorf("a binary table of %s, in a config of %s", toolkit.Of(in.dialect), toolkit.Of(t.Format.Dialect)))
	}
	t.Format.Dialect, _, err = detect(in.Reader, cmp.Or(in.dialect, c.dialect(), t.Format.Dialect))
	return in, err
}

var errMixedRules = errors.New("tables of tree rules and of string rules cannot be combined")

// settleFormat completes what is known of table n from its dialect and its first lines.
func (c *compiler) settleFormat(n int, in *text.Reader) (table.Format, error) {
	format := c.system.Tables[n].Format
	format.MaxSymbols = c.MaxSymbols
	format.Identity = c.system.Spec.RuleIdentity
	traits := format.Dialect.Traits()
	if !slices.ContainsFunc(c.facts, func(earlier *spool.Facts) bool { return earlier.Rules > 0 }) {
		c.system.Spec.Input.Tree = traits.Tree
	} else if traits.Tree != c.system.Spec.Input.Tree {
		return format, text.FileError(in.Name, errMixedRules)
	}
	spec := &c.system.Spec.Tables[n]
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

func (c *compiler) warnOfTable(name string, format table.Format, facts *spool.Facts) {
	if facts.Unusual > 0 {
		c.Warn(&text.Error{File: name, Line: facts.FirstUnusual, Err: fmt.Errorf(
			"this rule, and %d more, do not have the table's usual %d unnamed scores; missing ones count as 0, so check for lines cut short",
			facts.Unusual-1, format.Usual)})
	}
	if facts.Lost != "" {
		c.Warn(text.FileError(name, errors.New(facts.Lost)))
	}
	if facts.Bad > 0 {
		c.Warn(fmt.Errorf("%w; dropped, with %d more bad lines", facts.FirstBad, facts.Bad-1))
	}
}
