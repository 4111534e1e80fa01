package grammar

// Input says how a line of input becomes tokens.
type Input struct {
	// Markers wraps the input in <s> and </s>, which rules must then translate.
	// A tree goes between them under a new root labelled Root.
	Markers bool
	Root    string
	// Tree says that rules have tree fragments as sources and input is trees.
	Tree     bool
	Binarize Branching
	// Format, if not Usual, is what every input must be.
	Format Format
	// Forced says that every input has a target after it, as in "source ||| target".
	Forced bool
	// Raw says that input and output are ordinary text, and Guess that an unknown word may be read as
	// known words, unless the decoder is told otherwise.
	Raw, Guess bool
	// Style, if not nil, is how ordinary output is written.
	Style *Style

	// FactorDelimiter, if not "", splits tokens into factors, of which the
	// first Factors are kept.
	FactorDelimiter string
	Factors         int
	// Escapes are applied to each token in order, and undone in the output from the last to the first.
	Escapes []Escape
	// Annotations strips a trailing [...] from a token that has text before it.
	Annotations bool
	// Lowercase puts each token in lower case. ProjectCase then gives an output word the
	// capitals of the tokens that it is aligned to.
	Lowercase, ProjectCase bool

	// TreeMarkup accepts XML tags in the input to a string model, and uses the words
	// between them. The translations that tags offer compete with the rules if
	// UseTranslations. If not, they get a warning, unless IgnoreTranslations.
	TreeMarkup, UseTranslations, IgnoreTranslations bool
	// SourceLabels says what the labels of tags mean.
	SourceLabels SourceLabels
	// PennMarkup accepts a Penn tree as input to a string model, and uses its words.
	PennMarkup bool
	// FlatTrees accepts text as input to a tree model: "a b" is (X (X a) (X b)).
	FlatTrees bool
	// Segments accepts a line wrapped in <seg ...> and </seg>.
	Segments bool
	// TargetSeparator, if not "", ends the source. A target and references may follow.
	TargetSeparator string

	// LatticePrefix, if not "", is how a line that is a lattice starts.
	LatticePrefix string
	// LatticeFeature, if not "", says that lattices are as Joshua has them: an arc has
	// one score, which is this feature, and a backslash is an ordinary character.
	// Otherwise the scores are LatticeCost_0, LatticeCost_1 and so on.
	LatticeFeature string
	// ForestFeature, if not "", is the sum of the scores of a forest's edges. With
	// NormalizeForests, the scores of the edges into one node are first made to sum to 1 as probabilities.
	ForestFeature    string
	NormalizeForests bool
}

// Format is a kind of input.
type Format uint8

// The formats.
const (
	Usual Format = iota // whatever the other settings accept
	Text
	Lattices
	Trees
	Forests
)

// SourceLabels says which labels the spans of a sentence have, for rules that ask for a source label.
type SourceLabels struct {
	// FromTags says that a tag such as <t label="NP"> labels its span.
	FromTags bool
	// Default is given to every span after the tags' labels or, with
	// OnlyUnlabelled, to the spans that have no label.
	Default        string
	OnlyUnlabelled bool
	Overlap        Overlap
}

// Overlap says what becomes of a label for a span that has one already.
type Overlap uint8

// The ways to handle an overlap.
const (
	AddLabel Overlap = iota
	ReplaceLabel
	DiscardLabel
)

// Escape spells the input text From as To in the rules.
type Escape struct{ From, To string }

// Branching is a way to binarize input trees.
type Branching uint8

// The ways to binarize a tree.
const (
	Unbinarized    Branching = iota
	RightBranching           // (A b c d) becomes (A b (A' c d))
	LeftBranching            // (A (A' b c) d)
	// These two first split off a full stop or comma at the other end.
	RightRaisingPunctuation
	LeftRaisingPunctuation
	// BothBranchings makes a forest, in which each node may lose its first child or its last.
	BothBranchings
)
