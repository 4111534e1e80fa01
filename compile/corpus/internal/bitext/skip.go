package bitext

// Limits says which pairs are skipped: a pair with a side of more than Words and, if Ratio is
// not 0, a pair with one side more than that many times as long as the other.
type Limits struct{ Words, Ratio int }

// Skipped counts the pairs that are not used, by the reason.
type Skipped struct{ Empty, Overlong, Lopsided, Unparsed, Unlinked, HeldOut, Duplicate, Malformed int64 }

// Total returns the count of all of them.
func (s *Skipped) Total() int64 {
	return s.Empty + s.Overlong + s.Lopsided + s.Unparsed + s.Unlinked + s.HeldOut + s.Duplicate + s.Malformed
}

// Skips reports whether a pair cannot be used, given the words of each side, and counts the reason.
// lacksTree says that one side should have been a tree, and has none.
func (s *Skipped) Skips(limits Limits, lengths [2]int, lacksTree bool) bool {
	shorter := min(lengths[Source], lengths[Target])
	longer := max(lengths[Source], lengths[Target])
	switch {
	case lacksTree && longer > 0:
		s.Unparsed++
	case shorter == 0:
		s.Empty++
	case longer > limits.Words:
		s.Overlong++
	case limits.Ratio > 0 && longer > limits.Ratio*shorter:
		s.Lopsided++
	default:
		return false
	}
	return true
}
