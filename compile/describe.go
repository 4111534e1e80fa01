package compile

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strconv"

	"cairn/compile/internal/quantize"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/store"
)

// describe gives every word, label and feature its final id, and sets up scoring.
func (c *compiler) describe(context.Context) error {
	m := &c.meta
	m.Spec, m.Quantized = c.system.Spec, c.Quantize
	if err := c.numberLabels(); err != nil {
		return err
	}
	weights, err := c.numberFeatures()
	if err != nil {
		return err
	}
	var lmWords [][]string
	for _, lm := range c.lms {
		lmWords = append(lmWords, lm.Words)
	}
	c.words, c.wordIDs = c.spool.Vocabulary(lmWords)
	vectors := m.Vectors()
	c.spool.Number(
		func(word string) uint32 { return c.wordIDs[word] },
		c.label,
		func(feature string) uint32 { return uint32(vectors[feature].First) })

	var codebook func(iter.Seq[float32]) grammar.Codebook
	if c.Quantize {
		codebook = quantize.Of
	}
	var models []*ngram.Model
	for _, lm := range c.lms {
		ids := make([]uint32, len(c.words))
		for id, word := range lm.Words {
			ids[c.wordIDs[word]] = uint32(id)
		}
		file := lm.Bytes(ids, codebook)
		model, err := ngram.Open(store.InMemory(file))
		if err != nil {
			return err
		}
		c.lmFiles, models = append(c.lmFiles, file), append(models, model)
	}
	c.lms = nil
	c.scorer, err = index.NewScorer(m, models, weights)
	return err
}

func (c *compiler) label(name string) uint32 {
	id, _ := c.meta.Label(name)
	return id
}

func (c *compiler) numberLabels() error {
	m, starts := &c.meta, c.startLabels()
	m.Labels = c.spool.Labels()
	if _, ok := m.Label(m.Spec.Goal); !ok && m.Spec.Goal != "" {
		return fmt.Errorf("no rule has the goal label %s, so nothing could be translated; add glue rules or name another goal", m.Spec.Goal)
	}
	add := func(labels ...string) {
		m.Labels = append(m.Labels, labels...)
		slices.Sort(m.Labels)
		m.Labels = slices.Compact(m.Labels)
	}
	for _, r := range m.Spec.Fallback.Rules {
		add(r.Label)
	}
	if c.Shallow > 0 {
		if m.Spec.Input.Tree {
			return fmt.Errorf("%w: --shallow applies to string rules, and these are tree rules", ErrOption)
		}
		base := slices.DeleteFunc(slices.Clone(m.Labels), func(l string) bool { return starts[l] || l == m.Spec.Goal })
		add(shallowLabels(base, c.Shallow)...)
		c.shallow = newShallow(m, base, c.Shallow)
	}
	c.glueLabels = make([]bool, len(m.Labels))
	for label := range starts {
		c.glueLabels[c.label(label)] = true
	}
	return nil
}

// numberFeatures lays out the features, language models first, and weighs them.
func (c *compiler) numberFeatures() ([]float64, error) {
	m := &c.meta
	var names []string
	lengths := map[string]int{}
	need := func(name string, length int) {
		if lengths[name] == 0 && name != "" && length > 0 {
			names = append(names, name)
		}
		lengths[name] = max(lengths[name], length)
	}
	for _, lm := range m.Spec.LMs {
		need(lm.Feature, 1)
	}
	mustWeigh := slices.Clone(names)
	for _, r := range m.Spec.Fallback.Rules {
		need(r.Feature, 1)
	}
	for _, counter := range m.Spec.Counters {
		need(counter.Feature, counter.Component+1)
	}
	// No config declares what a bare table is given, so its user may not know of it.
	if c.system.Bare {
		mustWeigh = slices.DeleteFunc(slices.Clone(names), func(name string) bool {
			return slices.ContainsFunc(m.Spec.Counters, func(c grammar.Counter) bool { return c.Feature == name && c.Of == grammar.UnknownToLM })
		})
	}
	denseName := func(table, i int) (name string, component int) {
		if t := m.Spec.Tables[table]; !t.Vector {
			return t.Dense + strconv.Itoa(i), 0
		}
		return m.Spec.Tables[table].Dense, i
	}
	for t, facts := range c.facts {
		for i := range facts.Dense {
			name, component := denseName(t, i)
			if need(name, component+1); (c.system.Bare || !m.Spec.Tables[t].Glue) && !slices.Contains(mustWeigh, name) {
				mustWeigh = append(mustWeigh, name)
			}
		}
	}
	dense := len(names)
	for _, name := range c.spool.Features() {
		need(name, 1)
	}
	for i, name := range names {
		for range lengths[name] {
			m.Features = append(m.Features, index.Feature{Name: name, Sparse: i >= dense, Weight: c.system.Default(name, i >= dense)})
		}
	}
	vectors := m.Vectors()
	m.Tables = make([]index.Table, len(m.Spec.Tables))
	for t, facts := range c.facts {
		for i := range facts.Dense {
			name, component := denseName(t, i)
			m.Tables[t].Dense = append(m.Tables[t].Dense, uint32(vectors[name].First+component))
		}
	}
	return c.weigh(mustWeigh)
}

// weigh sets the features' weights, and warns if a name in expected gets none.
func (c *compiler) weigh(expected []string) ([]float64, error) {
	given := slices.Concat(c.system.Weights, c.weights)
	weights, unknown, err := c.meta.Weights(given)
	if err != nil {
		return nil, err
	}
	for _, w := range unknown {
		c.Warn(w.Unused())
	}
	for i, w := range weights {
		c.meta.Features[i].Weight = w
	}
	for _, w := range given {
		expected = slices.DeleteFunc(expected, func(name string) bool { return name == w.Name })
	}
	if len(expected) > 0 && (!c.system.Bare || c.Weights != "") {
		c.Warn(fmt.Errorf("no weight is given for %v, so %g is used", expected, c.system.Default(expected[0], false)))
	}
	return weights, nil
}
