package main

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"cairn/decode"
	"cairn/index/defaults"
	"cairn/tools/internal/format"
)

type decodeOptions struct {
	decoderFlags
	pipeline pipeline

	format       string
	nbest        int
	distinct     bool
	count, stats bool
	profile      string
}

func decodeCommand(s *streams) *cobra.Command {
	o := &decodeOptions{pipeline: pipeline{streams: s, name: "standard input"}}
	cmd := &cobra.Command{
		Use:   "decode [flags] MODEL",
		Short: "Translate standard input, a line at a time",
		Long: "Decode reads one sentence or lattice per line, or parse trees or forests, and writes the translations in order.\n" +
			"A line that cannot be translated gets a message and an empty line, and the exit status is 1.",
		Example: "  cairn decode model < input.txt\n  echo 'Der Hund schläft.' | cairn decode --raw model\n  cairn decode --format nbest --nbest 100 --distinct model < dev.txt",
		Args:    arguments(1, 1, "one model, and reads sentences from standard input"),
		RunE: func(cmd *cobra.Command, args []string) error {
			inputs := func() []string { return append(o.inputs(args[0]), "-") }
			return profiled(s, o.profile, inputs, func() error { return runDecode(cmd, s, o, args[0]) })
		},
	}
	o.addFlags(cmd)
	return cmd
}

func (o *decodeOptions) addFlags(cmd *cobra.Command) {
	o.add(cmd, defaults.MaxNBest, defaults.MaxMemory)
	f := cmd.Flags()
	choice(cmd, &o.format, "format", "output format", format.Names()...)
	f.IntVar(&o.nbest, "nbest", 1, "derivations to print for each sentence; above 1 the default format is nbest")
	f.BoolVar(&o.distinct, "distinct", false, "list each translation only once")
	f.BoolVar(&o.count, "count-derivations", false, "print only the number of derivations of each input")
	f.BoolVar(&o.stats, "stats", false, "report the work for each sentence and in total, on standard error")
	f.Var(&o.pipeline.shard, "shard", "translate only part I of N, counted from 1; standard input must be a file")
	f.StringVar(&o.pipeline.text.Encoding, "encoding", "", "encoding of the input, the glossary and any files of rules, if they have no byte-order mark (default UTF-8)")
	f.IntVar(&o.pipeline.text.MaxLine, "max-line", 0, "longest line, in bytes (default 1048576)")
	profileFlag(cmd, &o.profile)
}

// outputFormat checks the flags about output.
func (o *decodeOptions) outputFormat(cmd *cobra.Command) (format.Format, error) {
	chosen := format.Format(o.format)
	if o.nbest > 1 && !cmd.Flags().Changed("format") {
		chosen = format.NBest
	}
	switch {
	case !slices.Contains(format.Names(), string(chosen)):
		return "", usagef("format is %q, not one of %s", chosen, strings.Join(format.Names(), ", "))
	case o.nbest < 1 || o.nbest > o.MaxNBest:
		return "", usagef("--nbest must be from 1 to %d (--max-nbest raises the limit)", o.MaxNBest)
	case o.nbest > 1 && !chosen.ShowsLists():
		return "", usagef("--format %s shows one translation per line; use nbest or json with --nbest", chosen)
	}
	return chosen, nil
}

func runDecode(cmd *cobra.Command, s *streams, o *decodeOptions, model string) error {
	out, err := o.outputFormat(cmd)
	if err != nil {
		return err
	}
	if err := s.spare("-", "-", o.WeightsFile, o.GlossaryFile); err != nil {
		return err
	}
	lift := keepToCores(o.workers())
	defer lift()
	totals := newTotals()
	o.OpenRuleFiles = true
	o.Encoding = o.pipeline.text.Encoding
	return o.withDecoder(cmd.Context(), s, model, func(d *decode.Decoder) error { return o.translateAll(cmd.Context(), s, d, out, totals) })
}

func (o *decodeOptions) translateAll(ctx context.Context, s *streams, d *decode.Decoder, out format.Format, totals *totals) error {
	p := &o.pipeline
	p.threads = o.workers()
	if o.HTML {
		p.text.MaxLine = cmp.Or(p.text.MaxLine, defaults.MaxHTML)
		p.text.KeepInnerMarks = true
	}
	p.blank = out.Failure
	p.inputs = d.Inputs
	p.work = func(ctx context.Context, id int, line string) (outcome, error) {
		request := decode.Request{Input: line, ID: id, NBest: o.nbest, Distinct: o.distinct}
		if o.count {
			n, err := d.Count(ctx, request)
			return outcome{text: strconv.FormatFloat(n, 'g', -1, 64) + "\n"}, err
		}
		result, err := d.Do(ctx, request)
		if err != nil {
			return outcome{}, err
		}
		done := outcome{text: out.Success(id, result), warnings: warningsOf(result)}
		if o.HTML && out == format.Text { // whose parts have their own line breaks
			done.text = result.Translations[0].Text
		}
		if o.stats {
			done.note = totals.add(id, result.Stats)
		}
		return done, nil
	}
	err := p.run(ctx, s.in)
	if o.stats {
		s.notef("%s", totals)
	}
	return err
}

func warningsOf(r decode.Result) []string {
	if r.NoParse {
		return append(slices.Clip(r.Warnings), noParseWarning)
	}
	return r.Warnings
}
