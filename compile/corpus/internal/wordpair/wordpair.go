// Package wordpair maps a source and a target word to a value. Its table is one array with no
// pointers, in which a lookup is one cache miss. That lookup is most of an aligner's time.
package wordpair

import (
	"iter"
	"math/bits"
	"unsafe"
)

// Key is two word ids.
type Key struct{ Source, Target uint32 }

// packedKey is a Key as one number that is never 0, which marks a free slot.
type packedKey uint64

func (k Key) packed() packedKey   { return (packedKey(k.Source)<<32 | packedKey(k.Target)) + 1 }
func (k packedKey) unpacked() Key { return Key{uint32((k - 1) >> 32), uint32(k - 1)} }

type slot[V any] struct {
	key   packedKey
	value V
}

// Table is a hash table whose zero value is empty. While nothing is added, it is safe for concurrent use.
type Table[V any] struct {
	slots []slot[V]
	used  int
}

// find returns the slot that has a key, or the free one where it belongs.
func (t *Table[V]) find(key packedKey) *slot[V] {
	const goldenRatio = 0x9e3779b97f4a7c15
	at, _ := bits.Mul64(uint64(key)*goldenRatio, uint64(len(t.slots)))
	for t.slots[at].key != key && t.slots[at].key != 0 {
		at++
		if at == uint64(len(t.slots)) {
			at = 0
		}
	}
	return &t.slots[at]
}

// Get returns the value of a key that has been added.
func (t *Table[V]) Get(key Key) *V { return &t.find(key.packed()).value }

// Add returns a key's value, which is zero if the key is new. Values move when a key is added.
func (t *Table[V]) Add(key Key) *V {
	if 4*t.used >= 3*len(t.slots) {
		t.grow()
	}
	s := t.find(key.packed())
	if s.key == 0 {
		s.key = key.packed()
		t.used++
	}
	return &s.value
}

func (t *Table[V]) grow() {
	old := t.slots
	t.slots = make([]slot[V], 64+len(old)*3/2)
	for _, s := range old {
		if s.key != 0 {
			*t.find(s.key) = s
		}
	}
}

// All yields every key with its value.
func (t *Table[V]) All() iter.Seq2[Key, *V] {
	return func(yield func(Key, *V) bool) {
		for i := range t.slots {
			if s := &t.slots[i]; s.key != 0 && !yield(s.key.unpacked(), &s.value) {
				return
			}
		}
	}
}

// Bytes returns the memory that the table takes.
func (t *Table[V]) Bytes() int64 { return int64(len(t.slots)) * int64(unsafe.Sizeof(slot[V]{})) }
