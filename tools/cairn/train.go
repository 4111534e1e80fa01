package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"cairn/tools/train"
)

func trainCommand(s *streams) *cobra.Command {
	var (
		o     train.Options
		model string
	)
	cmd := &cobra.Command{
		Use:   "train [flags] -o MODEL (SOURCE TARGET | CORPUS)",
		Short: "Make a model from sentences and their translations",
		Long: "Train cleans and tokenises a corpus, aligns it, extracts rules, estimates a language model, tunes and compiles.\n" +
			"The model holds the corpus' text as its translation memory, unless --no-pairs is given.\n" +
			"The corpus is two files with a sentence on each line, or one file: TMX, JSON Lines, CSV, or lines with a tab or ||| between the two.\n" +
			"If it is interrupted, the same command goes on after the last step that finished.",
		Example: "  cairn train -o model train.de train.en\n  echo 'Ein Hund läuft über die Wiese.' | cairn decode model\n" +
			"  cairn train --languages de,en -o model memory.tmx",
		Args: arguments(1, 2, "a corpus as one file, or as a file of sentences and a file of their translations"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if model == "" {
				return usagef("say where the model goes with -o MODEL")
			}
			if cmd.Flags().Changed("shrink") && o.Shrink < 1 {
				return errShrink(o.Shrink)
			}
			var report train.Report
			err := runStep(s, &o.Options, func(p *progress) (err error) {
				o.Note = p.note
				report, err = train.Run(cmd.Context(), model, args, o)
				return err
			})
			if err != nil && cmd.Context().Err() != nil {
				s.notef("the same command goes on after the last step that finished")
			}
			if err == nil {
				s.notef("\npairs   %s\nrules   %s\nBLEU    %s\nsize    %s in %s\ntime    %.1f s",
					report.Pairs, ruleCount(report.Rules, report.Extracted), heldOutBLEU(report), bytesText(report.Bytes), model, report.Elapsed.Seconds())
			}
			return err
		},
	}
	f := cmd.Flags()
	f.StringVarP(&model, "output", "o", "", "directory for the model")
	addGrammarFlags(cmd, &o.Grammar, &o.MaxWords)
	f.BoolVar(&o.Tokenized, "tokenized", false, "the text is cut into words already, as the model's input will be")
	f.StringSliceVar(&o.Dev, "dev", nil, "sentences to tune on, as SOURCE,REFERENCE... or one file (default: a part of the corpus)")
	f.StringArrayVar(&o.LMTexts, "lm-text", nil, "more text in the target language; may be repeated")
	f.StringSliceVar(&o.Languages, "languages", nil, "codes of the source and the target, such as de,en, which the model keeps (default: the two that the file names)")
	f.StringSliceVar(&o.Columns, "columns", nil, "source and target of a table, by number from 1 or by heading (default: the two that hold text)")
	f.IntVar(&o.Shrink, "shrink", 0, "keep about one rule in `N`; 1 keeps the whole table (default: up to 32, by the table's size)")
	f.BoolVar(&o.NoPairs, "no-pairs", false, "leave the corpus out of the model, which then has no translation memory")
	f.BoolVar(&o.Keep, "keep", false, "keep the steps' files in MODEL.training")
	f.BoolVar(&o.Force, "force", false, "replace an existing model")
	addCorpusFlags(cmd, &o.Options, "MODEL.training")
	return cmd
}

func ruleCount(kept, all int64) string {
	if kept == all {
		return fmt.Sprint(kept)
	}
	return fmt.Sprintf("%d, of about %d in the whole table", kept, all)
}

func heldOutBLEU(r train.Report) string {
	switch {
	case r.DevSentences == 0:
		return "not measured, as the corpus is too small to hold any out"
	case r.Tuned:
		return fmt.Sprintf("%.2f on the %d held-out sentences that the weights were tuned on", r.BLEU, r.DevSentences)
	}
	return fmt.Sprintf("%.2f on %d held-out sentences, which are too few to tune on", r.BLEU, r.DevSentences)
}
