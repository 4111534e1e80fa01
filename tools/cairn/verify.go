package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"cairn/index"
)

// toolCache is the grammar cache of the commands that read a model once through.
const toolCache = 8 << 20

// withModel calls use with the open model in dir.
func withModel(dir string, use func(*index.Model) error) error {
	model, err := index.Open(dir, toolCache)
	if err != nil {
		return err
	}
	return errors.Join(use(model), model.Close())
}

func verifyCommand(s *streams) *cobra.Command {
	return &cobra.Command{
		Use:     "verify MODEL",
		Short:   "Check every byte of a model against its checksums",
		Example: "  cairn verify model",
		Args:    arguments(1, 1, "one model"),
		RunE: func(_ *cobra.Command, args []string) error {
			return withModel(args[0], func(m *index.Model) error {
				if err := m.Store.Verify(); err != nil {
					return err
				}
				_, err := fmt.Fprintf(s.out, "%s: intact, digest %s\n", args[0], m.Store.Manifest.Digest)
				return err
			})
		},
	}
}
