package config

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"cairn/index/grammar"
	"cairn/index/text"
)

// setting is a piece of a config with its place.
type setting struct {
	key, value string
	line       int
}

// reader holds what the four config readers share. It keeps the first error, so
// that they need not check each step.
type reader struct {
	Env
	System
	file string
	err  error
}

func (r *reader) at(s setting, format string, args ...any) error {
	return &text.Error{File: r.file, Line: s.line, Err: fmt.Errorf(format, args...)}
}

func (r *reader) check(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *reader) fail(s setting, format string, args ...any) { r.check(r.at(s, format, args...)) }

func (r *reader) unsupported(s setting, what string) {
	if r.IgnoreUnsupported {
		r.Warn(r.at(s, "going on without %s, which is not supported; scores may differ", what))
	} else {
		r.fail(s, "%s is not supported (--ignore-unsupported goes on without it)", what)
	}
}

func (r *reader) integer(s setting, value string, least int) int {
	n, err := strconv.Atoi(value)
	if err != nil || n < least || n > math.MaxInt32 {
		r.fail(s, "%s is %.40q, not a whole number of at least %d", s.key, value, least)
		return 0
	}
	return n
}

func (r *reader) number(s setting, value string) float64 {
	v, err := text.Number(value)
	if err != nil {
		r.fail(s, "%s is %w", s.key, err)
	}
	return v
}

func truth(value string) bool {
	return slices.Contains([]string{"", "1", "true", "yes", "on"}, strings.ToLower(value))
}

func among(key, list string) bool { return slices.Contains(strings.Fields(list), key) }

func unquote(s string) string {
	if n := len(s); n >= 2 && s[0] == s[n-1] && (s[0] == '"' || s[0] == '\'') {
		return s[1 : n-1]
	}
	return s
}

// path finds a file beside the config, then in the working directory.
func (r *reader) path(s setting, name string) string {
	if name = unquote(name); name == "" {
		r.fail(s, "%s names no file", s.key)
		return ""
	}
	beside := name
	if !filepath.IsAbs(name) {
		beside = filepath.Join(filepath.Dir(r.file), name)
	}
	for _, path := range []string{beside, name, beside + ".gz", name + ".gz"} { // Moses adds the suffix itself
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	r.fail(s, "%s is neither beside the config nor in the working directory; correct the path", name)
	return ""
}

// lmPath is path for the next language model.
func (r *reader) lmPath(s setting, name string) string {
	if len(r.LMs) < r.ReplacedLMs {
		return name
	}
	return r.path(s, name)
}

func (r *reader) open(s setting, role, name string) *text.Reader {
	path := r.path(s, name)
	if path == "" {
		return nil
	}
	in, err := r.Open(role, path)
	r.check(err)
	return in
}

func (r *reader) weightsFile(s setting, name string) []text.Weight {
	in := r.open(s, "weights", name)
	if in == nil {
		return nil
	}
	weights, err := text.ReadWeights(in)
	if errors.Is(err, text.ErrNoWeights) { // the config may have the weights itself
		r.Warn(err)
	} else {
		r.check(err)
	}
	return weights
}

func (r *reader) weightsLine(s setting) {
	weights, err := text.ParseWeights(s.value, r.file, s.line)
	r.check(err)
	r.Weights = append(r.Weights, weights...)
}

// unknownLabels makes a fallback rule for each pair of label and probability.
func (r *reader) unknownLabels(in *text.Reader, feature string) (rules []grammar.FallbackRule) {
	for in != nil && in.ScanValid() {
		fields := text.Fields(string(in.Text))
		if len(fields)%2 != 0 {
			r.check(in.Errorf("expected a label and its probability"))
			break
		}
		for pair := range slices.Chunk(fields, 2) {
			p, err := text.Number(pair[1])
			if err == nil && p < 0 {
				err = errors.New("negative")
			}
			if err != nil {
				r.check(in.Errorf("the probability of %s is %w", pair[0], err))
			}
			rules = append(rules, grammar.FallbackRule{Label: bareLabel(pair[0]), Feature: feature, Value: grammar.Logarithm.Apply(float32(p))})
		}
	}
	if in != nil {
		r.check(in.Err())
	}
	return rules
}

func bareLabel(label string) string {
	if n := len(label); n > 2 && label[0] == '[' && label[n-1] == ']' {
		return label[1 : n-1]
	}
	return label
}

// section is a [key] of an INI file with the lines under it.
type section struct {
	setting
	values []setting
}

func (s section) joined() string {
	var values []string
	for _, v := range s.values {
		values = append(values, v.value)
	}
	return strings.Join(values, " ")
}

func (r *reader) sections(lines []setting) (out []section) {
	for _, s := range lines {
		if key := bareLabel(s.value); key != s.value {
			out = append(out, section{setting: setting{key: key, line: s.line}})
		} else if len(out) == 0 {
			r.fail(s, "%.40q stands before the first [section]", s.value)
		} else {
			last := &out[len(out)-1]
			s.key = "[" + last.key + "]"
			last.values = append(last.values, s)
		}
	}
	return out
}

// options splits "Name key value key value" where key matches the keys. A value
// runs up to the next key, so a path may have spaces.
func options(line string, key *regexp.Regexp) (name string, values map[string]string) {
	values = map[string]string{}
	found := key.FindAllStringSubmatchIndex(line, -1)
	for _, at := range slices.Backward(found) {
		values[line[at[2]:at[3]]], line = unquote(text.Trim(line[at[1]:])), line[:at[0]]
	}
	return text.Trim(line), values
}
