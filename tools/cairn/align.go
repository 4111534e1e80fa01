package main

import (
	"cmp"
	"io"
	"time"

	"github.com/spf13/cobra"

	"cairn/compile/corpus"
	"cairn/index/defaults"
)

func alignCommand(s *streams) *cobra.Command {
	var (
		o      corpus.AlignOptions
		output string
		force  bool
	)
	cmd := &cobra.Command{
		Use:   "align [flags] SOURCE TARGET",
		Short: "Link the words of sentences to the words of their translations",
		Long: "Align reads two files with a tokenised sentence on each line, and writes a line of links for each pair.\n" +
			"The link 2-3 joins word 2 of the source to word 3 of the target, counted from 0.",
		Example: "  cairn align train.de train.en > train.links",
		Args:    arguments(2, 2, "a file of sentences and a file of their translations"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := s.refuseToReplace(output, force, args...); err != nil {
				return err
			}
			o.TempDir = cmp.Or(o.TempDir, directoryBeside(output))
			start := time.Now()
			var summary corpus.AlignSummary
			err := runStep(s, &o.Options, func(*progress) error {
				return writeTo(s, output, func(w io.Writer) (err error) {
					summary, err = corpus.Align(cmd.Context(), w, args[0], args[1], o)
					return err
				})
			})
			if err == nil {
				s.notef("pairs   %s\nlinks   %d\ntime    %.1f s", summary.Pairs, summary.Links, time.Since(start).Seconds())
			}
			return err
		},
	}
	f := cmd.Flags()
	f.StringVarP(&output, "output", "o", "", "file to write, compressed if it ends in .gz, .xz or .zst (default standard output)")
	f.IntVar(&o.MaxWords, "max-words", defaults.MaxPairWords, "skip pairs with a longer sentence")
	f.BoolVar(&o.Model2, "model2", false, "stop after Model 2, as fast_align does; quicker, with more links and worse ones")
	f.BoolVar(&force, "force", false, "replace an existing file")
	addCorpusFlags(cmd, &o.Options, "beside the output file, or else the system's directory")
	return cmd
}
