package main

import (
	"cmp"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"cairn/compile/corpus"
)

func extractCommand(s *streams) *cobra.Command {
	var (
		o   corpus.ExtractOptions
		dir string
	)
	cmd := &cobra.Command{
		Use:   "extract [flags] -o DIR SOURCE TARGET LINKS",
		Short: "Extract and score the rules of aligned sentences",
		Long: "Extract writes a table of rules, with its config and all else that it needs but a language model.\n" +
			"The three files have a line for each sentence pair. A side that is trees has Penn brackets or Moses XML.",
		Example: "  cairn extract -o system train.de train.en train.links\n  cairn compile --lm lm.arpa -o model system/moses.ini",
		Args:    arguments(3, 3, "files of sentences, of their translations and of their links"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if dir == "" {
				return usagef("say where the rules go with -o DIR")
			}
			o.TempDir = cmp.Or(o.TempDir, filepath.Dir(filepath.Clean(dir)))
			start := time.Now()
			var summary corpus.ExtractSummary
			err := runStep(s, &o.Options, func(*progress) (err error) {
				summary, err = corpus.Extract(cmd.Context(), dir, args[0], args[1], args[2], o)
				return err
			})
			if err == nil {
				s.notef("pairs   %s\nrules   %d\nconfig  %s\ntime    %.1f s", summary.Pairs, summary.Rules, summary.Config, time.Since(start).Seconds())
			}
			return err
		},
	}
	f := cmd.Flags()
	f.StringVarP(&dir, "output", "o", "", "directory to write")
	addGrammarFlags(cmd, &o.Grammar, &o.MaxWords)
	f.IntVar(&o.MaxSpan, "max-span", 0, "most words under a hiero rule (default 10)")
	f.IntVar(&o.MaxSize, "max-size", 0, "most inner nodes in a composed tree rule, apart from parts of speech (default 3)")
	f.Var(optional{&o.MaxScope}, "max-scope", "highest scope of a string-to-tree rule (default 3)")
	f.BoolVar(&o.Extended, "extended", false, "use train's recipe, which translates better than Moses' but which only Cairn runs")
	f.BoolVar(&o.Force, "force", false, "replace a directory that extract wrote")
	addCorpusFlags(cmd, &o.Options, "the one that DIR is in")
	return cmd
}
