package compile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"cairn/compile/internal/config"
	"cairn/compile/internal/source"
	"cairn/compile/internal/spool"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// loadSystem reads the config, or makes one up for bare tables.
func (c *compiler) loadSystem(ctx context.Context, inputs []string) error {
	if c.Weights != "" {
		in, err := c.files.Lines(ctx, "weights", c.Weights)
		if err != nil {
			return err
		}
		if c.weights, err = text.ReadWeights(in); err != nil {
			return err
		}
	}
	var tables []config.Table
	for _, path := range inputs {
		in, err := c.files.Lines(ctx, "table", path)
		if err != nil {
			return err
		}
		if config.IsConfig(in.Peek(table.SampleSize)) {
			return c.loadConfig(ctx, in, len(inputs))
		}
		dialect, sure, err := detect(in, table.Dialect(c.Dialect))
		if err != nil {
			return err
		}
		if !sure {
			dialect = c.joshuaOrCdec(in, tables)
		}
		if len(tables) > 0 && dialect.Toolkit() != tables[0].Format.Dialect.Toolkit() {
			return text.FileError(in.Name, fmt.Errorf("a %s table cannot be combined with a %s one (--dialect overrides detection)", dialect, tables[0].Format.Dialect))
		}
		tables, c.opened = append(tables, config.Table{Path: path, Format: table.Format{Dialect: dialect}}), append(c.opened, in)
	}
	if c.Weights == "" {
		c.Warn(errors.New("no --weights given, so the model has untuned default weights"))
	}
	c.system = config.Bare(tables, c.weights)
	c.system.SetLMs(c.LMs)
	return nil
}

func (c *compiler) loadConfig(ctx context.Context, in *text.Reader, inputs int) (err error) {
	if inputs > 1 {
		return text.FileError(in.Name, errors.New("a config must be the only input; name further tables inside it"))
	}
	c.files.SetRole("config")
	c.system, err = config.Read(in, config.Env{
		Open: func(role, path string) (*text.Reader, error) { return c.files.Lines(ctx, role, path) },
		Warn: c.Warn, IgnoreUnsupported: c.IgnoreUnsupported, ReplacedLMs: len(c.LMs),
	})
	if err == nil {
		c.system.SetLMs(c.LMs)
	}
	return err
}

// joshuaOrCdec settles the dialect of a table that reads as either. It matters
// because Joshua negates unnamed scores and cdec does not.
func (c *compiler) joshuaOrCdec(in *text.Reader, earlier []config.Table) table.Dialect {
	if len(earlier) > 0 && earlier[0].Format.Dialect == table.Cdec {
		return table.Cdec
	}
	dialect := config.DialectOf(c.weights)
	unnamed := table.UsualScores(in.Peek(table.SampleSize), table.Format{Dialect: table.Joshua, MaxSymbols: c.MaxSymbols})
	if dialect == "" && len(earlier) == 0 && unnamed > 0 {
		c.Warn(text.FileError(in.Name, errors.New("read as a Joshua table, whose unnamed scores are negated; use --dialect cdec if it is cdec's")))
	}
	return cmp.Or(dialect, table.Joshua)
}

// detect finds the dialect of a table from its first lines.
func detect(in *text.Reader, within table.Dialect) (table.Dialect, bool, error) {
	sample := in.Peek(table.SampleSize)
	first := slices.IndexFunc(sample, func(l text.Line) bool { return !text.Blank(l.Text) })
	if first < 0 {
		return "", false, cmp.Or(in.Err(), text.FileError(in.Name, errors.New("the file is empty; check the step that made it")))
	}
	dialect, sure, err := table.Detect(sample, within)
	if err != nil {
		return "", false, &text.Error{File: in.Name, Line: sample[first].Number, Err: cmp.Or(sample[first].Fault, err)}
	}
	return dialect, sure, nil
}

