package moses

import (
	"cmp"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/index/grammar"
	"cairn/index/text"
)

const unknownPenalty = -100

// reader reads a moses.ini.
type reader struct {
	*config.Reader
	keys      map[string]config.Section
	algorithm int
	named     map[string]int // features seen, by type
	names     map[string]bool
	unknown   string // the name of the UnknownWordPenalty feature
}

func newSystem() config.System {
	return config.System{
		Conventions: Toolkit{},
		NeedsGlue:   true,
		Spec: grammar.Spec{
			PopLimit: 1000, PopsPerSpan: true,
			Input:    grammar.Input{Markers: true, Root: "Q", FactorDelimiter: "|", Factors: 1, Segments: true},
			Fallback: grammar.Fallback{When: grammar.Unmatched},
		},
		Default: func(_ string, sparse bool) float64 {
			if sparse {
				return 0
			}
			return 1
		},
	}
}

func addTable(s *config.System, name string, t config.Table, limit int) {
	t.Format.SparsePrefix = name + "_"
	t.Format.FactorDelimiter = s.Spec.Input.FactorDelimiter
	t.Format.SourceFactors = max(t.Format.SourceFactors, 1)
	s.AddTable(grammar.Table{Name: name, Dense: name, Vector: true, Scale: grammar.Logarithm, MaxSpan: 20, Limit: limit}, t)
}

// ReadConfig reads a moses.ini.
func (Toolkit) ReadConfig(r *config.Reader, lines []config.Setting) {
	r.System = newSystem()
	for i := range lines {
		value, _, _ := strings.Cut(lines[i].Value, "#")
		lines[i].Value = text.Trim(value)
	}
	m := &reader{Reader: r, keys: map[string]config.Section{}, named: map[string]int{}, names: map[string]bool{}}
	sections := overridden(r.Sections(lines), r.Overrides)
	if slices.ContainsFunc(sections, func(s config.Section) bool { return s.Key == "ignore-unsupported" && config.Truth(s.Joined()) }) {
		r.IgnoreUnsupported = true
	}
	for _, s := range sections {
		s.Values = append(m.keys[s.Key].Values, s.Values...)
		m.keys[s.Key] = s
		m.option(s)
	}
	m.checkSearch()
	for _, s := range m.keys["feature"].Values {
		m.feature(s)
	}
	m.oldFeatures()
	for _, s := range m.keys["weight-file"].Values {
		r.Weights = append(r.Weights, r.WeightsFile(s, s.Value)...)
	}
	for _, s := range m.keys["weight"].Values {
		r.WeightsLine(s)
	}
	label := cmp.Or(append(text.Fields(m.keys["non-terminals"].Joined()), "X")...)
	r.Spec.Fallback.Rules = []grammar.FallbackRule{{Label: label, Feature: m.unknown, Value: unknownPenalty}}
	for _, s := range m.keys["unknown-lhs"].Values {
		if rules := r.UnknownLabels(r.OpenNamed(s, "unknown-word labels", s.Value), m.unknown); len(rules) > 0 && !r.Spec.Fallback.Drop {
			r.Spec.Fallback.Rules = rules
		}
	}
	m.settleInput(label)
	m.mapping()
}
