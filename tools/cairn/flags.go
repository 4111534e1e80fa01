package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// size is a flag such as 512MB, in which K, M, G and T are powers of 1024.
type size int64

func (s *size) Set(value string) error {
	digits := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(value), "B"), "I")
	shift := 0
	if n := len(digits); n > 0 && strings.IndexByte("KMGT", digits[n-1]) >= 0 {
		shift = 10 * (1 + strings.IndexByte("KMGT", digits[n-1]))
		digits = digits[:n-1]
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	v = math.Ldexp(v, shift)
	if err != nil || !(v >= 0 && v < 1<<60) {
		return errors.New("not a size such as 64MB or 2GB")
	}
	*s = size(max(v, 1)) // 0 would mean the default
	return nil
}

func (s *size) Type() string { return "size" }

func (s *size) String() string {
	if *s == 0 {
		return ""
	}
	return bytesText(int64(*s))
}

func bytesText(n int64) string {
	for i, unit := range []string{"GB", "MB", "kB"} {
		if scale := int64(1) << (30 - 10*i); n >= scale {
			return fmt.Sprintf("%.1f %s", float64(n)/float64(scale), unit)
		}
	}
	return fmt.Sprintf("%d B", n)
}

// optional is an integer flag that stays nil unless it is given.
type optional struct{ value **int }

func (o optional) Set(value string) error {
	n, err := strconv.Atoi(value)
	if err != nil || n < 0 {
		return errors.New("not a whole number of 0 or more")
	}
	*o.value = &n
	return nil
}

func (o optional) Type() string   { return "int" }
func (o optional) String() string { return "" }

// optionalBool is a switch that stays nil unless it is given.
type optionalBool struct{ value **bool }

func (o optionalBool) Set(value string) error {
	on, err := strconv.ParseBool(value)
	if err != nil {
		return errors.New("not true or false")
	}
	*o.value = &on
	return nil
}

func (o optionalBool) Type() string   { return "bool" }
func (o optionalBool) String() string { return "" }

// choice adds a flag that takes one of the choices, by default the first, and
// offers them in shell completion.
func choice(cmd *cobra.Command, value *string, name, usage string, choices ...string) {
	cmd.Flags().StringVar(value, name, choices[0], usage+": "+strings.Join(choices, ", "))
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // fails only for an unknown flag
}

// arguments accepts from least to most arguments (most < 0: any number), and
// otherwise says what is expected.
func arguments(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usagef("%s takes %s, but got %d arguments", cmd.Name(), what, len(args))
		}
		return nil
	}
}
