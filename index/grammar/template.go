package grammar

import (
	"slices"
	"strconv"
	"strings"
)

// A template gives a rule sparse features whose names are made from the rule itself. It sees one
// rule and nothing else, so its features are worked out once: by the compiler for a stored rule, and
// by the decoder for a rule that it makes. To add a template, add its function to the table below,
// and have a toolkit's config reader call UseTemplate.

// Template turns on one row of the table.
type Template struct {
	// Function is the name of the toolkit's feature function.
	Function string
}

// Spelling turns a rule's ids back into text.
type Spelling struct {
	Word, Label func(id uint32) string
}

// templateRow is what is known of one template.
type templateRow struct {
	// prefix starts the name of each of its features.
	prefix string
	// features calls add for each feature of a rule.
	features func(r *Rule, spell Spelling, add func(name string, value float32))
}

// RuleIdentityFeatures is the Function of cdec's template that names a feature after the whole rule.
const RuleIdentityFeatures = "RuleIdentityFeatures"

// row is the table of templates.
func (t Template) row() (row templateRow, ok bool) {
	switch t.Function {
	case RuleIdentityFeatures:
		return templateRow{"R:", ruleIdentity}, true
	}
	return row, false
}

func ruleIdentity(r *Rule, spell Spelling, add func(string, float32)) {
	add(r.Identity(spell.Word, spell.Label), 1)
}

// Identity returns the name of the feature that cdec gives this rule alone. For
// "[S] ||| le [N] ||| the [1]" that is R:S:le_NN:the_N1. word and label spell ids.
func (r *Rule) Identity(word, label func(id uint32) string) string {
	var source, target []string
	for _, s := range r.Source {
		switch s.Kind() {
		case Word:
			source = append(source, word(s.ID()))
		case Gap:
			source = append(source, "N"+label(s.ID()))
		}
	}
	for _, s := range r.Target {
		if s.Kind() == Word {
			target = append(target, word(s.ID()))
		} else {
			target = append(target, "N"+strconv.Itoa(int(s.ID())+1))
		}
	}
	name := "R:" + label(r.LHS) + ":" + strings.Join(source, "_") + ":" + strings.Join(target, "_")
	return strings.ReplaceAll(strings.ReplaceAll(name, "=", "_"), ";", "_")
}

// UseTemplate adds a template to the model, unless it is there already.
func (s *Spec) UseTemplate(t Template) {
	if !slices.Contains(s.Templates, t) {
		s.Templates = append(s.Templates, t)
	}
	s.RuleIdentity = s.RuleIdentity || t.Function == RuleIdentityFeatures
}

// TemplateFeatures calls add for each feature that the model's templates give a rule.
func (s *Spec) TemplateFeatures(r *Rule, spell Spelling, add func(name string, value float32)) {
	for _, t := range s.Templates {
		if row, ok := t.row(); ok {
			row.features(r, spell, add)
		}
	}
}

// IsTemplateFeature reports whether one of the model's templates may make a feature of this name.
func (s *Spec) IsTemplateFeature(name string) bool {
	return slices.ContainsFunc(s.Templates, func(t Template) bool {
		row, ok := t.row()
		return ok && strings.HasPrefix(name, row.prefix)
	})
}
