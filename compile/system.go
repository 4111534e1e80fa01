package compile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"cairn/compile/internal/config"
	"cairn/compile/internal/infile"
	"cairn/compile/internal/table"
	"cairn/compile/internal/toolkit"
	"cairn/index/text"
)

// loadSystem finds out what is to be compiled. It reads the config, or makes one up
// for bare tables.
func (c *compiler) loadSystem(ctx context.Context, inputs []string) error {
	if err := c.readWeights(ctx); err != nil {
		return err
	}
	var tables []config.Table
	var empty []error
	for _, path := range inputs {
		in, err := openText(ctx, c.files, path, 0)
		if err != nil {
			return err
		}
		if in.dialect == nil && toolkit.IsConfig(in.Peek(table.SampleSize)) {
			return c.loadConfig(ctx, in.Reader, len(inputs))
		}
		dialect, err := c.dialectOfBare(in, tables)
		if errors.Is(err, errEmpty) {
			empty = append(empty, err)
			continue
		}
		if err != nil {
			return err
		}
		tables = append(tables, config.Table{Path: path, Format: table.Format{Dialect: dialect}})
		c.opened = append(c.opened, in)
	}
	if len(tables) == 0 {
		return empty[0]
	}
	for _, err := range empty {
		c.Warn(err)
	}
	if c.Weights == "" {
		c.Warn(errors.New("no --weights given, so the model has untuned default weights"))
	}
	c.system = toolkit.Bare(tables, c.weights)
	c.system.SetLMs(c.LMs)
	return nil
}

func (c *compiler) readWeights(ctx context.Context) error {
	if c.Weights == "" {
		return nil
	}
	in, err := c.files.Lines(ctx, "weights", c.Weights)
	if err != nil {
		return err
	}
	c.weights, err = text.ReadWeights(in)
	return err
}

func (o *Options) configEnv(ctx context.Context, files *infile.Set) config.Env {
	return config.Env{
		Open:              func(role, path string) (*text.Reader, error) { return files.Lines(ctx, role, path) },
		Warn:              o.Warn,
		IgnoreUnsupported: o.IgnoreUnsupported,
		Overrides:         o.Overrides,
		ReplacedLMs:       len(o.LMs),
	}
}

func (c *compiler) loadConfig(ctx context.Context, in *text.Reader, inputs int) (err error) {
	if inputs > 1 {
		return text.FileError(in.Name, errors.New("a config must be the only input; name further tables inside it"))
	}
	c.files.SetRole("config")
	if c.system, err = toolkit.ReadConfig(in, c.configEnv(ctx, c.files)); err != nil {
		return err
	}
	c.MaxScope = cmp.Or(c.MaxScope, c.system.MaxScope)
	c.system.SetLMs(c.LMs)
	return nil
}

// dialectOfBare finds the dialect of a bare table, which must suit the earlier ones.
func (c *compiler) dialectOfBare(in *tableText, earlier []config.Table) (table.Dialect, error) {
	var first table.Dialect
	if len(earlier) > 0 {
		first = earlier[0].Format.Dialect
	}
	dialect, sure, err := detect(in.Reader, cmp.Or(in.dialect, c.dialect()))
	if err != nil {
		return nil, err
	}
	if !sure {
		var doubt error
		dialect, doubt = toolkit.Settle(in.Peek(table.SampleSize), c.MaxSymbols, first, c.weights)
		if doubt != nil {
			c.Warn(text.FileError(in.Name, doubt))
		}
	}
	if first != nil && toolkit.Of(dialect) != toolkit.Of(first) {
		return nil, text.FileError(in.Name, fmt.Errorf("a %s table cannot be combined with a %s one (--dialect overrides detection)", dialect, first))
	}
	return dialect, nil
}

// dialect returns the one that the user gave, or nil.
func (o *Options) dialect() table.Dialect {
	d, _ := toolkit.ParseDialect(o.Dialect) // complete has checked it
	return d
}

var errEmpty = errors.New("the file is empty; check the step that made it")

// detect is toolkit.Detect for an open table, with a place in its error.
func detect(in *text.Reader, within table.Dialect) (d table.Dialect, sure bool, err error) {
	sample := in.Peek(table.SampleSize)
	first := slices.IndexFunc(sample, func(l text.Line) bool { return !text.Blank(l.Text) })
	if first < 0 {
		return nil, false, cmp.Or(in.Err(), text.FileError(in.Name, errEmpty))
	}
	d, sure, err = toolkit.Detect(sample, within)
	if err != nil {
		return nil, false, &text.Error{File: in.Name, Line: sample[first].Number, Err: cmp.Or(sample[first].Fault, err)}
	}
	return d, sure, nil
}
