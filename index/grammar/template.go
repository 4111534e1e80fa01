package grammar

import (
	"slices"
	"strconv"
	"strings"
)

// A template gives a rule features that follow from the rule itself. It sees one rule and nothing
// else, so its features are worked out once: by the compiler for a stored rule, and by the decoder
// for a rule that it makes. To add a template, add its function to the table below, and have a
// toolkit's config reader call UseTemplate.

// Template turns on one row of the table. It is stored in a model, so its field names are part of the format.
type Template struct {
	// Function is the name of the toolkit's feature function.
	Function string
	// Name is what the config calls it, in a toolkit whose features have such names.
	Name string
	// Switches lists its options that are on.
	Switches []string
	// With HasLists, only the listed words have features of their own. The lists are sorted.
	HasLists                 bool
	SourceWords, TargetWords []string
	// Matches are for SoftMatchingFeature.
	Matches []SoftMatch
}

// SoftMatch lets a label fill the gaps that have another label.
type SoftMatch struct{ Label, Gap string }

// WrittenRule is a rule with what it takes to spell it.
type WrittenRule struct {
	*Rule
	Word, Label func(id uint32) string
	// LabelledGaps counts the gaps that had a source label other than the usual one.
	LabelledGaps int

	isTree bool
}

// addFeature takes a feature of a rule. For a component of a vector, the name is from componentName.
type addFeature func(name string, value float32)

// templateRow is what is known of one template.
type templateRow struct {
	// prefix starts the name of each of its sparse features, if it has such features.
	prefix string
	// dense is the length of its dense feature, which is called Template.Name.
	dense int
	// features, unless it is nil, calls add for each feature of a rule.
	features func(r WrittenRule, add addFeature)
}

// The values of Template.Function.
const (
	RuleIdentityFeatures     = "RuleIdentityFeatures"
	RuleShape                = "RuleShape"
	RuleSourceBigramFeatures = "RuleSourceBigramFeatures"
	RuleTargetBigramFeatures = "RuleTargetBigramFeatures"
	NonLatinCount            = "NonLatinCount"

	SoftMatchingFeature        = "SoftMatchingFeature"
	WordTranslationFeature     = "WordTranslationFeature"
	TargetWordInsertionFeature = "TargetWordInsertionFeature"
	SourceWordDeletionFeature  = "SourceWordDeletionFeature"
	PhraseLengthFeature        = "PhraseLengthFeature"
	CountNonTerms              = "CountNonTerms"
	RuleScope                  = "RuleScope"
)

// row is the table of templates. The functions are in template_cdec.go and template_moses.go.
func (t *Template) row() templateRow {
	switch t.Function {
	case RuleIdentityFeatures:
		return templateRow{prefix: "R:", features: ruleIdentity}
	case RuleShape:
		return templateRow{prefix: "Shape_S", features: ruleShape}
	case RuleSourceBigramFeatures:
		return templateRow{prefix: "RBS:", features: sourceBigrams}
	case RuleTargetBigramFeatures:
		return templateRow{prefix: "RBT:", features: targetBigrams}
	case NonLatinCount:
		return templateRow{dense: 1, features: t.nonLatinCount}
	case SoftMatchingFeature:
		return templateRow{prefix: t.Name + "_", features: t.exactMatches}
	case WordTranslationFeature: // whose features also depend on where a rule is used; see WordPair
		return templateRow{prefix: t.Name + "_"}
	case TargetWordInsertionFeature:
		return templateRow{prefix: t.Name + "_", features: t.insertedWords}
	case SourceWordDeletionFeature:
		return templateRow{prefix: t.Name + "_", features: t.deletedWords}
	case PhraseLengthFeature:
		return templateRow{prefix: t.Name + "_", features: t.lengths}
	case CountNonTerms:
		return templateRow{dense: len(t.Switches), features: t.gapCounts}
	case RuleScope:
		return templateRow{dense: 1, features: t.outerGaps}
	}
	return templateRow{}
}

// DenseLength returns the length of the template's dense feature, or 0 if it has none.
func (t *Template) DenseLength() int { return t.row().dense }

// componentName names one component of a vector, from 0. No feature's own name has a space.
func componentName(feature string, component int) string {
	if component == 0 {
		return feature
	}
	return feature + " " + strconv.Itoa(component)
}

// SplitComponent takes a name such as "lengths 2", and returns the feature and its component. A plain name has the component 0.
func SplitComponent(name string) (feature string, component int) {
	feature, number, _ := strings.Cut(name, " ")
	component, err := strconv.Atoi(number)
	if err != nil || component < 0 {
		return name, 0
	}
	return feature, component
}

// UseTemplate adds a template to the model, unless one with its function and name is there already.
func (s *Spec) UseTemplate(t Template) {
	if !slices.ContainsFunc(s.Templates, func(old Template) bool { return old.Function == t.Function && old.Name == t.Name }) {
		s.Templates = append(s.Templates, t)
	}
	s.RuleIdentity = s.RuleIdentity || t.Function == RuleIdentityFeatures
}

// TemplatesOf returns the model's templates that have the given function.
func (s *Spec) TemplatesOf(function string) (templates []*Template) {
	for i := range s.Templates {
		if s.Templates[i].Function == function {
			templates = append(templates, &s.Templates[i])
		}
	}
	return templates
}

// TemplateFeatures calls add for each feature that the model's templates give a rule. A name may come several times.
func (s *Spec) TemplateFeatures(r WrittenRule, add func(name string, value float32)) {
	r.isTree = s.Input.Tree
	for i := range s.Templates {
		if row := s.Templates[i].row(); row.features != nil {
			row.features(r, add)
		}
	}
}

// IsTemplateFeature reports whether one of the model's templates may make a feature of this name.
func (s *Spec) IsTemplateFeature(name string) bool {
	for i := range s.Templates {
		row := s.Templates[i].row()
		if row.prefix != "" && strings.HasPrefix(name, row.prefix) || row.dense > 0 && name == s.Templates[i].Name {
			return true
		}
	}
	return false
}
