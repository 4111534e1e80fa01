package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"cairn/index/text"
	"cairn/tools/internal/bleu"
)

func bleuCommand(s *streams) *cobra.Command {
	var opts text.Options
	var measures scoring
	cmd := &cobra.Command{
		Use:     "bleu REFERENCE...",
		Short:   "Score the translations on standard input with corpus BLEU-4",
		Example: "  cairn decode model < test.de | cairn bleu test.en\n  cairn decode --raw model < test.de | cairn bleu --raw --chrf test.en",
		Args:    arguments(1, -1, "one or more reference files"),
		RunE: func(_ *cobra.Command, paths []string) error {
			hypotheses, err := readLines("standard input", s.in, opts)
			if err != nil {
				return err
			}
			if len(hypotheses) == 0 {
				return errors.New("standard input: no translations to score")
			}
			references, err := readReferences(paths, len(hypotheses), "translations", opts)
			if err != nil {
				return err
			}
			_, err = fmt.Fprint(s.out, measures.report(hypotheses, references))
			return err
		},
	}
	cmd.Flags().StringVar(&opts.Encoding, "encoding", "", "encoding of files with no byte-order mark (default UTF-8)")
	cmd.Flags().BoolVar(&measures.raw, "raw", false, "the text is not tokenised; score it as sacreBLEU does by default, with the 13a tokeniser")
	cmd.Flags().BoolVar(&measures.lowercase, "lowercase", false, "ignore case")
	cmd.Flags().BoolVar(&measures.chrF, "chrf", false, "also print chrF, on a second line")
	return cmd
}

// scoring holds the flags that say what is measured.
type scoring struct{ raw, lowercase, chrF bool }

func (s scoring) report(hypotheses []string, references [][]string) string {
	words := bleu.Corpus{Smoothed: s.raw}
	var characters bleu.ChrF
	for i, hypothesis := range hypotheses {
		texts := append([]string{hypothesis}, references[i]...)
		if s.lowercase {
			rewrite(texts, strings.ToLower)
		}
		if s.chrF {
			characters.Add(texts[0], texts[1:]...)
		}
		if s.raw {
			rewrite(texts, bleu.Tokenize13a)
		}
		words.Add(texts[0], texts[1:]...)
	}
	if s.chrF {
		return fmt.Sprintf("%s\n%s\n", &words, &characters)
	}
	return fmt.Sprintln(&words)
}

func rewrite(texts []string, change func(string) string) {
	for i := range texts {
		texts[i] = change(texts[i])
	}
}

// readReferences returns those of each of some things, such as translations, from files that have a line for each.
func readReferences(paths []string, count int, things string, opts text.Options) ([][]string, error) {
	references := make([][]string, count)
	for _, path := range paths {
		lines, err := readFile(path, opts)
		if err != nil {
			return nil, err
		}
		for len(lines) > count && text.Trim(lines[len(lines)-1]) == "" {
			lines = lines[:len(lines)-1]
		}
		if len(lines) != count {
			return nil, fmt.Errorf("%s: %d lines, but there are %d %s; give one reference for each", path, len(lines), count, things)
		}
		for i, line := range lines {
			references[i] = append(references[i], line)
		}
	}
	return references, nil
}

func readFile(path string, opts text.Options) (lines []string, err error) {
	err = withFile(path, opts, func(in *text.Reader) (err error) {
		lines, err = allLines(in)
		return err
	})
	return lines, err
}

// withFile calls read with the lines of a file.
func withFile(path string, opts text.Options, read func(*text.Reader) error) error {
	f, err := os.Open(path)
	if err != nil {
		return text.FileError(path, err)
	}
	defer func() { _ = f.Close() }()
	in, err := text.NewReader(path, f, opts)
	if err != nil {
		return err
	}
	return read(in)
}

func readLines(name string, r io.Reader, opts text.Options) ([]string, error) {
	in, err := text.NewReader(name, r, opts)
	if err != nil {
		return nil, err
	}
	return allLines(in)
}

func allLines(in *text.Reader) (lines []string, err error) {
	for in.ScanValid() {
		lines = append(lines, string(in.Text))
	}
	return lines, in.Err()
}
