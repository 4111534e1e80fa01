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

// givenSystem is what the user asks to have compiled. Its tables have not been read.
type givenSystem struct {
	system *config.System
	// opened holds the first tables, if they had to be opened to find out what they are.
	opened []*tableText
	// overrides are the weights of Options.Weights.
	overrides []text.Weight
}

// loadSystem reads the config, or makes one up for bare tables.
func (j *job) loadSystem(ctx context.Context, inputs []string) (given givenSystem, err error) {
	if given.overrides, err = j.readWeights(ctx); err != nil {
		return given, err
	}
	var tables []config.Table
	var empty []error
	for _, path := range inputs {
		in, err := openText(ctx, j.files, path, 0)
		if err != nil {
			return given, err
		}
		if in.dialect == nil && toolkit.IsConfig(in.Peek(table.SampleSize)) {
			given.system, err = j.readConfig(ctx, in.Reader, len(inputs))
			return given, err
		}
		dialect, err := j.dialectOfBare(in, tables, given.overrides)
		if errors.Is(err, errEmpty) {
			empty = append(empty, err)
			continue
		}
		if err != nil {
			return given, err
		}
		tables = append(tables, config.Table{Path: path, Format: table.Format{Dialect: dialect}})
		given.opened = append(given.opened, in)
	}
	if len(tables) == 0 {
		return given, empty[0]
	}
	for _, err := range empty {
		j.opts.Warn(err)
	}
	if j.opts.Weights == "" {
		j.opts.Warn(errors.New("no --weights given, so the model has untuned default weights"))
	}
	given.system = toolkit.Bare(tables, given.overrides)
	given.system.SetLMs(j.opts.LMs)
	return given, nil
}

func (j *job) readWeights(ctx context.Context) ([]text.Weight, error) {
	if j.opts.Weights == "" {
		return nil, nil
	}
	in, err := j.files.Lines(ctx, "weights", j.opts.Weights)
	if err != nil {
		return nil, err
	}
	return text.ReadWeights(in)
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

func (j *job) readConfig(ctx context.Context, in *text.Reader, inputs int) (*config.System, error) {
	if inputs > 1 {
		return nil, text.FileError(in.Name, errors.New("a config must be the only input; name further tables inside it"))
	}
	j.files.SetRole("config")
	system, err := toolkit.ReadConfig(in, j.opts.configEnv(ctx, j.files))
	if err != nil {
		return nil, err
	}
	system.SetLMs(j.opts.LMs)
	return system, nil
}

// dialectOfBare finds the dialect of a bare table, which must suit the earlier tables.
func (j *job) dialectOfBare(in *tableText, earlier []config.Table, weights []text.Weight) (table.Dialect, error) {
	var first table.Dialect
	if len(earlier) > 0 {
		first = earlier[0].Format.Dialect
	}
	dialect, sure, err := detect(in.Reader, cmp.Or(in.dialect, j.opts.dialect()))
	if err != nil {
		return nil, err
	}
	if !sure {
		var doubt error
		dialect, doubt = toolkit.Settle(in.Peek(table.SampleSize), j.opts.MaxSymbols, first, weights)
		if doubt != nil {
			j.opts.Warn(text.FileError(in.Name, doubt))
		}
	}
	if first != nil && toolkit.Of(dialect) != toolkit.Of(first) {
		return nil, text.FileError(in.Name, fmt.Errorf("a %s table cannot be combined with a %s one (--dialect overrides detection)", dialect, first))
	}
	return dialect, nil
}

// dialect returns the dialect that the user gave, or nil.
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
