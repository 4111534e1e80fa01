package arena

import "slices"

// Range is the indexes from From up to, but without, To.
type Range struct{ From, To int32 }

// Len returns the number of indexes.
func (r Range) Len() int { return int(r.To - r.From) }

// Empty reports whether there are none.
func (r Range) Empty() bool { return r.From >= r.To }

// Part returns the elements of s in r.
func Part[T any](s []T, r Range) []T { return s[r.From:r.To] }

// Since returns the range of the elements that s has gained since it had first.
func Since[T any](s []T, first int) Range { return Range{int32(first), int32(len(s))} }

// Extend appends elements to *s and returns their range.
func Extend[T any](s *[]T, elements []T) Range {
	first := len(*s)
	*s = append(*s, elements...)
	return Since(*s, first)
}

// Push appends an element to *s and returns its index.
func Push[T any](s *[]T, element T) int32 {
	*s = append(*s, element)
	return int32(len(*s) - 1)
}

// Fill returns a slice of n copies of v, reusing s.
func Fill[T comparable](s []T, n int, v T) []T { return Pad(s[:0], n, v) }

// Pad appends copies of v to s until it has at least n elements.
func Pad[T comparable](s []T, n int, v T) []T {
	old := len(s)
	if old >= n {
		return s
	}
	s = slices.Grow(s, n-old)[:n]
	for i := old; i < n; i++ {
		s[i] = v
	}
	return s
}

// Resize sets the length of s, and keeps what earlier uses left in its elements.
func Resize[T any](s []T, n int) []T {
	return append(s[:cap(s)], make([]T, max(n-cap(s), 0))...)[:n]
}
