package binarize

import (
	"cmp"
	"maps"
	"slices"
)

// Policy chooses the split point k of each sequence X1..Xn (§3.2).
type Policy uint8

// The policies, under the paper's names.
const (
	Greedy  Policy = iota // reuse existing symbols where possible
	Left                  // k = 1
	Right                 // k = n-1
	Optimal               // the fewest symbols, by integer programming
)

// solution is a binarization being built or revised.
type solution struct {
	// needed lists the sequences that must be split, shortest first.
	needed []sequence
	// splits holds the split point of each needed sequence and each symbol.
	splits map[sequence]int
	// uses holds the symbols, with the number of lexical rules (counted as one)
	// and splits that use each.
	uses map[sequence]int
	// required holds the needed sequences.
	required map[sequence]bool
}

func shortestFirst(a, b sequence) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }

func newSolution(survey *Survey) *solution {
	s := &solution{splits: map[sequence]int{}, uses: map[sequence]int{}, required: map[sequence]bool{}}
	for seq := range survey.symbols {
		if seq.len() > 1 {
			s.uses[seq] = 1
			s.required[seq] = true
		}
	}
	for seq := range survey.yields {
		s.required[seq] = true
	}
	s.needed = slices.SortedFunc(maps.Keys(s.required), shortestFirst)
	return s
}

func (s *solution) has(seq sequence) bool { return seq.len() == 1 || s.uses[seq] > 0 }

// split splits seq, and the symbols that this introduces, where choose says.
func (s *solution) split(seq sequence, choose func(sequence) int) {
	if s.splits[seq] != 0 {
		return
	}
	s.splits[seq] = choose(seq)
	left, right := seq.cut(s.splits[seq])
	for _, part := range []sequence{left, right} {
		if part.len() > 1 {
			s.uses[part]++
			s.split(part, choose)
		}
	}
}

// unsplit undoes split, and notes the split points that it removes in undone.
func (s *solution) unsplit(seq sequence, undone map[sequence]int) {
	undone[seq] = s.splits[seq]
	delete(s.splits, seq)
	left, right := seq.cut(undone[seq])
	for _, part := range []sequence{left, right} {
		if part.len() == 1 {
			continue
		}
		s.uses[part]--
		if s.uses[part] == 0 {
			delete(s.uses, part)
			if !s.required[part] {
				s.unsplit(part, undone)
			}
		}
	}
}

func (s *solution) splitAll(policy Policy) {
	choose := s.greedy
	switch policy {
	case Left:
		choose = func(sequence) int { return 1 }
	case Right:
		choose = func(seq sequence) int { return seq.len() - 1 }
	}
	for _, seq := range s.needed {
		s.split(seq, choose)
	}
}

// greedy prefers a split with both halves in the grammar, then one that reuses
// the longest sequence symbol, then the middle.
func (s *solution) greedy(seq sequence) int {
	best, reused := seq.len()/2, 1
	for k := 1; k < seq.len(); k++ {
		left, right := seq.cut(k)
		if s.has(left) && s.has(right) {
			return k
		}
		for _, part := range []sequence{left, right} {
			if part.len() > reused && s.has(part) {
				best = k
				reused = part.len()
			}
		}
	}
	return best
}
