// Package gramkey spells n-grams as byte strings for the external sort.
//
// A key holds an n-gram's word ids from the last word to the first, each in the
// same number of big-endian bytes. With one byte to a word, and a, b and c
// numbered 1, 2 and 3, the key of "a b c" is 3 2 1. So keys sort by their last
// word first, which is called suffix order, and the two n-grams inside one are
// slices of its key: the suffix "b c" is 3 2, and the context "a b" is 2 1.
package gramkey

import "math/bits"

// Width is the number of bytes that a word takes in a key.
type Width int

// WidthFor returns the width for a vocabulary of the given size.
func WidthFor(words int) Width { return Width(max(1, (bits.Len(uint(words-1))+7)/8)) }

// Size returns the length of the key of an n-gram of the given order.
func (w Width) Size(order int) int { return int(w) * order }

// Append adds an earlier word to a key.
func (w Width) Append(key []byte, word uint32) []byte {
	switch w {
	case 1:
		return append(key, byte(word))
	case 2:
		return append(key, byte(word>>8), byte(word))
	case 3:
		return append(key, byte(word>>16), byte(word>>8), byte(word))
	}
	return append(key, byte(word>>24), byte(word>>16), byte(word>>8), byte(word))
}

// Word returns a word of a key. Word 0 is the n-gram's last.
func (w Width) Word(key []byte, i int) (word uint32) {
	for _, b := range key[w.Size(i):w.Size(i+1)] {
		word = word<<8 | uint32(b)
	}
	return word
}

// First returns the n-gram's first word.
func (w Width) First(key []byte) uint32 { return w.Word(key[len(key)-int(w):], 0) }

// Suffix returns the key of the n-gram without its first word.
func (w Width) Suffix(key []byte) []byte { return key[:len(key)-int(w)] }

// Context returns the key of the n-gram without its last word.
func (w Width) Context(key []byte) []byte { return key[w:] }

// Last returns the key of the n-gram's last word.
func (w Width) Last(key []byte) []byte { return key[:w] }
