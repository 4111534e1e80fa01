package arena

import "math/bits"

// Table is an open-addressed map from uint64 to int32 that resets in constant
// time. Its zero value is empty.
//
// After a reset it uses only the front of its memory, until it needs more. A few keys
// spread over a large table would each miss the processor's cache.
type Table struct {
	slots      []slot
	moving     []slot // scratch
	shift      uint8
	used       int
	generation uint32
}

type slot struct {
	key        uint64
	value      int32
	generation uint32 // the slot is free unless this is the table's
}

// Pair makes one key of two numbers.
func Pair[A, B ~int | ~int32 | ~uint32](a A, b B) uint64 {
	return uint64(uint32(a))<<32 | uint64(uint32(b))
}

// Mix spreads a key's entropy into its high bits.
func Mix(key uint64) uint64 { return (key ^ key>>29) * 0x9e3779b97f4a7c15 }

const slotsAfterReset = 1 << 10

// Reset empties the table.
func (t *Table) Reset() {
	t.used = 0
	t.generation++
	if t.generation == 0 { // old slots could now pass for new slots
		t.slots = nil
	}
	if len(t.slots) > slotsAfterReset {
		t.resize(slotsAfterReset)
	}
}

func (t *Table) find(key uint64) *slot {
	for i := Mix(key) >> t.shift; ; i = (i + 1) & uint64(len(t.slots)-1) {
		if s := &t.slots[i]; s.generation != t.generation || s.key == key {
			return s
		}
	}
}

// Get returns the value of key.
func (t *Table) Get(key uint64) (int32, bool) {
	if t.used == 0 {
		return 0, false
	}
	s := t.find(key)
	return s.value, s.generation == t.generation
}

// Intern returns the value of key, which it first sets to fresh if key is new.
func (t *Table) Intern(key uint64, fresh int32) (value int32, added bool) {
	if 2*t.used >= len(t.slots) {
		t.grow()
	}
	s := t.find(key)
	if s.generation == t.generation {
		return s.value, false
	}
	*s = slot{key, fresh, t.generation}
	t.used++
	return fresh, true
}

// InternID is Table.Intern for values that have a type of their own.
func InternID[I ~int32](t *Table, key uint64, fresh I) (id I, added bool) {
	value, added := t.Intern(key, int32(fresh))
	return I(value), added
}

// resize changes the number of slots, which is a power of 2, and moves no keys.
func (t *Table) resize(n int) {
	if n > cap(t.slots) {
		t.slots = make([]slot, n)
	}
	t.slots = t.slots[:n]
	t.shift = uint8(bits.LeadingZeros64(uint64(n)) + 1)
}

func (t *Table) grow() {
	old := t.slots
	generation := t.generation
	n := max(64, 2*len(old))
	if n <= cap(old) { // then the keys are in the way of each other
		n = min(2*n, cap(old))
		t.moving = append(t.moving[:0], old...)
		old = t.moving
	}
	t.generation++
	if t.generation == 0 {
		t.slots = nil
		t.generation = 1
	}
	t.resize(n)
	for _, s := range old {
		if s.generation == generation {
			*t.find(s.key) = slot{s.key, s.value, t.generation}
		}
	}
}
