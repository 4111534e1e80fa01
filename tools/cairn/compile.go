package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"cairn/compile"
	"cairn/index/defaults"
)

// readingFlags adds the flags for reading rule tables.
func readingFlags(cmd *cobra.Command, o *compile.Options) {
	f := cmd.Flags()
	f.StringVar(&o.Dialect, "dialect", "", "syntax of the tables, if not to be detected: moses, moses-phrase, moses-hiero, moses-tree, joshua, ppdb, cdec, cdec-tree, travatar, travatar-tree")
	f.StringVar(&o.Encoding, "encoding", "", "encoding of files with no byte-order mark, such as latin1, or bytes for none (default UTF-8)")
	f.BoolVar(&o.SkipBadRules, "skip-bad-rules", false, "drop malformed rules instead of stopping")
	f.IntVar(&o.MaxLine, "max-line", 0, "longest line, in bytes (default 1048576)")
	f.IntVar(&o.MaxSymbols, "max-symbols", 0, "most symbols on a side of a rule (default 1000)")
}

func scopeFlags(cmd *cobra.Command, o *compile.Options) {
	cmd.Flags().Var(optional{&o.MaxScope}, "max-scope", "drop rules above this scope")
	cmd.Flags().Var(optional{&o.MaxPrefixScope}, "max-prefix-scope", "drop rules that have a prefix above this scope")
}

func compileCommand(s *streams) *cobra.Command {
	var (
		o       compile.Options
		output  string
		profile string
	)
	cmd := &cobra.Command{
		Use:   "compile [flags] -o MODEL (CONFIG | TABLE...)",
		Short: "Compile a config, or rule tables, into a model",
		Long: "Compile reads a moses.ini, joshua.config, cdec.ini or travatar.ini with the files that it names,\n" +
			"or bare rule tables with --lm and --weights. Any file may be compressed; \"-\" is standard input.\n" +
			"A table may also be the directory of a packed Joshua grammar or of a Moses OnDisk table.",
		Example: "  cairn compile -o model moses.ini\n  cairn compile --max-scope 3 --lm lm.arpa.gz --weights weights -o model rules.gz",
		Args:    arguments(1, -1, "a config or rule tables"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if output == "" {
				return usagef("say where the model goes with -o MODEL")
			}
			if o.Shrink < 1 {
				return errShrink(o.Shrink)
			}
			if cmd.Flags().Changed("solver-time") && o.Binarize != "optimal" {
				s.warn(errors.New("--solver-time is ignored, since it is for --binarize optimal"))
			}
			inputs := func() []string {
				return slices.Concat(args, o.LMs, []string{o.Weights, o.Filter, o.Classes}, sourcesOfModel(output), filesOfModel(output))
			}
			return profiled(s, profile, inputs, func() error { return runCompile(cmd.Context(), s, output, args, o) })
		},
	}
	f := cmd.Flags()
	f.StringVarP(&output, "output", "o", "", "directory for the model")
	f.StringArrayVar(&o.LMs, "lm", nil, "ARPA or KenLM file; may be repeated, and replaces a config's")
	f.StringVar(&o.Weights, "weights", "", "weights file; overrides a config's by name")
	f.StringSliceVar(&o.Languages, "languages", nil, "codes of the source and the target, such as de,en, which the model keeps")
	readingFlags(cmd, &o)
	scopeFlags(cmd, &o)
	f.IntVar(&o.TableLimit, "table-limit", 0, "keep only this many rules for each source side")
	f.IntVar(&o.Shrink, "shrink", 1, "keep about one rule in `N`, the most important")
	f.StringVar(&o.Filter, "filter", "", "keep only the rules that can apply to this input file")
	f.IntVar(&o.Shallow, "shallow", 0, "let hierarchical rules nest only this deep")
	f.BoolVar(&o.Quantize, "quantize", false, "store features and LM values in 8 bits")
	choice(cmd, &o.Form, "form", "normal form", "auto", "flat", "lnf", "alnf")
	choice(cmd, &o.Binarize, "binarize", "binarization policy", "greedy", "left", "right", "optimal")
	f.DurationVar(&o.SolverTime, "solver-time", time.Minute, "time limit of --binarize optimal")
	choice(cmd, &o.Coarse, "coarse", "coarse grammar", "auto", "subset", "cluster", "none")
	f.IntVar(&o.CoarseSymbols, "coarse-symbols", 200, "symbols that lexical rules vote into the subset grammar")
	f.IntVar(&o.CoarseSequences, "coarse-sequences", 1000, "non-lexical right-hand sides in the subset grammar")
	f.StringVar(&o.Classes, "classes", "", "label classes for --coarse cluster (default: Penn Treebank tags)")
	f.BoolVar(&o.IgnoreUnsupported, "ignore-unsupported", false, "go on without config features that Cairn lacks")
	o.Memory = defaults.Memory
	f.Var((*size)(&o.Memory), "memory", "memory budget")
	f.IntVar(&o.Threads, "threads", 0, "threads, up to 8 (default: all cores)")
	f.BoolVar(&o.Force, "force", false, "replace an existing model")
	profileFlag(cmd, &profile)
	return cmd
}

func errShrink(n int) error {
	return usagef("--shrink keeps one rule in N, so N must be 1 or more, not %d", n)
}

func runCompile(ctx context.Context, s *streams, model string, inputs []string, o compile.Options) error {
	defer limitMemory(o.Memory)()
	done := report(s, &o)
	summary, err := compile.Compile(ctx, model, inputs, o)
	done()
	if err == nil {
		s.notef("%s", compileSummary(model, summary))
	}
	return err
}

func ruleCounts(sum compile.Summary) string {
	out := fmt.Sprintf("rules   %d read (%s), %d kept, %d dropped", sum.Read, sum.Dialect, sum.Kept, sum.Read-sum.Kept)
	for _, d := range sum.Dropped {
		out += fmt.Sprintf("\n        %d %s", d.Rules, d.Reason)
	}
	return out
}

func shrinkSummary(t compile.Shrunk) string {
	how := "by their gains, and the counts in " + t.Counts
	switch {
	case t.Spared:
		how = "since the table is small"
	case t.Counts == "":
		how = "by their scores alone"
	}
	return fmt.Sprintf("shrink  %s keeps %d of %d rules, %s", t.Table, t.Kept, t.Rules, how)
}

func compileSummary(model string, sum compile.Summary) string {
	lines := []string{ruleCounts(sum)}
	for _, table := range sum.Shrunk {
		lines = append(lines, shrinkSummary(table))
	}
	lines = append(lines, fmt.Sprintf("form    %s: %s", sum.Form, sum.Why))
	if sum.Form != "flat" {
		symbols := fmt.Sprintf("symbols %d introduced by binarization, %d by anchoring", sum.Symbols, sum.Anchors)
		if sum.Unproven {
			symbols += " (the solver ran out of time, so the minimum is unproven)"
		}
		coarse := "coarse  none"
		if sum.CoarseSymbols > 0 {
			coarse = fmt.Sprintf("coarse  %.1f%% of the rules, %.1f%% of the symbols", 100*sum.CoarseRules, 100*sum.CoarseSymbols)
		}
		lines = append(lines, symbols, coarse)
	}
	return strings.Join(append(lines,
		fmt.Sprintf("size    %s in %s: %.1f bytes a rule, and %s of language model",
			bytesText(sum.Bytes), model, float64(sum.Bytes-sum.LMBytes)/float64(max(sum.Kept, 1)), bytesText(sum.LMBytes)),
		fmt.Sprintf("time    %.1f s", sum.Elapsed.Seconds())), "\n")
}
