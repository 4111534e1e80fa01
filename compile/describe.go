package compile

import (
	"cmp"
	"fmt"
	"slices"

	"cairn/compile/internal/vocab"
	"cairn/index"
)

// describe gives every word, label and feature of the rules its final id, and starts the model's description.
func (j *job) describe(tables *spooledTables, given givenSystem) (*ruleSet, *vocab.Table, error) {
	rules := &ruleSet{
		spool: tables.spool,
		meta:  &index.Meta{Spec: tables.system.Spec, Quantized: j.opts.Quantize},
		scope: scopeLimits{cmp.Or(j.opts.MaxScope, tables.system.MaxScope), j.opts.MaxPrefixScope},
	}
	if err := rules.numberLabels(tables.startLabels(), j.opts.Shallow); err != nil {
		return nil, nil, err
	}
	features := featureLayout{spooledTables: tables, meta: rules.meta, overrides: given.overrides, opts: &j.opts}
	if err := features.number(); err != nil {
		return nil, nil, err
	}
	words := tables.spool.Vocabulary()
	featureID := featureIDs(rules.meta)
	tables.spool.Number(wordIDs(words), rules.label, featureID)
	rules.softFeatureIDs = map[string]uint32{}
	for _, name := range softFeatures(rules.meta) {
		rules.softFeatureIDs[name] = featureID(name)
	}
	return rules, words, nil
}

// featureIDs returns a function that gives the id of a feature that the model has. The function holds
// a map of every name, which is large if there are many sparse features, so it should not be kept.
func featureIDs(meta *index.Meta) func(name string) uint32 {
	vectors := meta.Vectors()
	return func(name string) uint32 {
		id, _ := meta.FindFeature(name, vectors)
		return uint32(id)
	}
}

// wordIDs returns a function that gives a spelling's id, or the id of <unk> if it has none.
func wordIDs(words *vocab.Table) func(spelling string) uint32 {
	return func(spelling string) uint32 {
		id, _ := words.ID([]byte(spelling))
		return id
	}
}

// numberLabels lists the rules' labels, with the labels that the compiler adds. starts has the labels
// that start at <s>, and depth is Options.Shallow.
func (s *ruleSet) numberLabels(starts map[string]bool, depth int) error {
	m := s.meta
	m.Labels = s.spool.Labels()
	add := func(labels ...string) {
		m.Labels = append(m.Labels, labels...)
		slices.Sort(m.Labels)
		m.Labels = slices.Compact(m.Labels)
	}
	if _, ok := m.Label(m.Spec.Goal); !ok && m.Spec.Goal != "" {
		if !m.Spec.RulesPerSentence {
			return fmt.Errorf("no rule has the goal label %s, so nothing could be translated; add glue rules or name another goal", m.Spec.Goal)
		}
		add(m.Spec.Goal)
	}
	if plain := guardedLabels(m.Labels); plain != nil {
		if depth > 0 {
			return fmt.Errorf("%w: --shallow does not apply to rules with source labels", ErrOption)
		}
		add(plain...)
		s.guardTable = addUnaryTable(&m.Spec, "source labels")
	}
	var fallbacks []string
	for _, r := range m.Spec.Fallback.Rules {
		fallbacks = append(fallbacks, r.Label)
	}
	add(fallbacks...)
	if soft := labelsForSoftMatches(m); soft != nil {
		if depth > 0 {
			return fmt.Errorf("%w: --shallow does not apply to a model with soft matches", ErrOption)
		}
		add(soft...)
		s.addSoftTable()
	}
	if depth > 0 {
		if m.Spec.Input.Tree {
			return fmt.Errorf("%w: --shallow applies to string rules, and these are tree rules", ErrOption)
		}
		base := slices.DeleteFunc(slices.Clone(m.Labels), func(l string) bool { return starts[l] || l == m.Spec.Goal })
		add(shallowLabels(base, depth)...)
		s.shallow = newShallow(m, base, depth)
	}
	s.glueLabels = make([]bool, len(m.Labels))
	for label := range starts {
		s.glueLabels[s.label(label)] = true
	}
	return nil
}
