package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"cairn/store"
)

// release is set by the linker; see the Makefile.
var release = "devel"

func version() string {
	return fmt.Sprintf("%s (model format %d, %s, %s/%s)", release, store.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func versionCommand(s *streams) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version and the model format that it writes",
		Example: "  cairn version",
		Args:    arguments(0, 0, "no arguments"),
		RunE: func(*cobra.Command, []string) error {
			_, err := fmt.Fprintln(s.out, "cairn version", version())
			return err
		},
	}
}
