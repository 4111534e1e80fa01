package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"cairn/index/text"
	"cairn/tools/internal/bleu"
	"cairn/tools/internal/devset"
)

func bleuCommand(s *streams) *cobra.Command {
	var opts text.Options
	var measures scoring
	cmd := &cobra.Command{
		Use:     "bleu REFERENCE...",
		Short:   "Score the translations on standard input with corpus BLEU-4",
		Example: "  cairn decode model < test.de | cairn bleu test.en\n  cairn decode --raw model < test.de | cairn bleu --raw --chrf test.en",
		Args:    arguments(1, -1, "one or more reference files"),
		RunE: func(cmd *cobra.Command, paths []string) error {
			hypotheses, err := interruptible(cmd.Context(), func() ([]string, error) { return devset.Lines("standard input", s.in, opts) })
			if err != nil {
				return err
			}
			if len(hypotheses) == 0 {
				return errors.New("standard input: no translations to score")
			}
			references, err := interruptible(cmd.Context(), func() ([][]string, error) {
				return devset.References(paths, len(hypotheses), "translations", opts)
			})
			if err != nil {
				return err
			}
			_, err = fmt.Fprint(s.out, measures.report(hypotheses, references))
			return err
		},
	}
	cmd.Flags().StringVar(&opts.Encoding, "encoding", "", "encoding of files with no byte-order mark (default UTF-8)")
	cmd.Flags().BoolVar(&measures.raw, "raw", false, "the text is not tokenised; score it as sacreBLEU does by default, with the 13a tokeniser, and scripts with no spaces by characters")
	cmd.Flags().BoolVar(&measures.lowercase, "lowercase", false, "ignore case")
	cmd.Flags().BoolVar(&measures.chrF, "chrf", false, "also print chrF, on a second line")
	return cmd
}

// scoring holds the flags that say what is measured.
type scoring struct{ raw, lowercase, chrF bool }

func (s scoring) report(hypotheses []string, references [][]string) string {
	words := bleu.Corpus{Smoothed: s.raw}
	var characters bleu.ChrF
	for i, hypothesis := range hypotheses {
		texts := append([]string{hypothesis}, references[i]...)
		if s.lowercase {
			rewrite(texts, bleu.Lower)
		}
		if s.chrF {
			characters.Add(texts[0], texts[1:]...)
		}
		if s.raw {
			rewrite(texts, bleu.TokenizeRaw)
		}
		words.Add(texts[0], texts[1:]...)
	}
	if s.chrF {
		return fmt.Sprintf("%s\n%s\n", &words, &characters)
	}
	return fmt.Sprintln(&words)
}

func rewrite(texts []string, change func(string) string) {
	for i := range texts {
		texts[i] = change(texts[i])
	}
}
