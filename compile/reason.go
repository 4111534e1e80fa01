package compile

import "cairn/index/grammar"

// reason says why a rule is dropped.
type reason uint8

const (
	kept reason = iota
	malformed
	emptySource
	aboveScope
	abovePrefixScope
	unimportant
	outsideFilter
	beyondTableLimit
	reasons
)

func (r reason) String() string {
	return [...]string{"kept", "malformed", "empty source", "above the scope limit", "above the prefix scope limit",
		"least important, by --shrink", "cannot apply to the filter input", "beyond the table limit"}[r]
}

// tally counts rules by reason.
type tally [reasons]int64

func (t *tally) merge(other *tally) {
	for why, n := range other {
		t[why] += n
	}
}

// scopeLimits bound the scope of a rule, and the scopes of its prefixes. nil is no limit.
type scopeLimits struct{ whole, prefix *int }

// judge returns why a rule with the given source side is dropped, or kept.
func (l scopeLimits) judge(source []grammar.Symbol) reason {
	switch {
	case l.whole != nil && grammar.Scope(source) > *l.whole:
		return aboveScope
	case l.prefix != nil && grammar.PrefixScope(source) > *l.prefix:
		return abovePrefixScope
	}
	return kept
}
