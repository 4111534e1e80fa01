package compile

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"cairn/index"
	"cairn/index/grammar"
)

// describe gives every word, label and feature of the rules its final id.
func (c *compiler) describe(context.Context) error {
	c.meta.Spec = c.system.Spec
	c.meta.Quantized = c.Quantize
	if err := c.numberLabels(); err != nil {
		return err
	}
	if err := c.numberFeatures(); err != nil {
		return err
	}
	c.words = c.spool.Vocabulary()
	vectors := c.meta.Vectors()
	c.spool.Number(c.word, c.label, func(feature string) uint32 { return uint32(vectors[feature].First) })
	return nil
}

// word returns the id of a spelling, which is that of <unk> if it has none.
func (c *compiler) word(spelling string) uint32 {
	id, _ := c.words.ID([]byte(spelling))
	return id
}

func (c *compiler) label(name string) uint32 {
	id, _ := c.meta.Label(name)
	return id
}

func (c *compiler) numberLabels() error {
	m := &c.meta
	starts := c.startLabels()
	m.Labels = c.spool.Labels()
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
		if c.Shallow > 0 {
			return fmt.Errorf("%w: --shallow does not apply to rules with source labels", ErrOption)
		}
		add(plain...)
		c.addGuardTable()
	}
	var fallbacks []string
	for _, r := range m.Spec.Fallback.Rules {
		fallbacks = append(fallbacks, r.Label)
	}
	add(fallbacks...)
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
func (c *compiler) numberFeatures() error {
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
	for _, name := range c.system.Declared {
		need(name, 1)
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
			need(name, component+1)
			if (c.system.Bare || !m.Spec.Tables[t].Glue) && !slices.Contains(mustWeigh, name) {
				mustWeigh = append(mustWeigh, name)
			}
		}
	}
	dense := len(names)
	for _, name := range c.sparseFeatures(lengths) {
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

// sparseFeatures returns the rules' named features, and those that have a weight because
// an input may bring them, sorted. dense has the lengths of the others.
func (c *compiler) sparseFeatures(dense map[string]int) []string {
	ofRules := c.spool.Features()
	var ofInputs []string
	for _, w := range slices.Concat(c.system.Weights, c.weights) {
		_, isOfRules := slices.BinarySearch(ofRules, w.Name)
		switch {
		case isOfRules || dense[w.Name] > 0 || len(w.Values) != 1:
		case c.meta.Spec.Expects(w.Name):
			ofInputs = append(ofInputs, w.Name)
		case c.system.KeepsWeights:
			ofInputs = append(ofInputs, w.Name)
			c.Warn(w.Errorf("no rule or feature function has the feature %s, so its weight counts only if a lattice or a sentence's own rules bring it; check the name", w.Name))
		}
	}
	all := append(ofRules, ofInputs...)
	slices.Sort(all)
	return all
}

// weigh sets the features' weights, and warns if a name in expected gets none.
func (c *compiler) weigh(expected []string) error {
	given := slices.Concat(c.system.Weights, c.weights)
	weights, unknown, err := c.meta.Weights(given)
	if err != nil {
		return err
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
	if c.system.Bare && c.Weights == "" {
		c.warnOfGuessedSigns()
		return nil
	}
	if len(expected) == 0 {
		return nil
	}
	usual := c.system.Default("", false)
	exception := ""
	for _, name := range expected {
		if weight := c.system.Default(name, false); weight != usual {
			exception += fmt.Sprintf(", but %g for %s", weight, name)
		}
	}
	c.Warn(fmt.Errorf("no weight is given for %v, so %g is used%s", expected, usual, exception))
	return nil
}

// warnOfGuessedSigns names the features of a bare table that nothing is known of.
func (c *compiler) warnOfGuessedSigns() {
	const mostNamed = 5
	var names []string
	for _, f := range c.meta.Features {
		if f.Sparse && f.Weight == 1 && len(names) < mostNamed {
			names = append(names, f.Name)
		}
	}
	if len(names) > 0 {
		c.Warn(fmt.Errorf("features such as %v get the weight 1, so higher values win; if they are costs, give --weights", names))
	}
}
