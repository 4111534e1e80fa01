package main

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"cairn/compile/corpus"
)

type extractOptions struct {
	corpus.ExtractOptions
	output string
	shard  shard
	merge  bool
}

// corpusFiles is how many arguments name the corpus. Under --merge, the shards follow.
const corpusFiles = 3

func extractCommand(s *streams) *cobra.Command {
	o := &extractOptions{}
	cmd := &cobra.Command{
		Use:   "extract [flags] -o DIR SOURCE TARGET LINKS [SHARD...]",
		Short: "Extract and score the rules of aligned sentences",
		Long: "Extract writes a table of rules, with its config and all else that it needs but a language model.\n" +
			"The three files have a line for each sentence pair. A side that is trees has Penn brackets or Moses XML.\n" +
			"To share the work among machines, let each write a file with --shard, and give all those files to --merge.",
		Example: "  cairn extract -o system train.de train.en train.links\n  cairn compile --lm lm.arpa -o model system/moses.ini",
		Args: func(cmd *cobra.Command, args []string) error {
			if o.merge {
				return arguments(corpusFiles+1, -1, "with --merge the three files of the corpus, and then the shards")(cmd, args)
			}
			return arguments(corpusFiles, corpusFiles, "files of sentences, of their translations and of their links")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd.Context(), s, args) },
	}
	f := cmd.Flags()
	f.StringVarP(&o.output, "output", "o", "", "directory to write, or with --shard a file")
	addGrammarFlags(cmd, &o.Grammar, &o.MaxWords)
	f.IntVar(&o.MaxSpan, "max-span", 0, "most words under a hiero rule (default 10)")
	f.IntVar(&o.MaxSize, "max-size", 0, "most inner nodes in a composed tree rule, apart from parts of speech (default 3)")
	f.Var(optional{&o.MaxScope}, "max-scope", "highest scope of a string-to-tree rule (default 3)")
	f.BoolVar(&o.Extended, "extended", false, "use train's recipe, which translates better than Moses' but which only Cairn runs")
	f.BoolVar(&o.Frequent, "frequent", false, "leave out the rare hiero rules of a large corpus, which saves time and disk")
	f.Var(&o.shard, "shard", "do only part I of N, counted from 1, and write it to a file")
	f.BoolVar(&o.merge, "merge", false, "take the rules from the files that --shard wrote, with the same corpus and flags")
	f.BoolVar(&o.Force, "force", false, "replace a directory that extract wrote, or with --shard a file")
	addCorpusFlags(cmd, &o.Options, "the one that DIR is in")
	return cmd
}

func (o *extractOptions) run(ctx context.Context, s *streams, args []string) error {
	isShard := o.shard.parts > 0
	switch {
	case o.output == "":
		return usagef("say where the rules go with -o DIR")
	case isShard && o.merge:
		return usagef("--shard and --merge are two steps; give one of them")
	case isShard:
		if err := s.refuseToReplace(o.output, o.Force, args...); err != nil {
			return err
		}
		o.TempDir = cmp.Or(o.TempDir, directoryBeside(o.output))
	default:
		o.TempDir = cmp.Or(o.TempDir, filepath.Dir(filepath.Clean(o.output)))
	}
	if o.merge {
		o.Shards = args[corpusFiles:]
	}
	start := time.Now()
	var summary corpus.ExtractSummary
	err := runStep(s, &o.Options, func(*progress) (err error) {
		if !isShard {
			summary, err = corpus.Extract(ctx, o.output, args[0], args[1], args[2], o.ExtractOptions)
			return err
		}
		return writeAsItIs(s, o.output, func(w io.Writer) (err error) {
			summary, err = corpus.ExtractShard(ctx, w, args[0], args[1], args[2], o.shard.part, o.shard.parts, o.ExtractOptions)
			return err
		})
	})
	if err != nil {
		return err
	}
	s.notef("pairs   %s\nrules   %s", summary.Pairs, ruleCount(summary.Rules, summary.AllRules))
	if !isShard {
		s.notef("config  %s", summary.Config)
	}
	s.notef("time    %.1f s", time.Since(start).Seconds())
	return nil
}
