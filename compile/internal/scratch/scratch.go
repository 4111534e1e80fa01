// Package scratch makes the memory that a thread writes for every rule. Go's allocator puts small
// slices side by side, so the slices of two threads could share a line of the processor's cache, and
// each write would then stall the other thread. These slices fill whole lines.
package scratch

import "cairn/index/grammar"

// Slice returns an empty slice.
func Slice[T any]() []T { return make([]T, 0, 128) }

// Rule returns an empty rule that is made of such slices.
func Rule() grammar.Rule {
	return grammar.Rule{
		Source: Slice[grammar.Symbol](), Target: Slice[grammar.Symbol](), Dense: Slice[float32](),
		Sparse: Slice[grammar.Value](), Links: Slice[grammar.Link](), Estimates: Slice[float32](),
	}
}
