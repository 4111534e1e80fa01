package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"cairn/compile/corpus"
	"cairn/index/defaults"
)

func lmCommand(s *streams) *cobra.Command {
	var (
		o      corpus.LMOptions
		output string
		force  bool
	)
	cmd := &cobra.Command{
		Use:   "lm [flags] -o OUT TEXT...",
		Short: "Estimate a language model from text",
		Long: "Lm estimates an interpolated modified Kneser-Ney model, with the numbers of KenLM's lmplz, and writes it as ARPA.\n" +
			"Each line of a text is a tokenised sentence. Any text may be compressed; \"-\" is standard input.",
		Example: "  cairn lm -o lm.arpa.gz corpus.en news.en.gz\n  cairn lm --order 4 --prune 0,0,1 -o lm.arpa corpus.en",
		Args:    arguments(1, -1, `one or more texts, or "-" for standard input`),
		RunE: func(cmd *cobra.Command, args []string) error {
			if output == "" {
				return usagef(`say where the model goes with -o OUT, or -o - for standard output`)
			}
			if o.Order == 0 {
				return usagef("the order is 0, not from 1 to 16")
			}
			if err := s.refuseToReplace(output, force, args...); err != nil {
				return err
			}
			o.TempDir = cmp.Or(o.TempDir, directoryBeside(output))
			start := time.Now()
			var summary corpus.LMSummary
			err := runStep(s, &o.Options, func(*progress) error {
				return writeTo(s, output, func(w io.Writer) (err error) {
					summary, err = corpus.EstimateLM(cmd.Context(), w, args, o)
					return err
				})
			})
			if err == nil {
				s.notef("text    %d sentences, %d words\nn-grams %s\ntime    %.1f s",
					summary.Sentences, summary.Words, countsByOrder(summary.NGrams), time.Since(start).Seconds())
			}
			return err
		},
	}
	f := cmd.Flags()
	f.StringVarP(&output, "output", "o", "", "ARPA file to write, compressed if it ends in .gz, .xz or .zst")
	f.IntVar(&o.Order, "order", defaults.LMOrder, "length of the longest n-grams, from 1 to 16")
	f.IntSliceVar(&o.Prune, "prune", nil, "for each order, the count at or below which an n-gram is left out; the last serves all higher orders")
	addCorpusFlags(cmd, &o.Options, "beside OUT")
	f.BoolVar(&force, "force", false, "replace an existing file")
	return cmd
}

// countsByOrder spells counts of n-grams as "7 1-grams, 12 2-grams".
func countsByOrder(counts []int64) string {
	var parts []string
	for i, count := range counts {
		parts = append(parts, fmt.Sprintf("%d %d-grams", count, i+1))
	}
	return strings.Join(parts, ", ")
}
