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

// Setting is a piece of a config with its place.
type Setting struct {
	Key, Value string
	Line       int
}

// Env is what a config reader needs from its caller.
type Env struct {
	// Open returns a reader of a small file that the config names.
	Open func(role, path string) (*text.Reader, error)
	Warn func(error)
	// IgnoreUnsupported turns the error for a feature we lack into a warning.
	IgnoreUnsupported bool
	// ReplacedLMs is the number of the config's language models, from the first,
	// that the caller will replace. Their files need not exist.
	ReplacedLMs int
	// OutlineOnly says that no table or language model will be read, so none need exist.
	OutlineOnly bool
	// Overrides holds settings from a command line, by name.
	Overrides map[string][]string
}

// Reader holds what the toolkits' config readers share: the system so far, and the
// first error, so that they need not check each step.
type Reader struct {
	Env
	System
	File string
	Err  error
}

// At returns an error placed at a setting.
func (r *Reader) At(s Setting, format string, args ...any) error {
	return &text.Error{File: r.File, Line: s.Line, Err: fmt.Errorf(format, args...)}
}

// Check keeps err if it is the first.
func (r *Reader) Check(err error) {
	if r.Err == nil {
		r.Err = err
	}
}

// Fail keeps an error placed at a setting, if it is the first.
func (r *Reader) Fail(s Setting, format string, args ...any) { r.Check(r.At(s, format, args...)) }

// Unsupported fails, or under IgnoreUnsupported warns, because of something that Cairn lacks.
func (r *Reader) Unsupported(s Setting, what string) {
	if r.IgnoreUnsupported {
		r.Warn(r.At(s, "going on without %s, which is not supported; scores may differ", what))
	} else {
		r.Fail(s, "%s is not supported (--ignore-unsupported goes on without it)", what)
	}
}

// Integer parses a whole number of a setting.
func (r *Reader) Integer(s Setting, value string, least int) int {
	n, err := strconv.Atoi(value)
	if err != nil || n < least || n > math.MaxInt32 {
		r.Fail(s, "%s is %.40q, not a whole number of at least %d", s.Key, value, least)
		return 0
	}
	return n
}

// Number parses a number of a setting.
func (r *Reader) Number(s Setting, value string) float64 {
	v, err := text.Number(value)
	if err != nil {
		r.Fail(s, "%s is %w", s.Key, err)
	}
	return v
}

// IsDir reports whether a path leads to a directory, as a binary table's is.
func IsDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Truth reads the value of a switch.
func Truth(value string) bool {
	return slices.Contains([]string{"", "1", "true", "yes", "on"}, strings.ToLower(value))
}

// Among reports whether key is one of the words of list.
func Among(key, list string) bool { return slices.Contains(strings.Fields(list), key) }

func unquote(s string) string {
	if n := len(s); n >= 2 && s[0] == s[n-1] && (s[0] == '"' || s[0] == '\'') {
		return s[1 : n-1]
	}
	return s
}

// Path finds a file beside the config, then in the working directory.
func (r *Reader) Path(s Setting, name string) string {
	name = unquote(name)
	if name == "" {
		r.Fail(s, "%s names no file", s.Key)
		return ""
	}
	if path, ok := r.Find(name); ok || r.OutlineOnly {
		return path
	}
	r.Fail(s, "%s is neither beside the config nor in the working directory; correct the path", name)
	return ""
}

// Find is Path without the error. A file that is nowhere is taken to be beside the config.
func (r *Reader) Find(name string) (path string, ok bool) {
	name = unquote(name)
	beside := name
	if !filepath.IsAbs(name) {
		beside = filepath.Join(filepath.Dir(r.File), name)
	}
	for _, path := range []string{beside, name, beside + ".gz", name + ".gz"} { // some configs leave out the suffix
		if _, err := os.Stat(path); err == nil {
			return path, true
		}
	}
	return beside, false
}

