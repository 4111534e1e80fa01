package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/spf13/cobra"
	"github.com/ulikunitz/xz"

	"cairn/compile"
)

func pruneCommand(s *streams) *cobra.Command {
	var (
		o      compile.Options
		output string
	)
	cmd := &cobra.Command{
		Use:     "prune --max-scope N [-o OUT] TABLE",
		Short:   "Drop the rules above a scope from a text table",
		Long:    "Prune copies a rule table without the rules above a scope. The lines that it keeps are unchanged.",
		Example: "  cairn prune --max-scope 3 -o scope3.gz rules.gz",
		Args:    arguments(1, 1, `one table, or "-" for standard input`),
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.MaxScope == nil && o.MaxPrefixScope == nil {
				return usagef("say what to drop with --max-scope or --max-prefix-scope")
			}
			done := report(s, &o)
			var summary compile.Summary
			err := writeTo(s, output, func(w io.Writer) (err error) {
				summary, err = compile.Prune(cmd.Context(), w, args[0], o)
				return err
			})
			if done(); err == nil {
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

// writeTo gives write the named file, or standard output for "" and "-". A
// regular file appears only when whole, so it may be the input as well.
func writeTo(s *streams, path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(s.out)
	}
	extension := filepath.Ext(path)
	if extension == ".bz2" {
		return usagef("cannot write bzip2; use .gz, .xz or .zst")
	}
	// These links stand for an open file and not a name.
	device := path == "/dev/stdout" || path == "/dev/stderr" || strings.Contains(path, "/fd/")
	if target, err := filepath.EvalSymlinks(path); err == nil && !device {
		path = target
	}
	temporary := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d.partial", filepath.Base(path), os.Getpid()))
	if info, err := os.Stat(path); err == nil && (device || !info.Mode().IsRegular()) {
		temporary = path
	}
	f, err := os.Create(temporary)
	if err != nil {
		return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	err = errors.Join(writeCompressed(f, extension, write), f.Close())
	if temporary == path {
		return err
	}
	if err != nil {
		return errors.Join(err, os.Remove(temporary))
	}
	return os.Rename(temporary, path)
}

func writeCompressed(f io.Writer, extension string, write func(io.Writer) error) (err error) {
	var w io.WriteCloser
	switch extension {
	case ".gz":
		w = gzip.NewWriter(f)
	case ".xz":
		w, err = xz.NewWriter(f)
	case ".zst":
		w, err = zstd.NewWriter(f)
	default:
		return write(f)
	}
	if err != nil {
		return err
	}
	return errors.Join(write(w), w.Close())
}
