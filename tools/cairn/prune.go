package main

import (
	"io"

	"github.com/spf13/cobra"

	"cairn/compile"
)

func pruneCommand(s *streams) *cobra.Command {
	var (
		o      compile.Options
		output string
	)
	cmd := &cobra.Command{
		Use:     "prune --max-scope N [-o OUT] TABLE",
		Short:   "Drop the rules above a scope from a table",
		Long:    "Prune copies a rule table without the rules above a scope. The lines that it keeps are unchanged.\nA packed Joshua grammar or a Moses OnDisk table is written as text.",
		Example: "  cairn prune --max-scope 3 -o scope3.gz rules.gz",
		Args:    arguments(1, 1, `one table, or "-" for standard input`),
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.MaxScope == nil && o.MaxPrefixScope == nil {
				return usagef("say what to drop with --max-scope or --max-prefix-scope")
			}
			// Only a file of rules may be pruned in place.
			if isStream(output) || compile.IsBinaryTable(args[0]) {
				if err := s.spare(output, args[0]); err != nil {
					return err
				}
			}
			done := report(s, &o)
			var summary compile.Summary
			err := writeTo(s, output, func(w io.Writer) (err error) {
				summary, err = compile.Prune(cmd.Context(), w, args[0], o)
				return err
			})
			done()
			if err == nil {
				s.notef("%s", ruleCounts(summary))
			}
			return err
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "file to write, compressed if it ends in .gz, .xz or .zst (default standard output)")
	readingFlags(cmd, &o)
	scopeFlags(cmd, &o)
	return cmd
}
