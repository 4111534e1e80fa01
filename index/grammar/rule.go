package grammar

// Rule is a synchronous rule.
type Rule struct {
	LHS    uint32 // a label
	Source []Symbol
	Target []Symbol
	// Dense holds the table's unnamed numbers as they were written; the table's
	// Scale turns them into feature values.
	Dense  []float32
	Sparse []Value
	Links  []Link
	// Estimates holds, for each LM, the log10 probability of the target's runs
	// of words, each without outside context.
	Estimates []float32
}

// List is some rules that are in no model. Their ids are positions in its own lists of names.
type List struct {
	Rules                   []Rule
	Words, Labels, Features []string
}

// Value is the value of one named feature.
type Value struct {
	Feature uint32
	Value   float32
}

// Link aligns a source word to a target word. Positions count words and gaps
// from 0; in a tree fragment, its leaves.
type Link struct{ Source, Target uint16 }

// Scope returns the number of choice points of a source string (Hopkins and
// Langmead 2010): a leading gap, a trailing gap, and each pair of adjacent gaps.
// A tree fragment has the scope of its leaves.
func Scope(source []Symbol) int {
	scope, _ := scopes(source)
	return scope
}

// PrefixScope returns the highest scope of any prefix of a source string
// (Sennrich 2014, §5.4).
func PrefixScope(source []Symbol) int {
	_, prefix := scopes(source)
	return prefix
}

func scopes(source []Symbol) (scope, prefix int) {
	inner, open := 0, true
	for _, s := range source {
		if s.Kind() == Node {
			continue
		}
		gap := s.Kind() == Gap
		if gap && open {
			inner++
		}
		scope = inner
		open = gap
		if gap {
			scope++
		}
		prefix = max(prefix, scope)
	}
	return scope, prefix
}
