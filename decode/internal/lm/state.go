// Package lm scores target fragments with all of a model's language models at once.
//
// A fragment is built from left to right, out of words and finished fragments:
//
//	var f lm.Fragment
//	machine.Word(&f, the)
//	machine.Append(&f, stateOfOldMan)
//
// f.Score is then what "the" and the joint add to the score of "old man", and
// f.State is all that a later rule needs to know of "the old man".
//
// A state has two sides (Heafield et al. 2011). Its prefix is the fragment's first
// words, as far as words to their left could still change their probabilities. Its
// context is the last words, as far as they can matter to the next word. Both are
// as short as the models' n-grams allow, so that many fragments share a state, and
// both are numbered, so that a state is two integers at any order.
package lm

import "cairn/decode/internal/arena"

// State is all that a fragment's neighbours need to know of it. The zero State
// is the state of the empty fragment.
type State struct {
	Left  Left
	Right Context
}

// Key returns a number that identifies the state.
func (s State) Key() uint64 { return arena.Pair(int32(s.Left), int32(s.Right)) }

// Context numbers a context. The empty one is 0.
type Context int32

// Prefix numbers a prefix. The empty one is 0.
type Prefix int32

// Left is a prefix, and whether it is closed. An open prefix is the whole
// fragment, so the next word may lengthen it. A closed one is followed by a word
// that no words on the fragment's left can reach.
type Left int32

const (
	closedBit = 1
	// empty is the left side of a fragment that has no words.
	empty Left = 0
	// Closed is the left side of a fragment that nothing can come before.
	Closed = empty | closedBit
)

func open(p Prefix) Left { return Left(p) << 1 }

func (l Left) prefix() Prefix { return Prefix(l >> 1) }
func (l Left) closed() bool   { return l&closedBit != 0 }
func (l *Left) close()        { *l |= closedBit }

// Fragment is a target string being built from left to right.
type Fragment struct {
	State
	// Score is what the words and joints added so far contribute.
	Score float32
}

// context is what a Context stands for. Contexts form a tree, in which "b c" is
// the parent of "a b c".
type context struct {
	shorter Context // without the oldest word
	word    uint32  // the oldest word
	length  int32
	backoff float32 // weighted, over all models, for exactly this length
}

// prefix is what a Prefix stands for. Prefixes form a tree, in which "a b" is the
// parent of "a b c".
type prefix struct {
	shorter  Prefix // without the last word
	words    int32  // offset in Machine.words
	length   int32
	estimate float32 // the words' score without earlier context
	context  Context // what follows them, without earlier context
}

// prefixWord is a word of a prefix, with the estimate of the prefix up to and including it.
type prefixWord struct {
	id       uint32
	estimate float32
}
