//go:build !packaging

package main

import "github.com/spf13/cobra"

func addPackagingCommands(*cobra.Command) {}