// LMPath is Path for the next language model.
func (r *Reader) LMPath(s Setting, name string) string {
	if len(r.LMs) < r.ReplacedLMs {
		return name
	}
	return r.Path(s, name)
}

// OpenNamed opens a small file that a setting names. It returns nil on failure.
func (r *Reader) OpenNamed(s Setting, role, name string) *text.Reader {
	path := r.Path(s, name)
	if path == "" {
		return nil
	}
	in, err := r.Open(role, path)
	r.Check(err)
	return in
}

// WeightsFile reads the weights in a file that a setting names.
func (r *Reader) WeightsFile(s Setting, name string) []text.Weight {
	in := r.OpenNamed(s, "weights", name)
	if in == nil {
		return nil
	}
	weights, err := text.ReadWeights(in)
	if errors.Is(err, text.ErrNoWeights) { // the config may have the weights itself
		r.Warn(err)
	} else {
		r.Check(err)
	}
	return weights
}

// WeightsLine adds the weights on a line of the config.
func (r *Reader) WeightsLine(s Setting) {
	weights, err := text.ParseWeights(s.Value, r.File, s.Line)
	r.Check(err)
	r.Weights = append(r.Weights, weights...)
}

// UnknownLabels makes a fallback rule for each pair of label and probability.
func (r *Reader) UnknownLabels(in *text.Reader, feature string) (rules []grammar.FallbackRule) {
	for in != nil && in.ScanValid() {
		fields := text.Fields(string(in.Text))
		if len(fields)%2 != 0 {
			r.Check(in.Errorf("expected a label and its probability"))
			break
		}
		for pair := range slices.Chunk(fields, 2) {
			p, err := text.Number(pair[1])
			if err == nil && p < 0 {
				err = errors.New("negative")
			}
			if err != nil {
				r.Check(in.Errorf("the probability of %s is %w", pair[0], err))
			}
			rules = append(rules, grammar.FallbackRule{Label: BareLabel(pair[0]), Feature: feature, Value: grammar.Logarithm.Apply(float32(p))})
		}
	}
	if in != nil {
		r.Check(in.Err())
	}
	return rules
}

// BareLabel returns a label without the brackets around it.
func BareLabel(label string) string {
	if n := len(label); n > 2 && label[0] == '[' && label[n-1] == ']' {
		return label[1 : n-1]
	}
	return label
}

// Section is a [key] of an INI file with the lines under it.
type Section struct {
	Setting
	Values []Setting
}

// Joined returns the lines as one.
func (s Section) Joined() string {
	var values []string
	for _, v := range s.Values {
		values = append(values, v.Value)
	}
	return strings.Join(values, " ")
}

// Tokens returns the values as if each had a line of its own.
func (s Section) Tokens() (tokens []Setting) {
	for _, line := range s.Values {
		for _, value := range text.Fields(line.Value) {
			tokens = append(tokens, Setting{Key: line.Key, Value: value, Line: line.Line})
		}
	}
	return tokens
}

// Sections groups the lines of an INI file.
func (r *Reader) Sections(lines []Setting) (out []Section) {
	for _, s := range lines {
		if key := BareLabel(s.Value); key != s.Value {
			out = append(out, Section{Setting: Setting{Key: key, Line: s.Line}})
		} else if len(out) == 0 {
			r.Fail(s, "%.40q stands before the first [section]", s.Value)
		} else {
			last := &out[len(out)-1]
			s.Key = "[" + last.Key + "]"
			last.Values = append(last.Values, s)
		}
	}
	return out
}

// Options splits "Name key value key value" where key matches the keys. A value
// runs up to the next key, so a path may have spaces.
func Options(line string, key *regexp.Regexp) (name string, values map[string]string) {
	values = map[string]string{}
	found := key.FindAllStringSubmatchIndex(line, -1)
	for _, at := range slices.Backward(found) {
		values[line[at[2]:at[3]]] = unquote(text.Trim(line[at[1]:]))
		line = line[:at[0]]
	}
	return text.Trim(line), values
}
