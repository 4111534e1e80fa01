package arena

import "slices"

// IDs is the indexes from From up to, but without, To. Their type says what they are indexes of.
type IDs[I ~int32] struct{ From, To I }

// Range is a part of a slice whose elements nothing refers to one by one.
type Range = IDs[int32]

// Len returns the number of indexes.
func (r IDs[I]) Len() int { return int(r.To - r.From) }

// Empty reports whether there are none.
func (r IDs[I]) Empty() bool { return r.From >= r.To }

// Part returns the elements of s in r.
func Part[T any, I ~int32](s []T, r IDs[I]) []T { return s[r.From:r.To] }

// Since returns the range of the elements that s has gained since it had first.
func Since[T any](s []T, first int) Range { return Range{int32(first), int32(len(s))} }

// IDsSince is Since for a slice whose indexes have a type of their own.
func IDsSince[I ~int32, T any](s []T, first int) IDs[I] { return IDs[I]{I(first), I(len(s))} }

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
