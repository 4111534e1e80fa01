package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"cairn/compile"
	"cairn/decode"
	"cairn/index/text"
	"cairn/tools/internal/format"
)

// withMosesCommand routes a call in Moses' style to the adapter, so that the
// tuner can be given the binary itself as its decoder.
func withMosesCommand(args []string) []string {
	if len(args) > 0 && strings.HasPrefix(args[0], "-") && (slices.Contains(args, "-config") || slices.Contains(args, "-f")) {
		return append([]string{"moses"}, args...)
	}
	return args
}

// mosesCall is a command line in Moses' style.
type mosesCall struct {
	config, input, weightFile, overwrite string
	nbestFile                            string
	nbest                                int
	distinct, showWeights                bool
	decoder                              decoderFlags
	compile                              compile.Options
}

func parseMosesCall(args []string) (c mosesCall, err error) {
	c.nbest = 1
	c.decoder.countRecombined = true
	c.compile.Overrides = map[string][]string{}
	isFlag := func(arg string) bool { return len(arg) > 1 && arg[0] == '-' && (arg[1] < '0' || arg[1] > '9') }
	for len(args) > 0 && err == nil {
		flag, n := args[0], 1
		for n < len(args) && !isFlag(args[n]) {
			n++
		}
		values := args[1:n]
		value := strings.Join(values, " ")
		args = args[n:]
		switch key := strings.TrimLeft(flag, "-"); key {
		case "config", "f":
			c.config = value
		case "input-file", "i":
			c.input = value
		case "weight-file":
			c.weightFile = value
		case "weight-overwrite":
			c.overwrite = value
		case "show-weights":
			c.showWeights = true
		case "n-best-list":
			if len(values) < 2 {
				return c, usagef("-n-best-list takes a file and a size")
			}
			c.nbestFile = values[0]
			c.distinct = slices.Contains(values[2:], "distinct")
			c.nbest, err = strconv.Atoi(values[1])
			if err == nil && c.nbest < 1 {
				err = errors.New("a list has at least one entry")
			}
		case "threads", "th":
			if value != "all" {
				c.decoder.threads, err = strconv.Atoi(value)
			}
		case "cube-pruning-pop-limit", "cbp":
			err = optional{&c.decoder.PopLimit}.Set(value)
		case "max-scope":
			err = optional{&c.compile.MaxScope}.Set(value)
		case "ignore-unsupported":
			c.compile.IgnoreUnsupported = true
		case "max-words":
			c.decoder.MaxWords, err = strconv.Atoi(value)
		case "max-depth":
			c.decoder.MaxDepth, err = strconv.Atoi(value)
		case "max-memory":
			err = (*size)(&c.decoder.MaxMemory).Set(value)
		case "timeout":
			c.decoder.Timeout, err = time.ParseDuration(value)
		case "inputtype":
			if value != "0" { // which the tuner passes unasked
				c.compile.Overrides[key] = values
			}
		case "feature", "weight": // whose lines cannot be told apart here
			err = errors.New("not an option that the adapter knows; put it in the config")
		default:
			c.compile.Overrides[key] = values
		}
		if err != nil {
			return c, usagef("%s %s: %w", flag, value, err)
		}
	}
	if c.config == "" {
		return c, usagef("name a moses.ini with -config")
	}
	return c, nil
}

func mosesCommand(s *streams) *cobra.Command {
	return &cobra.Command{
		Use:   "moses -config INI [options]",
		Short: "Stand in for Moses under its tuner, mert-moses.pl",
		Long: "This adapter takes Moses' options -config, -show-weights, -weight-overwrite, -weight-file, -n-best-list and\n" +
			"-input-file, and any setting of a moses.ini that compile takes, such as -max-chart-span. It adds Cairn's\n" +
			"-max-scope, -max-words, -max-depth, -max-memory, -timeout and -ignore-unsupported. It compiles\n" +
			"the config once, into ./" + mosesCache + ", and reuses the model. The word \"moses\" may be left out.",
		Example:            "  mert-moses.pl dev.de dev.en $(which cairn) moses.ini --no-filter-phrase-table --mertdir $MOSES/bin",
		DisableFlagParsing: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if slices.Contains(args, "--help") || slices.Contains(args, "-h") {
				return cmd.Help()
			}
			call, err := parseMosesCall(args)
			if err != nil {
				return err
			}
			return call.run(cmd.Context(), s)
		},
	}
}

func (c *mosesCall) run(ctx context.Context, s *streams) (err error) {
	model, err := prepareMosesModel(ctx, s, c)
	if err != nil {
		return err
	}
	inputs := slices.Concat([]string{c.config, c.weightFile, cmp.Or(c.input, "-")}, sourcesOfModel(model.dir), filesOfModel(model.dir))
	if err := s.spare(c.nbestFile, inputs...); err != nil {
		return err
	}
	c.decoder.Weights = model.weights
	c.decoder.OpenRuleFiles = true
	d, err := c.decoder.open(ctx, s, model.dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.Close()) }()
	if c.showWeights {
		return model.showWeights(s.out, d.Weights())
	}
	p := pipeline{streams: s, name: "standard input", threads: c.decoder.workers(), blank: format.Text.Failure, inputs: d.Inputs}
	in := s.in
	if c.input != "" {
		f, err := interruptible(ctx, func() (*os.File, error) { return os.Open(c.input) })
		if err != nil {
			return text.FileError(c.input, err)
		}
		defer func() { _ = f.Close() }()
		p.name = c.input
		in = f
	}
	p.work = func(ctx context.Context, id int, line string) (outcome, error) {
		result, err := d.Do(ctx, decode.Request{Input: line, ID: id, NBest: c.nbest, Distinct: c.distinct})
		if err != nil {
			return outcome{}, err
		}
		o := outcome{warnings: warningsOf(result)}
		if c.nbestFile != "-" {
			o.text = result.Translations[0].Text + "\n"
		}
		for _, t := range result.Translations {
			t.Features = slices.DeleteFunc(t.Features, func(f decode.Feature) bool { return slices.Contains(model.untuneable, f.Name) })
			o.side += format.NBestLine(id, t)
		}
		return o, nil
	}
	if c.nbestFile == "" {
		return p.run(ctx, in)
	}
	var failedLines error // which do not keep the list from being written
	err = writeTo(s, c.nbestFile, func(w io.Writer) error {
		p.side = w
		err := p.run(ctx, in)
		if errors.Is(err, errReported) {
			failedLines = err
			return nil
		}
		return err
	})
	return cmp.Or(err, failedLines)
}

func (m *mosesModel) showWeights(w io.Writer, weights []decode.Feature) error {
	var lines []string
	for _, f := range weights[:m.dense] {
		if slices.Contains(m.untuneable, f.Name) {
			lines = append(lines, f.Name+" UNTUNEABLE")
		} else {
			lines = append(lines, format.Features([]decode.Feature{f}))
		}
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}
