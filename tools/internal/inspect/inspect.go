// Package inspect describes what is in a model.
package inspect

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"cairn/index"
	"cairn/index/grammar"
	"cairn/store"
)

// Report is the description of a model, and the output of inspect --json.
type Report struct {
	Version int               `json:"version,omitempty"`
	Digest  string            `json:"digest,omitempty"`
	Options map[string]string `json:"options,omitempty"`
	Sources []Source          `json:"sources,omitempty"`
	Form    string            `json:"form,omitempty"`
	// Languages has the codes of the source and the target.
	Languages []string `json:"languages,omitempty"`

	Rules int64 `json:"rules"`
	// Pairs counts the different pairs of the translation memory.
	Pairs    int64     `json:"pairs,omitempty"`
	Tables   []Table   `json:"tables"`
	Labels   []string  `json:"labels"`
	Words    uint32    `json:"words"`
	Features []Feature `json:"features"`
	LMOrders []int     `json:"lm_orders"`
	LMs      []LM      `json:"language_models"`
	// Scopes and SourceSizes count the rules by scope and by source symbols.
	Scopes      []int64 `json:"scope_histogram"`
	SourceSizes []int64 `json:"size_histogram"`
	// AboveScope3 is what --max-scope 3 would drop.
	AboveScope3 int64       `json:"above_scope_3"`
	Bytes       index.Sizes `json:"bytes"`
}

// Table describes one rule table.
type Table struct {
	Name    string `json:"name"`
	Dialect string `json:"dialect"`
	Rules   int64  `json:"rules"`
	MaxSpan int    `json:"max_span"`
	Limit   int    `json:"table_limit"`
	Glue    bool   `json:"glue"`
}

// LM describes one language model.
type LM struct {
	Order int `json:"order"`
	// NGrams counts the n-grams of each order from 1. Format 1 does not record them.
	NGrams []int64 `json:"ngrams,omitempty"`
	// Hashed says that the n-grams' words are not stored.
	Hashed bool  `json:"hashed"`
	Bytes  int64 `json:"bytes"`
}

func describeLMs(m *index.Model) []LM {
	lms := []LM{}
	for _, f := range m.Store.Manifest.Files {
		if f.Mapped() && len(lms) < len(m.LMs) { // the manifest lists them in order
			lm := m.LMs[len(lms)]
			lms = append(lms, LM{Order: lm.Order(), NGrams: lm.Counts(), Hashed: !lm.HasWords(), Bytes: f.Size})
		}
	}
	return lms
}

// Feature is a feature with its weights.
type Feature struct {
	Name    string    `json:"name"`
	Weights []float64 `json:"weights"`
}

// Source is an input of the compile, with its state now: unchanged, changed,
// missing, or stream for an input that cannot be read again.
type Source struct {
	store.Source
	State string `json:"state"`
}

func tick(histogram *[]int64, value int) {
	for len(*histogram) <= value {
		*histogram = append(*histogram, 0)
	}
	(*histogram)[value]++
}

// Describe reads every rule of m. With bare, m stands for a raw table, and only
// what that table itself holds is reported.
func Describe(ctx context.Context, m *index.Model, bare bool) (r Report, err error) {
	r.Words = m.Words
	r.Pairs = m.Memory.Pairs
	r.LMOrders = []int{}
	r.Features = []Feature{}
	if manifest := m.Store.Manifest; !bare {
		r.Version = manifest.Version
		r.Digest = manifest.Digest
		r.Options = manifest.Options
		r.Form = m.Form.String()
		r.Languages = m.Spec.Languages
		for _, s := range manifest.Sources {
			r.Sources = append(r.Sources, Source{s, stateOf(s)})
		}
	}
	for _, lm := range m.LMs {
		r.LMOrders = append(r.LMOrders, lm.Order())
	}
	r.LMs = describeLMs(m)
	reader := m.NewReader()
	defer reader.Close()
	labels, features := make([]bool, len(m.Labels)), make([]bool, len(m.Features))
	for t, spec := range m.Spec.Tables {
		if spec.Structural || spec.Supplied && bare {
			continue
		}
		table := Table{spec.Name, spec.Dialect, 0, spec.MaxSpan, spec.Limit, spec.Glue}
		for _, feature := range m.Tables[t].Dense {
			features[feature] = true
		}
		for rule := range reader.Rules(t, nil) {
			table.Rules++
			if table.Rules%4096 == 0 && ctx.Err() != nil {
				return r, ctx.Err()
			}
			r.count(rule, spec.Glue, labels, features)
		}
		r.Tables = append(r.Tables, table)
		r.Rules = r.Rules + table.Rules
	}
	for id, used := range labels {
		if name, _ := m.WrittenLabel(uint32(id)); used {
			r.Labels = append(r.Labels, name)
		}
	}
	slices.Sort(r.Labels)
	r.Labels = slices.Compact(r.Labels)
	vectors := m.Vectors()
	weights, _, _ := m.Weights(nil) // with nothing to overlay, it cannot fail
	for i, f := range m.Features {
		if v := vectors[f.Name]; v.First == i && (!bare || features[i]) {
			r.Features = append(r.Features, Feature{f.Name, weights[i : i+v.Length]})
		}
	}
	if err := reader.Err(); err != nil {
		return r, err
	}
	r.Bytes, err = m.Sizes()
	return r, err
}

func (r *Report) count(rule *grammar.Rule, glue bool, labels, features []bool) {
	scope := grammar.Scope(rule.Source)
	tick(&r.Scopes, scope)
	tick(&r.SourceSizes, len(rule.Source)-grammar.Node.Count(rule.Source))
	labels[rule.LHS] = true
	if scope > 3 && !glue {
		r.AboveScope3++
	}
	for _, s := range rule.Source {
		if s.Kind() != grammar.Word && s != grammar.Close {
			labels[s.ID()] = true
		}
	}
	for _, v := range rule.Sparse {
		features[v.Feature] = true
	}
}

// stateOf is "temporary" for a file that train made and removed, which a model of format 2 names as its source.
func stateOf(s store.Source) string {
	state := s.State()
	if state == "missing" && strings.Contains(filepath.ToSlash(s.Path), ".training/") {
		return "temporary"
	}
	return state
}