// readTables spools every table, then the glue that the tables turn out to lack.
func (c *compiler) readTables(ctx context.Context) (err error) {
	if c.spool, err = spool.New(c.Threads, c.out.Scratch); err != nil {
		return err
	}
	for n := range c.system.Tables {
		if err := c.readTable(ctx, n); err != nil {
			return err
		}
	}
	c.summary.Dialect = c.system.Spec.Tables[0].Dialect
	if spec := &c.system.Spec; spec.Input.Tree {
		if spec.Goal = ""; spec.Fallback.When == grammar.Unlabelled {
			spec.Fallback.When = grammar.Unmatched
		}
		return nil
	}
	if c.findGlue() || !c.system.Bare && c.system.Toolkit != table.Moses {
		return nil
	}
	if !c.system.Bare {
		c.Warn(errors.New("no table has glue rules for <s> and </s>, so the usual ones are supplied"))
	}
	var labels []string
	for _, facts := range c.facts {
		labels = slices.AppendSeq(labels, maps.Keys(facts.LHS))
	}
	c.system.SupplyGlue(labels)
	return c.readTable(ctx, len(c.facts))
}

func (c *compiler) openTable(ctx context.Context, n int) (in *text.Reader, err error) {
	t := &c.system.Tables[n]
	switch {
	case t.Path == "":
		return source.Literal("glue", t.Text)
	case n < len(c.opened):
		return c.opened[n], nil
	}
	if in, err = c.files.Lines(ctx, "table", t.Path); err == nil {
		t.Format.Dialect, _, err = detect(in, cmp.Or(table.Dialect(c.Dialect), t.Format.Dialect))
	}
	return in, err
}

func (c *compiler) readTable(ctx context.Context, n int) error {
	in, err := c.openTable(ctx, n)
	if err != nil {
		return err
	}
	format, spec := c.system.Tables[n].Format, &c.system.Spec.Tables[n]
	if format.MaxSymbols, spec.Dialect = c.MaxSymbols, string(format.Dialect); format.Dialect == table.MosesHiero {
		spec.Scale = grammar.Negated
	}
	if n == 0 {
		c.system.Spec.Input.Tree = format.Dialect.Tree()
	} else if format.Dialect.Tree() != c.system.Spec.Input.Tree {
		return text.FileError(in.Name, errors.New("tables of tree rules and of string rules cannot be combined"))
	}
	if format.Usual = table.UsualScores(in.Peek(table.SampleSize), format); spec.Vector && format.Scores == 0 {
		format.Scores = format.Usual
	}
	facts, err := c.spool.Read(ctx, n, in, format, c.SkipBadRules)
	if err != nil {
		return err
	}
	if facts.Unusual > 0 {
		c.Warn(&text.Error{File: in.Name, Line: facts.FirstUnusual, Err: fmt.Errorf(
			"this rule, and %d more, do not have the table's usual %d unnamed scores; missing ones count as 0, so check for lines cut short", facts.Unusual-1, format.Usual)})
	}
	if facts.SourceLabels {
		c.Warn(text.FileError(in.Name, errors.New("source-side labels are not kept: as in Moses' in-memory tables they never constrain a match, but rules that differ only in them share one table limit")))
	}
	if facts.Bad > 0 {
		c.Warn(fmt.Errorf("%w; dropped, with %d more bad lines", facts.FirstBad, facts.Bad-1))
	}
	if !spec.Supplied {
		if facts.Rules == 0 {
			return text.FileError(in.Name, errors.New("the table has no usable rule; check its dialect and the step that made it"))
		}
		c.summary.Read += facts.Rules + facts.Bad + facts.EmptySource
	}
	c.dropped[malformed] += facts.Bad
	c.dropped[emptySource] += facts.EmptySource
	c.facts = append(c.facts, facts)
	return nil
}

// startLabels returns the labels of the rules whose source is <s>.
func (c *compiler) startLabels() map[string]bool {
	labels := map[string]bool{}
	for _, facts := range c.facts {
		maps.Copy(labels, facts.Starts)
	}
	return labels
}

// findGlue marks the tables that hold nothing but glue, and reports whether the
// system has any glue.
func (c *compiler) findGlue() (found bool) {
	spec, starts := &c.system.Spec, c.startLabels()
	for n, facts := range c.facts {
		some, only := facts.Frames, len(c.facts) > 1
		for label := range facts.LHS {
			glue := starts[label] || label == spec.Goal
			some, only = some || glue && facts.Joins[label], only && glue
		}
		t := &spec.Tables[n]
		if t.Glue = t.Glue || some && only; t.Glue || some {
			if found = true; c.system.Bare {
				t.MaxSpan = 0 // glue must reach across the whole sentence
			}
			if c.system.Bare && t.Glue && c.system.Toolkit == table.Joshua {
				t.Name, t.Dense = "glue", "tm_glue_"
			}
		}
	}
	return found
}
