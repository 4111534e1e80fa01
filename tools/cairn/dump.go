package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"cairn/compile/dump"
	"cairn/index"
)

func dumpCommand(s *streams) *cobra.Command {
	var (
		dialect, dir, learned string
		pairs                 bool
		lm                    int
	)
	cmd := &cobra.Command{
		Use:   "dump [--dialect D] [-o DIR | --lm[=N] | --pairs [--learned DIR]] MODEL",
		Short: "Write a model's rules, language model or pairs as text",
		Long: "Dump writes the rules, other than glue, to standard output. With -o it writes a whole system instead:\n" +
			"each table, the glue, the weights, the language models as ARPA, and a config.\n" +
			"With --pairs it writes the translation memory as TSV. For the learned pairs alone, leave out the model.",
		Example: "  cairn dump model | gzip > rules.gz\n  cairn dump --lm model > lm.arpa\n  cairn dump --dialect joshua -o system model && cairn compile -o again system/joshua.config",
		Args: func(cmd *cobra.Command, args []string) error {
			if pairs && learned != "" && len(args) == 0 {
				return nil
			}
			return arguments(1, 1, "one model")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case pairs && (dir != "" || cmd.Flags().Changed("lm")), !pairs && learned != "":
				return usagef("--pairs writes to standard output, without -o or --lm; --learned goes with --pairs")
			case pairs:
				return dumpPairs(cmd.Context(), s, append(args, "")[0], learned)
			}
			if !slices.Contains([]string{"original", "moses", "joshua", "cdec"}, dialect) {
				return usagef("dialect is %q, not original, moses, joshua or cdec", dialect)
			} else if dialect == "original" {
				dialect = ""
			}
			onlyLM := cmd.Flags().Changed("lm")
			if onlyLM && (lm < 1 || dir != "") {
				return usagef("--lm writes one language model, counted from 1, to standard output; -o writes them all with the system")
			}
			return withModel(args[0], func(m *index.Model) error {
				if onlyLM {
					return dump.LM(cmd.Context(), s.out, m, lm-1)
				}
				if m.Memory.GivesRules {
					s.warn(errors.New("the model also takes rules from its translation memory, so these rules alone translate less well; --pairs writes the memory"))
				}
				if dir == "" {
					return dump.Rules(cmd.Context(), s.out, m, dialect, s.warn)
				}
				config, err := dump.System(cmd.Context(), dir, m, dialect, s.warn)
				if err == nil {
					s.notef("wrote %s", config)
				}
				return err
			})
		},
	}
	choice(cmd, &dialect, "dialect", "syntax to write", "original", "moses", "joshua", "cdec")
	cmd.Flags().StringVarP(&dir, "output", "o", "", "new directory for the tables, language models, weights and config")
	cmd.Flags().IntVar(&lm, "lm", 0, "write the language model as ARPA instead of the rules; --lm=2 picks the second")
	cmd.Flags().BoolVar(&pairs, "pairs", false, "write the sentence pairs as TSV instead of the rules")
	cmd.Flags().StringVar(&learned, "learned", "", "with --pairs, also write the pairs that were learned in this directory")
	cmd.Flags().Lookup("lm").NoOptDefVal = "1"
	return cmd
}
