package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime/pprof"

	"github.com/spf13/cobra"
)

func profileFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "cpu-profile", "", "write a pprof CPU profile to this file")
}

// profiled runs work, and then writes its CPU profile to path, unless path is "". A profile
// never takes the place of an input. The function inputs is called before and after the work.
func profiled(s *streams, path string, inputs func() []string, work func() error) error {
	if path == "" {
		return work()
	}
	if err := s.spare(path, inputs()...); err != nil {
		return err
	}
	var workErr error
	err := writeAsItIs(s, path, func(w io.Writer) error {
		if err := pprof.StartCPUProfile(w); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		workErr = work()
		pprof.StopCPUProfile()
		if workErr != nil && !errors.Is(workErr, errReported) && s.refuseToReplace(path, false) != nil {
			return workErr // which may have kept an input from being known
		}
		return s.spare(path, inputs()...)
	})
	return cmp.Or(workErr, err)
}
