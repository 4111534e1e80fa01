// Package config reads the peers' configuration files into one description of a
// translation system, and makes one up for bare rule tables.
package config

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// System is a translation system before its files have been read.
type System struct {
	Toolkit table.Dialect
	Spec    grammar.Spec
	Tables  []Table // parallel to Spec.Tables
	LMs     []LM    // parallel to Spec.LMs
	Weights []text.Weight
	// Default gives the weight of a feature that Weights leaves out.
	Default func(name string, sparse bool) float64
	// Bare says that there was no config, so glue must suit any labels.
	Bare bool
}

// Table says where a table's rules are.
type Table struct {
	Path   string
	Text   string // the rules themselves, when Path is ""
	Format table.Format
}

// LM says where a language model is.
type LM struct {
	Path     string
	MaxOrder int // 0 for all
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
}

func (s *System) addTable(spec grammar.Table, t Table) {
	s.Spec.Tables, s.Tables = append(s.Spec.Tables, spec), append(s.Tables, t)
}

func (s *System) count(feature string, of grammar.Counted, value float64, arg int) {
	s.Spec.Counters = append(s.Spec.Counters, grammar.Counter{Feature: feature, Of: of, Value: value, Arg: arg})
}

// addLM adds a model; unknown, if not "", is the feature that counts the words it lacks.
func (s *System) addLM(feature, unknown string, lm LM) {
	scale := 1.0
	if s.Toolkit == table.Moses {
		scale = math.Ln10
	}
	if unknown != "" {
		if s.count(unknown, grammar.UnknownToLM, 1, len(s.LMs)); unknown == feature {
			s.Spec.Counters[len(s.Spec.Counters)-1].Component = 1
		}
	}
	s.Spec.LMs, s.LMs = append(s.Spec.LMs, grammar.LM{Feature: feature, Scale: scale}), append(s.LMs, lm)
}

// IsConfig reports whether a file that starts with these lines is a config
// rather than a rule table.
func IsConfig(head []text.Line) bool {
	settingLine := regexp.MustCompile(`^\s*([\w-]+\s*=|\[[\w-]+\]\s*(#|$))`)
	for _, line := range head {
		if settingLine.Match(line.Text) {
			return true
		}
		if !text.Comment(line.Text) && strings.Contains(string(line.Text), "|||") {
			break
		}
	}
	return false
}

// Read reads a config of any of the four toolkits.
func Read(in *text.Reader, env Env) (*System, error) {
	var lines []setting
	for in.Scan() {
		if text.Comment(in.Text) {
			continue
		}
		if in.Fault != nil {
			return nil, in.At(in.Fault)
		}
		lines = append(lines, setting{value: string(text.Trim(in.Text)), line: in.Number})
	}
	if err := in.Err(); err != nil {
		return nil, err
	}
	has := func(pattern string) bool {
		re := regexp.MustCompile(pattern)
		return slices.ContainsFunc(lines, func(s setting) bool { return re.MatchString(s.value) })
	}
	r := &reader{Env: env, file: in.Name}
	r.Default = func(string, bool) float64 { return 0 }
	switch {
	case has(`^\[(tm_file|weight_vals)\]`):
		r.travatar(r.sections(lines))
	case has(`^\[[\w-]+\]`):
		r.moses(lines)
	case has(`^(formalism|grammar)\s*=`):
		r.cdec(lines)
	default:
		r.joshua(lines)
	}
	if !slices.ContainsFunc(r.Tables, func(t Table) bool { return t.Path != "" }) {
		r.fail(setting{}, "read as a %s config, it names no rule table", r.Toolkit)
	}
	return &r.System, r.err
}
