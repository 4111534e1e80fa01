package main

import (
	"github.com/spf13/cobra"

	"cairn/compile/corpus"
	"cairn/index/defaults"
)

// addCorpusFlags adds the flags of every step of training. tempDefault says where temporary files go by default.
func addCorpusFlags(cmd *cobra.Command, o *corpus.Options, tempDefault string) {
	f := cmd.Flags()
	f.StringVar(&o.Encoding, "encoding", "", "encoding of files with no byte-order mark, such as latin1, or bytes for none (default UTF-8)")
	f.IntVar(&o.MaxLine, "max-line", 0, "longest line, in bytes (default 1048576)")
	o.Memory = defaults.Memory
	f.Var((*size)(&o.Memory), "memory", "memory budget")
	f.IntVar(&o.Threads, "threads", 0, "threads (default: all cores)")
	f.StringVar(&o.TempDir, "temp-dir", "", "directory for temporary files (default: "+tempDefault+")")
}

func addGrammarFlags(cmd *cobra.Command, grammar *string, maxWords *int) {
	choice(cmd, grammar, "grammar", "kind of rules", "hiero", "string-to-tree", "tree-to-string")
	cmd.Flags().IntVar(maxWords, "max-words", defaults.MaxPairWords, "skip pairs with a longer sentence")
}

// runStep connects a step's options to the streams, and keeps the step within its memory.
func runStep(s *streams, o *corpus.Options, step func(*progress) error) error {
	defer limitMemory(o.Memory)()
	p := newProgress(s)
	defer p.clear()
	o.Stdin = s.in
	o.Warn = p.warn
	o.Progress = p.update
	return step(p)
}
