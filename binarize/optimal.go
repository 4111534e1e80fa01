package binarize

import (
	"context"
	"slices"
	"time"
)

// The solver proves only small programs, so a large program is first improved a
// window of sequences at a time, with the rest of the solution held fixed.
const (
	windowSize = 12
	windowTime = 50 * time.Millisecond
)

// optimize revises a complete solution towards the fewest symbols until ctx
// ends, and reports whether the result is proven minimal.
func (s *solution) optimize(ctx context.Context) bool {
	proven := true
	for _, component := range s.components(ctx) {
		if len(component) > windowSize {
			s.improveByWindows(ctx, component)
		}
		proven = ctx.Err() == nil && s.improve(ctx, component) && proven
	}
	return proven && ctx.Err() == nil
}

func (s *solution) improveByWindows(ctx context.Context, component []sequence) {
	// Sequences with a common prefix, or a common suffix, are the likeliest to
	// share a symbol.
	reversed := func(seq sequence) sequence {
		b := []byte(seq)
		slices.Reverse(b)
		return sequence(b)
	}
	byPrefix, bySuffix := slices.Sorted(slices.Values(component)), make([]sequence, len(component))
	for i, seq := range component {
		bySuffix[i] = reversed(seq)
	}
	slices.Sort(bySuffix)
	for i, seq := range bySuffix {
		bySuffix[i] = reversed(seq)
	}
	for before := len(s.uses) + 1; len(s.uses) < before; {
		before = len(s.uses)
		for _, order := range [][]sequence{byPrefix, bySuffix} {
			for i := 0; i < len(order) && ctx.Err() == nil; i += windowSize / 2 {
				window, cancel := context.WithTimeout(ctx, windowTime)
				s.improve(window, order[i:min(i+windowSize, len(order))])
				cancel()
			}
		}
	}
}

// components groups the needed sequences so that no new symbol could serve two
// groups. It first gives a split that costs nothing to each sequence that has such a split.
func (s *solution) components(ctx context.Context) [][]sequence {
	for _, seq := range s.needed {
		s.unsplit(seq, map[sequence]int{})
	}
	var open []sequence
	free := map[sequence]int{}
	for _, seq := range s.needed {
		k := s.greedy(seq)
		if left, right := seq.cut(k); s.has(left) && s.has(right) {
			free[seq] = k
		} else {
			open = append(open, seq)
		}
	}
	parent := make([]int, len(open))
	root := func(i int) int {
		for ; parent[i] != i; i = parent[i] {
			parent[i] = parent[parent[i]]
		}
		return i
	}
	owner := map[sequence]int{}
	for i, seq := range open {
		parent[i] = i
		for from := 0; from < len(seq) && ctx.Err() == nil; from += 4 {
			for to := from + 8; to <= len(seq); to += 4 {
				if part := seq[from:to]; s.has(part) {
					continue
				} else if j, shared := owner[part]; shared {
					parent[root(i)] = root(j)
				} else {
					owner[part] = i
				}
			}
		}
	}
	s.splitAll(Greedy)
	for _, seq := range s.needed {
		if k := free[seq]; k != 0 {
			s.unsplit(seq, map[sequence]int{})
			s.split(seq, func(sequence) int { return k })
		}
	}
	groups := make([][]sequence, len(open))
	for i, seq := range open {
		groups[root(i)] = append(groups[root(i)], seq)
	}
	groups = slices.DeleteFunc(groups, func(g []sequence) bool { return g == nil })
	slices.SortStableFunc(groups, func(a, b []sequence) int { return len(a) - len(b) })
	return groups
}

// improve splits group anew with as few added symbols as the solver finds, and
// reports whether no fewer will do.
func (s *solution) improve(ctx context.Context, group []sequence) bool {
	before, best := len(s.uses), map[sequence]int{}
	for _, seq := range group {
		s.unsplit(seq, best)
	}
	cost := before - len(s.uses)
	proven := cost == 0
	if !proven {
		p := newProgram(s, group)
		for cost > 0 && !proven && ctx.Err() == nil {
			var splits map[sequence]int
			var added int
			splits, added, proven = p.solve(ctx, cost-1)
			if splits == nil {
				break
			}
			best = splits
			cost = added
			proven = added == 0
		}
	}
	for _, seq := range group {
		s.split(seq, func(seq sequence) int { return best[seq] })
	}
	return proven
}
