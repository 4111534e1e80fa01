package optimize

import (
	"cmp"
	"math"
	"slices"

	"cairn/decode/bleu"
)

// lineSearch is the exact line search of Och (2003, §5). Along weights + step × direction, each candidate's score
// is a straight line. The best candidate of a list changes only where the upper envelope of its
// lines bends, and BLEU changes only there. So all steps can be tried at once.
//
//	score  \ a        / c       a is best up to step 1, b up to step 3, and c from there on
//	        \___b____/
//	        1        3   step
type lineSearch struct {
	lists Lists
	// Scratch memory:
	lines []line
	bends []bend
}

type line struct{ height, slope float64 }

// bend is a step at which a list's best candidate changes.
type bend struct {
	step     float64
	from, to *Candidate
}

// best returns the step of at most maxStep either way that has the highest BLEU. It is the
// middle of an interval, and of equally good intervals the closest to 0.
func (s *lineSearch) best(weights, direction []float64, maxStep float64) (step, score float64) {
	var counts bleu.Counts
	s.bends = s.bends[:0]
	for _, list := range s.lists {
		s.lines = s.lines[:0]
		for i := range list {
			s.lines = append(s.lines, line{list[i].score(weights), list[i].score(direction)})
		}
		counts.Add(&s.addBends(list, maxStep).Counts, 1)
	}
	slices.SortStableFunc(s.bends, func(a, b bend) int { return cmp.Compare(a.step, b.step) })
	score = -1
	start := -maxStep
	endInterval := func(end float64) {
		const narrowest = 1e-6 // below which the middle may round to an end
		middle := (start + end) / 2
		if here := counts.Score(); end-start > narrowest && (here > score || here == score && math.Abs(middle) < math.Abs(step)) {
			step = middle
			score = here
		}
		start = end
	}
	for _, b := range s.bends {
		endInterval(b.step)
		counts.Add(&b.from.Counts, -1)
		counts.Add(&b.to.Counts, 1)
	}
	endInterval(maxStep)
	return step, score
}

// addBends follows the envelope of a list's lines from -maxStep, and returns the candidate that is best there.
func (s *lineSearch) addBends(list []Candidate, maxStep float64) *Candidate {
	first := 0
	for i, l := range s.lines {
		if l.height-maxStep*l.slope > s.lines[first].height-maxStep*s.lines[first].slope {
			first = i
		}
	}
	for on := first; ; {
		next := on
		step := maxStep
		for i, l := range s.lines {
			steeper := l.slope - s.lines[on].slope
			if below := s.lines[on].height - l.height; steeper > 0 && below < step*steeper {
				next = i
				step = below / steeper
			}
		}
		if next == on {
			return &list[first]
		}
		s.bends = append(s.bends, bend{max(step, -maxStep), &list[on], &list[next]})
		on = next
	}
}
