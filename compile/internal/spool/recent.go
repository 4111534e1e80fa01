package spool

import "encoding/binary"

// recentWords remembers the ids of short words. A table uses the same few thousand words for a long
// stretch, and finding a word here needs no call and follows no pointer.
// Each word has one entry that it can be in, and takes that entry from any other word.
type recentWords [1 << recentBits]recentWord

const recentBits = 12

type recentWord struct {
	spelling shortWord
	id       uint32
}

// shortWord is a word of 1 to 16 bytes, as two numbers that may overlap. With the length, they tell it from any other such word:
//
//	word          head        tail
//	fahrradweg    fahrradw    hrradweg
//	hunde         hund        unde
//	der           de          er
type shortWord struct {
	head, tail uint64
	length     uint32
}

// shortWordOf reports false for a word that is empty or too long.
func shortWordOf(word []byte) (short shortWord, ok bool) {
	n := len(word)
	short.length = uint32(n)
	switch order := binary.LittleEndian; {
	case n == 0 || n > 16:
		return short, false
	case n >= 8:
		short.head = order.Uint64(word)
		short.tail = order.Uint64(word[n-8:])
	case n >= 4:
		short.head = uint64(order.Uint32(word))
		short.tail = uint64(order.Uint32(word[n-4:]))
	default:
		short.head = uint64(word[0])<<8 | uint64(word[n/2])
		short.tail = uint64(word[n/2])<<8 | uint64(word[n-1])
	}
	return short, true
}

// entryFor returns the entry that the word is in, if it is in any.
func (r *recentWords) entryFor(word shortWord) *recentWord {
	const spread = 0x9e3779b97f4a7c15
	hash := (word.head*spread + word.tail) * spread
	return &r[hash>>(64-recentBits)]
}
