// Package wordpair maps a source and a target word to a value. Its table is one array with no
// pointers, in which a lookup is one cache miss. That lookup is most of an aligner's time.
package wordpair

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"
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
	// MostBytes, if above 0, is a size that the table grows to exactly, and grows past only when Room has run out.
	MostBytes int64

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

// Find returns a key's value, or nil.
func (t *Table[V]) Find(key Key) *V {
	if t.used == 0 {
		return nil
	}
	if s := t.find(key.packed()); s.key != 0 {
		return &s.value
	}
	return nil
}

func (t *Table[V]) mostSlots() int { return int(t.MostBytes / int64(unsafe.Sizeof(slot[V]{}))) }

// Room returns how many more keys fit within MostBytes.
func (t *Table[V]) Room() int { return t.mostSlots()*3/4 - t.used }

// Clear removes all keys, and keeps the memory.
func (t *Table[V]) Clear() {
	clear(t.slots)
	t.used = 0
}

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
	size := 64 + len(old)*3/2
	// The sizes on the way are MostBytes halved again and again, so the last step needs only half as much besides.
	for halved := t.mostSlots(); halved >= 64+len(old); halved /= 2 {
		size = halved
	}
	t.slots = make([]slot[V], size)
	for _, s := range old {
		if s.key != 0 {
			*t.find(s.key) = s
		}
	}
}

// Part yields the keys and values of one of some parts of the table, counted from 0.
func (t *Table[V]) Part(part, parts int) iter.Seq2[Key, *V] {
	return func(yield func(Key, *V) bool) {
		slots := t.slots[len(t.slots)*part/parts : len(t.slots)*(part+1)/parts]
		for i := range slots {
			if s := &slots[i]; s.key != 0 && !yield(s.key.unpacked(), &s.value) {
				return
			}
		}
	}
}

// Drain yields the keys in order. The table must be cleared afterwards.
func (t *Table[V]) Drain(yield func(Key) bool) {
	filled := slices.DeleteFunc(t.slots, func(s slot[V]) bool { return s.key == 0 })
	slices.SortFunc(filled, func(a, b slot[V]) int { return cmp.Compare(a.key, b.key) })
	for _, s := range filled {
		if !yield(s.key.unpacked()) {
			return
		}
	}
}

// Bytes returns the memory that the table takes.
func (t *Table[V]) Bytes() int64 { return int64(len(t.slots)) * int64(unsafe.Sizeof(slot[V]{})) }
