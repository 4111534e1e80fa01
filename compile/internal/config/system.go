// Package config describes a translation system before its files have been read,
// and has what the toolkits' config readers share. It knows no toolkit itself.
package config

import (
	"slices"
	"strings"

	"cairn/compile/internal/lm/lmbuild"
	"cairn/compile/internal/lm/lmfile"
	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// System is a translation system before its files have been read.
type System struct {
	Spec    grammar.Spec
	Tables  []Table // one for each of Spec.Tables
	LMs     []LM    // one for each of Spec.LMs
	Weights []text.Weight
	// Default gives the weight of a feature that Weights leaves out.
	Default func(name string, sparse bool) float64
	// Declared lists the features that the config has for the scores of an input.
	Declared []string
	// KeepsWeights says that an input may bring a feature of any name, so no weight is dropped.
	KeepsWeights bool
	// Bare says that there was no config, so glue must suit any labels.
	Bare bool
	// NeedsGlue says that glue is supplied if the tables turn out to have none.
	NeedsGlue bool
	// Unweighed says that the user's weights had none for the copy rules, so that these
	// should be as few as can be.
	Unweighed bool
	// MaxScope, if not nil, is a limit on scope that the config gives.
	MaxScope *int
	// Settle, if set, completes the system once it is known whether its rules are trees.
	Settle func(*System)

	Conventions Conventions
}

// Conventions is how a toolkit sets up what a config leaves to Cairn.
type Conventions interface {
	// LMScale turns log10 into the value of a language model's feature.
	LMScale() float64
	// NameLM returns the usual feature of language model n, from 0, and the one
	// that counts the words it lacks, or "".
	NameLM(n int) (feature, unknown string)
	// AddGlue adds a table of the rules that join the labels into the goal.
	AddGlue(s *System, glue Glue)
	// NameGlue names a bare table that has turned out to hold only glue.
	NameGlue(t *grammar.Table)
}

// Table says where a table's rules are.
type Table struct {
	Path   string
	Text   string // the rules themselves, when Path is ""
	Format table.Format
	// Absent says that it has no rules of its own. It stands for the rules that come with a sentence.
	Absent bool
	// KeepFirst, if not 0, is how many rules the toolkit reads of each list of a binary table.
	KeepFirst int
}

// LM says where a language model is.
type LM struct {
	Path     string
	MaxOrder int // 0 for all
	Unknown  lmbuild.Unknown
	// Classes, if not "", is the path of the map that makes it a class model.
	Classes     string
	ClassSyntax lmfile.ClassSyntax
}

// ZeroWeight is the Default of a toolkit in which a missing weight is 0.
func ZeroWeight(string, bool) float64 { return 0 }

// AddTable adds a table.
func (s *System) AddTable(spec grammar.Table, t Table) {
	s.Spec.Tables = append(s.Spec.Tables, spec)
	s.Tables = append(s.Tables, t)
}

// HasRules reports whether any table has more than glue.
func (s *System) HasRules() bool {
	return slices.ContainsFunc(s.Spec.Tables, func(t grammar.Table) bool { return !t.Glue })
}

// Count adds a feature that is computed from a rule's shape; see grammar.Counter.
func (s *System) Count(feature string, of grammar.Counted, value float64, arg int) {
	s.Spec.Counters = append(s.Spec.Counters, grammar.Counter{Feature: feature, Of: of, Value: value, Arg: arg})
}

// AddLM adds a language model. unknown, if not "", is the feature that counts the
// words it lacks; if that is the model's own, the count is its second component.
func (s *System) AddLM(feature, unknown string, lm LM) {
	if unknown != "" {
		counter := grammar.Counter{Feature: unknown, Of: grammar.UnknownToLM, Value: 1, Arg: len(s.LMs)}
		if unknown == feature {
			counter.Component = 1
		}
		s.Spec.Counters = append(s.Spec.Counters, counter)
	}
	s.Spec.LMs = append(s.Spec.LMs, grammar.LM{Feature: feature, Scale: s.Conventions.LMScale()})
	s.LMs = append(s.LMs, lm)
}

// SetLMs puts paths in place of the system's language models, in order, and
// adds the paths that are left under the toolkit's usual names.
func (s *System) SetLMs(paths []string) {
	for n, path := range paths {
		if n < len(s.LMs) {
			s.LMs[n].Path = path // the rest is what the weights were tuned for
			s.LMs[n].MaxOrder = 0
			continue
		}
		feature, unknown := s.Conventions.NameLM(n)
		s.AddLM(feature, unknown, LM{Path: path})
	}
}

// Glue is the labels that glue rules join, and the goal that they make of them.
type Glue struct {
	Goal   string
	Labels []string
}

// Table spells the rules from two templates, in which {G} stands for the goal. each
// is repeated with {L} for every label.
func (g Glue) Table(once, each string) Table {
	var rules strings.Builder
	rules.WriteString(strings.ReplaceAll(once, "{G}", g.Goal))
	pieces := strings.Split(each, "{L}")
	for i := range pieces {
		pieces[i] = strings.ReplaceAll(pieces[i], "{G}", g.Goal)
	}
	for _, label := range g.Labels {
		if label != g.Goal {
			rules.WriteString(strings.Join(pieces, label))
		}
	}
	return Table{Text: rules.String()}
}

// SupplyGlue adds the toolkit's glue rules for the given left-hand sides and
// the labels of copy rules.
func (s *System) SupplyGlue(labels []string) {
	for _, r := range s.Spec.Fallback.Rules {
		labels = append(labels, r.Label)
	}
	slices.Sort(labels)
	s.AddGlue(slices.Compact(labels))
}

// AddGlue adds the toolkit's glue rules for exactly the given labels.
func (s *System) AddGlue(labels []string) {
	glue := Glue{Goal: s.Spec.Goal, Labels: labels}
	if glue.Goal == "" {
		glue.Goal = "S"
		for slices.Contains(labels, glue.Goal) {
			glue.Goal += "'"
		}
	}
	s.Conventions.AddGlue(s, glue)
	added := &s.Spec.Tables[len(s.Tables)-1]
	added.Glue = true
	added.Supplied = true
}
