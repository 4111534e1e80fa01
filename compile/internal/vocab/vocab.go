// Package vocab numbers strings. A Table needs about 12 bytes for each string
// besides its spelling, a fifth of what a map and a slice would, and holds no
// pointers for the collector to follow.
package vocab

import (
	"hash/maphash"
	"strings"

	"cairn/index/grammar"
)

// The spellings of the reserved words.
const (
	Unknown = "<unk>"
	Begin   = "<s>"
	End     = "</s>"
)

const (
	firstSlots = 64
	// pageBits sets how many consecutive ids keep their spellings together. Pages
	// spare a growing table from copying all of its text.
	pageBits = 12
	pageIDs  = 1 << pageBits
)

// Table gives ids from 0 to strings, in the order in which they are added. Its
// zero value is empty. While nothing is added it is safe for concurrent use.
type Table struct {
	pages []*page
	count uint32
	bytes int64 // of all spellings

	seed maphash.Seed
	// slots is an open-addressed hash table of ids plus 1; 0 marks a free slot.
	slots []uint32
}

type page struct {
	text strings.Builder
	// The spelling of the page's i-th id is text[starts[i]:starts[i+1]].
	starts [pageIDs + 1]uint32
}

// Reserved returns a table of the words that every vocabulary starts with.
func Reserved() *Table {
	t := &Table{}
	for _, word := range []string{grammar.Unknown: Unknown, grammar.Begin: Begin, grammar.End: End} {
		t.Add([]byte(word))
	}
	return t
}

// Len returns the number of strings.
func (t *Table) Len() int { return int(t.count) }

// Bytes returns the memory that the table takes.
func (t *Table) Bytes() int64 { return t.bytes + 4*int64(t.count) + 4*int64(len(t.slots)) }

// Word returns the string that has the given id.
func (t *Table) Word(id uint32) string {
	p := t.pages[id>>pageBits]
	i := id % pageIDs
	return p.text.String()[p.starts[i]:p.starts[i+1]]
}

// Words returns all the strings, by id.
func (t *Table) Words() []string {
	words := make([]string, t.count)
	for id := range t.count {
		words[id] = t.Word(id)
	}
	return words
}

// ID returns the id of word.
func (t *Table) ID(word []byte) (id uint32, ok bool) {
	if t.count == 0 {
		return 0, false
	}
	slot := *t.find(word)
	if slot == 0 {
		return 0, false
	}
	return slot - 1, true
}

// Add returns the id of word, which it first adds if word is new.
func (t *Table) Add(word []byte) uint32 {
	if 3*int64(t.count) >= 2*int64(len(t.slots)) {
		t.grow()
	}
	slot := t.find(word)
	if *slot == 0 {
		t.store(word)
		*slot = t.count
	}
	return *slot - 1
}

func (t *Table) store(word []byte) {
	i := t.count % pageIDs
	if i == 0 {
		t.pages = append(t.pages, &page{})
	}
	p := t.pages[len(t.pages)-1]
	p.text.Write(word)
	p.starts[i+1] = uint32(p.text.Len())
	t.count++
	t.bytes += int64(len(word))
}

// find returns the slot that holds word, or else the free one where it belongs.
func (t *Table) find(word []byte) *uint32 {
	mask := uint64(len(t.slots) - 1)
	for i := maphash.Bytes(t.seed, word); ; i++ {
		slot := &t.slots[i&mask]
		if *slot == 0 || t.Word(*slot-1) == string(word) {
			return slot
		}
	}
}

func (t *Table) grow() {
	t.seed = maphash.MakeSeed()
	t.slots = make([]uint32, max(firstSlots, 2*len(t.slots)))
	mask := uint64(len(t.slots) - 1)
	for id := range t.count {
		i := maphash.String(t.seed, t.Word(id))
		for t.slots[i&mask] != 0 {
			i++
		}
		t.slots[i&mask] = id + 1
	}
}
