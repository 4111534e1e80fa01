package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"cairn/compile"
	"cairn/compile/dump"
	"cairn/index"
	"cairn/tools/internal/inspect"
)

// listed is how many labels and features the text report names.
const listed = 40

func inspectCommand(s *streams) *cobra.Command {
	var (
		o      compile.Options
		asJSON bool
		source string
	)
	cmd := &cobra.Command{
		Use:   "inspect [flags] (MODEL | TABLE)",
		Short: "Describe a model or a raw table, or list the rules for a source side",
		Long: "Inspect counts rules, labels and features, draws histograms of scope and rule size, and says whether\n" +
			"the files that a model was compiled from have changed. A table is compiled to a temporary model first.",
		Example: "  cairn inspect model\n  cairn inspect --json rules.gz\n  cairn inspect --source 'ein [X] mit' model",
		Args:    arguments(1, 1, "one model or table"),
		RunE: func(cmd *cobra.Command, args []string) error {
			show := func(dir string, bare bool) error {
				return withModel(dir, func(m *index.Model) error {
					if cmd.Flags().Changed("source") {
						return listRules(s, m, source, asJSON)
					}
					report, err := inspect.Describe(cmd.Context(), m, bare)
					if err != nil {
						return err
					}
					if asJSON {
						return writeJSON(s.out, report)
					}
					_, err = io.WriteString(s.out, reportText(report))
					return err
				})
			}
			if info, err := os.Stat(args[0]); err == nil && info.IsDir() && !compile.IsBinaryTable(args[0]) {
				return show(args[0], false)
			}
			return withTemporaryModel(cmd.Context(), s, args[0], o, func(dir string) error { return show(dir, true) })
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON")
	cmd.Flags().StringVar(&source, "source", "", "list the rules with this source side; [X] stands for any gap, [NP] for one label")
	readingFlags(cmd, &o)
	return cmd
}

func withTemporaryModel(ctx context.Context, s *streams, table string, o compile.Options, use func(dir string) error) error {
	dir, err := os.MkdirTemp("", "cairn-inspect")
	if err != nil {
		return err
	}
	done := report(s, &o)
	o.Warn = nil
	o.Form = "flat"
	o.IgnoreUnsupported = true // the warnings are about decoding
	_, err = compile.Compile(ctx, filepath.Join(dir, "model"), []string{table}, o)
	done()
	if err == nil {
		err = use(filepath.Join(dir, "model"))
	}
	return errors.Join(err, os.RemoveAll(dir))
}

func writeJSON[T inspect.Report | []string](w io.Writer, v T) error {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	e.SetIndent("", "  ")
	return e.Encode(v)
}

func listRules(s *streams, m *index.Model, source string, asJSON bool) error {
	lines, err := dump.Matching(m, source)
	switch {
	case err != nil:
	case asJSON:
		err = writeJSON(s.out, lines)
	case len(lines) > 0:
		_, err = fmt.Fprintln(s.out, strings.Join(lines, "\n"))
	default:
		s.notef("no rule has that source side")
	}
	return err
}

func reportText(r inspect.Report) string {
	var lines []string
	add := func(heading, format string, args ...any) {
		lines = append(lines, fmt.Sprintf("%-10s", heading)+fmt.Sprintf(format, args...))
	}
	some := func(names []string, separator string) string {
		if len(names) > listed {
			names = append(names[:listed:listed], fmt.Sprintf("and %d more (--json lists all)", len(names)-listed))
		}
		return strings.Join(names, separator)
	}
	histogram := func(heading string, counts []int64) {
		for value, n := range counts {
			if n > 0 {
				add(heading, "%3d %10d %5.1f%% %s", value, n, 100*float64(n)/float64(r.Rules), strings.Repeat("#", int((40*n+r.Rules-1)/r.Rules)))
				heading = ""
			}
		}
	}
	if r.Digest != "" {
		add("model", "format %d, form %s, digest %s", r.Version, r.Form, r.Digest)
		var options []string
		for _, name := range slices.Sorted(maps.Keys(r.Options)) {
			options = append(options, "--"+name+"="+r.Options[name])
		}
		add("options", "%s", strings.Join(options, " "))
	}
	if r.Languages != nil {
		add("languages", "%s", strings.Join(r.Languages, " to "))
	}
	for _, s := range r.Sources {
		add("source", "%s (%s): %s", s.Path, s.Role, s.State)
	}
	add("rules", "%d, over %d words", r.Rules, r.Words)
	for _, t := range r.Tables {
		add("table", "%s (%s): %d rules, span limit %d, table limit %d", t.Name, t.Dialect, t.Rules, t.MaxSpan, t.Limit)
	}
	if r.Pairs > 0 {
		add("memory", "%d different pairs with their text, in %s", r.Pairs, bytesText(r.Bytes.Pairs))
	}
	add("labels", "%d: %s", len(r.Labels), some(r.Labels, " "))
	var features []string
	for _, f := range r.Features {
		features = append(features, f.Name+"= "+strings.Trim(fmt.Sprint(f.Weights), "[]"))
	}
	add("weights", "%s", some(features, "\n          "))
	for _, lm := range r.LMs {
		add("lm", "order %d", lm.Order)
		var total int64
		for i, count := range lm.NGrams {
			add("", "%14d %d-grams", count, i+1)
			total += count
		}
		if total > 0 {
			by := "words"
			if lm.Hashed {
				by = "hashes"
			}
			add("", "%14d in all, stored by their %s in %.1f bytes each", total, by, float64(lm.Bytes)/float64(total))
		}
	}
	histogram("scope", r.Scopes)
	add("", "--max-scope 3 would drop %d rules (%.1f%%)", r.AboveScope3, 100*float64(r.AboveScope3)/float64(max(r.Rules, 1)))
	histogram("size", r.SourceSizes)
	add("bytes", "%s compiled: rules %s, vocabulary %s, language models %s, other %s",
		bytesText(r.Bytes.Total), bytesText(r.Bytes.Rules), bytesText(r.Bytes.Vocabulary), bytesText(r.Bytes.LMs), bytesText(r.Bytes.Other+r.Bytes.Pairs))
	return strings.Join(lines, "\n") + "\n"
}
