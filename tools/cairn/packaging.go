//go:build packaging

package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// addPackagingCommands adds what only make dist needs, so that the binary does not link it.
func addPackagingCommands(root *cobra.Command) {
	root.AddCommand(&cobra.Command{
		Use:    "manual DIR",
		Hidden: true,
		Args:   arguments(1, 1, "a directory for the man pages and the completions"),
		RunE: func(_ *cobra.Command, args []string) error {
			dir := args[0]
			if err := os.MkdirAll(dir, 0o777); err != nil {
				return err
			}
			root.DisableAutoGenTag = true
			return errors.Join(
				doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "Cairn", Manual: "Cairn manual"}, dir),
				root.GenBashCompletionFileV2(filepath.Join(dir, "cairn.bash"), true),
				root.GenZshCompletionFile(filepath.Join(dir, "cairn.zsh")),
				root.GenFishCompletionFile(filepath.Join(dir, "cairn.fish"), true),
			)
		},
	})
}
