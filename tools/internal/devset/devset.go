// Package devset reads a development set, which is sentences with their references, and writes the weights that are tuned on one.
package devset

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"cairn/decode"
	"cairn/decode/tune"
	"cairn/index/text"
)

// PopLimit is the default while tuning. It is below a config's, for speed.
const PopLimit = 100

// WeightsText has every digit, so that the file gives the very translations that were scored.
func WeightsText(weights []decode.Feature) string {
	var out strings.Builder
	for _, f := range weights {
		out.WriteString(text.SpellWeightName(f.Name) + "=")
		for _, v := range f.Values {
			out.WriteString(" " + strconv.FormatFloat(v, 'g', -1, 64))
		}
		out.WriteString("\n")
	}
	return out.String()
}

// Read takes a file of input for a decoder, and files with a reference for each.
func Read(d *decode.Decoder, source string, referencePaths []string, opts text.Options) (sentences []tune.Sentence, err error) {
	err = text.ReadFile(source, opts, func(in *text.Reader) error {
		for line := range d.Inputs(in) {
			if line.Fault != nil {
				return &text.Error{File: source, Line: line.Number, Err: line.Fault}
			}
			sentences = append(sentences, tune.Sentence{Input: string(line.Text), Place: fmt.Sprint(source, ":", line.Number)})
		}
		return in.Err()
	})
	if err != nil {
		return nil, err
	}
	if len(sentences) == 0 {
		return nil, text.FileError(source, errors.New("there are no sentences to tune on"))
	}
	references, err := References(referencePaths, len(sentences), "sentences", opts)
	for i := range references {
		sentences[i].References = references[i]
	}
	return sentences, err
}

// References returns the references of each of some things, such as translations, from files that have a line for each.
func References(paths []string, count int, things string, opts text.Options) ([][]string, error) {
	references := make([][]string, count)
	for _, path := range paths {
		lines, err := ReadFile(path, opts)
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

// ReadFile returns a file's lines.
func ReadFile(path string, opts text.Options) (lines []string, err error) {
	err = text.ReadFile(path, opts, func(in *text.Reader) (err error) {
		lines, err = allLines(in)
		return err
	})
	return lines, err
}

// Lines returns all the lines of a stream.
func Lines(name string, r io.Reader, opts text.Options) ([]string, error) {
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
