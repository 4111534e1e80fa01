package compile

import (
	"fmt"
	"slices"
	"strconv"

	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/text"
)

// featureLayout fills in the features of a model's description.
type featureLayout struct {
	*spooledTables
	meta      *index.Meta
	overrides []text.Weight
	opts      *Options
}

// number lays out the features, language models first, and weighs them.
func (l *featureLayout) number() error {
	m := l.meta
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
	for _, name := range l.system.Declared {
		need(name, 1)
	}
	for _, t := range m.Spec.Templates {
		need(t.Name, t.DenseLength())
	}
	// No config declares what a bare table is given, so its user may not know of it.
	if l.system.Bare {
		mustWeigh = slices.DeleteFunc(slices.Clone(names), func(name string) bool {
			return slices.ContainsFunc(m.Spec.Counters, func(counter grammar.Counter) bool {
				return counter.Feature == name && counter.Of == grammar.UnknownToLM
			})
		})
	}
	denseName := func(table, i int) (name string, component int) {
		if t := m.Spec.Tables[table]; !t.Vector {
			return t.Dense + strconv.Itoa(i), 0
		}
		return m.Spec.Tables[table].Dense, i
	}
	for t, facts := range l.facts {
		for i := range facts.Dense {
			name, component := denseName(t, i)
			need(name, component+1)
			if (l.system.Bare || !m.Spec.Tables[t].Glue) && !slices.Contains(mustWeigh, name) {
				mustWeigh = append(mustWeigh, name)
			}
		}
	}
	dense := len(names)
	for _, name := range l.sparseFeatures(lengths) {
		need(name, 1)
	}
	for i, name := range names {
		for range lengths[name] {
			m.Features = append(m.Features, index.Feature{Name: name, Sparse: i >= dense, Weight: l.system.Default(name, i >= dense)})
		}
	}
	vectors := m.Vectors()
	m.Tables = make([]index.Table, len(m.Spec.Tables))
	for t, facts := range l.facts {
		for i := range facts.Dense {
			name, component := denseName(t, i)
			m.Tables[t].Dense = append(m.Tables[t].Dense, uint32(vectors[name].First+component))
		}
	}
	return l.setWeights(mustWeigh)
}

// sparseFeatures returns the rules' named features, and the features that have a weight because
// an input may bring them, sorted. dense has the lengths of the dense features.
func (l *featureLayout) sparseFeatures(dense map[string]int) []string {
	ofRules := slices.DeleteFunc(slices.Concat(l.spool.Features(), softFeatures(l.meta)), func(name string) bool {
		feature, component := grammar.SplitComponent(name)
		return component < dense[feature]
	})
	slices.Sort(ofRules)
	var ofInputs []string
	for _, w := range slices.Concat(l.system.Weights, l.overrides) {
		_, isOfRules := slices.BinarySearch(ofRules, w.Name)
		switch {
		case isOfRules || dense[w.Name] > 0 || len(w.Values) != 1:
		case l.meta.Spec.Expects(w.Name):
			ofInputs = append(ofInputs, w.Name)
		case l.system.KeepsWeights:
			ofInputs = append(ofInputs, w.Name)
			l.opts.Warn(w.Errorf("no rule or feature function has the feature %s, so its weight counts only if a lattice or a sentence's own rules bring it; check the name", w.Name))
		}
	}
	all := append(ofRules, ofInputs...)
	slices.Sort(all)
	return all
}

// setWeights sets the features' weights, and warns if a name in expected gets none.
func (l *featureLayout) setWeights(expected []string) error {
	given := slices.Concat(l.system.Weights, l.overrides)
	weights, unknown, err := l.meta.Weights(given)
	if err != nil {
		return err
	}
	for _, w := range unknown {
		l.opts.Warn(w.Unused())
	}
	for i, w := range weights {
		l.meta.Features[i].Weight = w
	}
	for _, w := range given {
		expected = slices.DeleteFunc(expected, func(name string) bool { return name == w.Name })
	}
	if l.system.Bare && l.opts.Weights == "" {
		l.warnOfGuessedSigns()
		return nil
	}
	if len(expected) == 0 {
		return nil
	}
	usual := l.system.Default("", false)
	exception := ""
	for _, name := range expected {
		if weight := l.system.Default(name, false); weight != usual {
			exception += fmt.Sprintf(", but %g for %s", weight, name)
		}
	}
	l.opts.Warn(fmt.Errorf("no weight is given for %v, so %g is used%s", expected, usual, exception))
	return nil
}

// warnOfGuessedSigns names the features of a bare table that nothing is known of.
func (l *featureLayout) warnOfGuessedSigns() {
	const mostNamed = 5
	var names []string
	for _, f := range l.meta.Features {
		if f.Sparse && f.Weight == 1 && len(names) < mostNamed {
			names = append(names, f.Name)
		}
	}
	if len(names) > 0 {
		l.opts.Warn(fmt.Errorf("features such as %v get the weight 1, so higher values win; if they are costs, give --weights", names))
	}
}
