package request

import (
	"cmp"
	"fmt"
	"slices"

	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/input"
)

// taggedRules returns the translations that tags offer. Each is a rule for an arc of its
// own, which is added beside the arcs of its words.
func (s *State) taggedRules() (offered []rules.Extra) {
	if !s.spec.Input.UseTranslations {
		return nil
	}
	inTerms := s.InTerms()
	for _, tag := range s.Tags {
		if tag.Translation == nil || slices.Contains(inTerms[tag.Start:tag.End], true) {
			continue
		}
		label, ok := s.labelOfTag(tag)
		if !ok {
			s.warn(fmt.Sprintf("no rule has the label %.40q, so the translation that has it is not used", tag.Label))
			continue
		}
		a := arc{from: slices.Index(s.graph.origins, tag.Start), to: slices.Index(s.graph.origins, tag.End)}
		for word := tag.Start; word < tag.End; word++ {
			a.words = append(a.words, word)
		}
		a.word = s.phraseWord(a.words)
		s.graph.arcs = append(s.graph.arcs, a)
		rule := a.rule(rules.Markup, label, s.targetOf(tag.Translation))
		rule.Sparse = s.featuresOfTag(tag)
		offered = append(offered, rule)
		s.meter.Tick(10 * len(a.words))
	}
	return offered
}

func (s *State) labelOfTag(tag input.Tag) (label uint32, ok bool) {
	if tag.Label != "" && s.spec.Input.SourceLabels.FromTags {
		return s.rules.Label(tag.Label)
	}
	return s.rules.Config.Fallbacks[0].LHS, true
}

// featuresOfTag shares the logarithm of its probability among the first table's features.
func (s *State) featuresOfTag(tag input.Tag) (values []grammar.Value) {
	features := s.rules.Meta.Tables[0].Dense
	share := grammar.Logarithm.Apply(float32(tag.Probability)) / float64(len(features))
	for _, feature := range features {
		values = append(values, grammar.Value{Feature: feature, Value: float32(share)})
	}
	return values
}

func (s *State) warnOfUnusedTags() {
	in := &s.spec.Input
	offers := slices.ContainsFunc(s.Tags, func(t input.Tag) bool { return t.Translation != nil })
	if offers && !in.IgnoreTranslations && (!in.UseTranslations || in.Tree) {
		s.warn("the translations in tags are not used, as in Moses; they need [xml-input] inclusive and [search-algorithm] 3 in the config, or a glossary instead")
	}
}

// spanLabels implements parse.Guards.
type spanLabels struct {
	guards  []index.Guard
	origins []int
	// labelled has the labels of the spans that tags name. Every other span has the usual label.
	labelled map[[2]int][]string
	usual    string
}

// loadGuards labels the spans, if any rule asks for that.
func (s *State) loadGuards() {
	if s.rules.Config.Guards == nil {
		return
	}
	policy := &s.spec.Input.SourceLabels
	l := &spanLabels{guards: s.rules.Config.Guards, origins: s.graph.origins, labelled: map[[2]int][]string{}, usual: cmp.Or(policy.Default, "X")}
	add := func(span [2]int, label string) {
		switch old := l.labelled[span]; {
		case policy.Overlap == grammar.ReplaceLabel:
			l.labelled[span] = []string{label}
		case policy.Overlap == grammar.AddLabel || old == nil:
			l.labelled[span] = append(old, label)
		}
	}
	for _, tag := range s.Tags {
		if tag.Translation == nil && policy.FromTags {
			add([2]int{tag.Start, tag.End}, tag.Label)
		}
	}
	if !policy.OnlyUnlabelled {
		for span := range l.labelled {
			add(span, l.usual)
		}
	}
	s.Input.Guards = l
}

func (l *spanLabels) IsGuarded(label uint32) bool {
	return int(label) < len(l.guards) && l.guards[label].Source != ""
}

func (l *spanLabels) Holds(label uint32, start, end int) bool {
	if !l.IsGuarded(label) {
		return true
	}
	labels, tagged := l.labelled[[2]int{l.origins[start], l.origins[end]}]
	if !tagged {
		return l.guards[label].Source == l.usual
	}
	return slices.Contains(labels, l.guards[label].Source)
}
