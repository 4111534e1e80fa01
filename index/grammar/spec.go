package grammar

import (
	"math"
	"strings"
)

// Spec says how a model's rules apply and score. It is where toolkit
// differences end: a config reader fills it in, and the decoder obeys it.
// Features and labels are given by name.
type Spec struct {
	Tables   []Table
	LMs      []LM
	Counters []Counter
	Fallback Fallback
	Input    Input
	// Goal is the label that must cover the input; "" accepts any label.
	Goal string
	// PopLimit is the default pop limit; 0 means none.
	PopLimit int
	// PopsPerSpan shares the pop limit among a span's labels; otherwise each
	// forest node has its own.
	PopsPerSpan bool
	// Untuneable lists the features that a tuner must leave alone.
	Untuneable []string
	// Templates give each rule more features; see UseTemplate.
	Templates []Template
	// RuleIdentity says that Templates has RuleIdentityFeatures. Formats 1 and 2 store only this field.
	RuleIdentity bool
	// RulesPerSentence says that sentences are expected to bring rules, as a table of the model has none.
	RulesPerSentence bool
	// Languages has the codes of the source and the target, if they are known.
	Languages []string
}

// MemoryFeature starts the name of each feature of the rules that come from a translation memory.
const MemoryFeature = "Memory_"

// Expects reports whether decoding may add a feature that no compiled rule has.
func (s *Spec) Expects(feature string) bool {
	return s.RulesPerSentence || feature == s.Input.LatticeFeature || feature == s.Input.ForestFeature ||
		s.Input.LatticeFeature == "" && strings.HasPrefix(feature, "LatticeCost_") ||
		s.IsTemplateFeature(feature) || strings.HasPrefix(feature, MemoryFeature) ||
		s.Fallback.ByProduction && strings.HasPrefix(feature, s.Fallback.Rules[0].Feature)
}

// Table describes one rule table.
type Table struct {
	Name string
	// Dialect is the syntax that the table was written in. Only tools that write
	// rules back look at it.
	Dialect string
	// Dense names the table's unnamed numbers. With Vector they are the
	// components of the one feature Dense; without, number k is the feature
	// Dense followed by k in decimal ("tm_pt_" gives tm_pt_0, tm_pt_1, ...).
	Dense  string
	Vector bool
	Scale  Scale
	// MaxSpan limits the input tokens under a rule, markers included; 0 means
	// no limit. With GapSpan it limits each gap instead of the whole rule.
	MaxSpan int
	GapSpan bool
	// StartOnly restricts rules to spans that begin at the first token.
	StartOnly bool
	Unary     Unary
	// Limit is the default number of rules used per source side; 0 means all.
	Limit int
	// Glue marks a table whose span limit a decoder option does not override.
	Glue bool
	// Supplied marks glue that no file of the user's held.
	Supplied bool
	// Structural marks rules added by the compiler, which no Counter counts, and which
	// are left out of derivations.
	Structural bool
	// ExactLabels keeps soft matches out of the table's gaps.
	ExactLabels bool
	// Folder, if not "", holds the table's rules: grammar.N.gz for sentence N, from 0.
	Folder string
}

// Scale turns a table's unnamed number v into a feature value.
type Scale uint8

// The scales.
const (
	AsWritten Scale = iota // v
	Negated                // -v
	Logarithm              // max(ln v, -100)
)

// Apply returns the feature value for the number v.
func (s Scale) Apply(v float32) float64 {
	switch s {
	case Negated:
		return -float64(v)
	case Logarithm:
		return max(math.Log(float64(v)), -100)
	}
	return float64(v)
}

// Unary says where a table's rules with a single gap as source apply.
type Unary uint8

// The unary policies.
const (
	UnaryInSpan   Unary = iota // under the table's span restrictions
	UnaryAnywhere              // on every span
	UnaryNever
)

// LM describes one n-gram model.
type LM struct {
	Feature string
	// Scale multiplies the log10 probability to give the feature's value.
	Scale float64
	// ScoresStart is for a class model. If the class of <s> is another word than <s>, its unigram is part of a sentence's score.
	ScoresStart bool
}

// Counter is a feature computed from a rule's shape rather than stored on it:
// Value times the count that Of selects. It covers fallback rules too.
type Counter struct {
	Feature string
	// Component is the position in Feature when that is a vector.
	Component int
	Of        Counted
	Value     float64
	// Arg qualifies Of.
	Arg int
}

// IsOfLM reports whether the counter is a feature of the language model number Arg.
func (c Counter) IsOfLM() bool { return c.Of == UnknownToLM || c.Of == Emissions }

// Counted is what a Counter counts.
type Counted uint8

// The things that can be counted.
const (
	TargetWords Counted = iota // markers included when a rule has them
	SourceWords
	Rules        // 1 for every rule
	TableRules   // 1 for each rule of table Arg
	RulesOfArity // 1 for each rule with Arg gaps
	UnknownToLM  // target words that LM number Arg lacks
	Emissions    // the sum of the target words' emissions in the class model that is LM number Arg
)

// Fallback describes the rules made up at decoding time: copy rules for input
// words, or for trees, a rule that keeps a node's children in order.
type Fallback struct {
	When  When
	Rules []FallbackRule // one is made per entry; trees use the first
	// Drop deletes the word instead of copying it. With KeepDigits, a word that
	// has a digit is still copied.
	Drop, KeepDigits bool
	// Suffix is appended to a copied word.
	Suffix string
	// ByProduction gives a tree's fallback rule two more features. If its own is F, they
	// are F:LABEL, and one of F_Lexical, F_Abstract and F_Mix, which say whether the node
	// has words, nodes or both. A node of nodes gets none if a table has the same rule.
	ByProduction bool
}

// FallbackRule gives a fallback rule its label and its one feature.
type FallbackRule struct {
	Label   string
	Feature string // "" for none
	Value   float64
}

// When says which words or tree nodes get fallback rules.
type When uint8

// The fallback policies.
const (
	Never      When = iota
	Always          // every word but the markers; every tree node
	Unmatched       // the words or nodes that no rule covers on their own
	Unlabelled      // words with no one-word rule of the fallback's label
)
