package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"cairn/decode"
	"cairn/decode/tune"
	"cairn/index/defaults"
	"cairn/index/text"
	"cairn/tools/internal/bleu"
	"cairn/tools/internal/devset"
)

func tuneCommand(s *streams) *cobra.Command {
	var (
		flags   decoderFlags
		o       tune.Options
		reading text.Options
		output  string
		force   bool
	)
	cmd := &cobra.Command{
		Use:   "tune [flags] -o WEIGHTS MODEL SOURCE REFERENCE...",
		Short: "Find the weights that translate some sentences best",
		Long: "Tune translates a development set several times, and writes the weights that gave the highest BLEU.\n" +
			"SOURCE is input as for decode. Each REFERENCE has a line for each of its sentences.",
		Example: "  cairn tune -o weights model dev.de dev.en\n  cairn decode --weights weights model < test.de",
		Args:    arguments(3, -1, "a model, a file of sentences, and one or more files of their translations"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if output == "" {
				return usagef("say where the weights go with -o WEIGHTS, or -o - for standard output")
			}
			if err := s.refuseToReplace(output, force, append(flags.inputs(args[0]), args[1:]...)...); err != nil {
				return err
			}
			flags.OpenRuleFiles = true
			flags.Encoding = reading.Encoding
			if flags.PopLimit == nil && !flags.Fast {
				flags.PopLimit = new(devset.PopLimit)
			}
			o.Threads = flags.threads
			o.Memory = int64(flags.memory)
			return flags.withDecoder(cmd.Context(), s, args[0], func(d *decode.Decoder) error {
				sentences, err := interruptible(cmd.Context(), func() ([]tune.Sentence, error) { return devset.Read(d, args[1], args[2:], reading) })
				if err != nil {
					return err
				}
				if d.Describe().Raw {
					o.Tokenize = func(line string) string { return bleu.TokenizeRaw(bleu.Lower(line)) }
				}
				return writeTo(s, output, func(w io.Writer) error { return runTuner(cmd, s, w, d, sentences, o) })
			})
		},
	}
	flags.memory = defaults.Memory // a quarter is the cache, which lasts from round to round
	flags.add(cmd, defaults.MaxNBest, defaults.MaxMemory)
	f := cmd.Flags()
	f.Lookup("pop-limit").Usage = fmt.Sprintf("derivations per span or node; 0 for no limit (default %d)", devset.PopLimit)
	f.StringVarP(&output, "output", "o", "", "file to write, for --weights")
	choice(cmd, &o.Method, "method", "optimiser; auto is mert for up to 30 features", "auto", "mert", "mira", "risk")
	f.IntVar(&o.Rounds, "rounds", defaults.TuningRounds, "most times to translate the sentences")
	f.IntVar(&o.NBest, "nbest", defaults.TuningNBest, "different translations of each sentence in a round")
	f.Uint64Var(&o.Seed, "seed", 0, "seed of the random choices")
	f.StringVar(&reading.Encoding, "encoding", "", "encoding of files with no byte-order mark (default UTF-8)")
	f.IntVar(&reading.MaxLine, "max-line", 0, "longest line, in bytes (default 1048576)")
	f.BoolVar(&force, "force", false, "replace an existing file")
	return cmd
}

func runTuner(cmd *cobra.Command, s *streams, out io.Writer, d *decode.Decoder, sentences []tune.Sentence, o tune.Options) error {
	p := newProgress(s)
	o.Progress = p.update
	o.Report = func(r tune.Round) { p.note(r.String()) }
	best, err := tune.Run(cmd.Context(), d, sentences, o)
	p.clear()
	if err != nil {
		return err
	}
	s.notef("best is round %d, with BLEU %.2f", best.Number, best.BLEU)
	_, err = io.WriteString(out, devset.WeightsText(best.Weights))
	return err
}
