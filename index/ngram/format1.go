package ngram

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"cairn/store"
)

// This file reads the layout of format version 1: one hash table, used in place
// in a mapped file.

const (
	headerSize    = 4096
	codebooksAt   = 32
	codebookSize  = 256 * 4
	slotSize      = 16
	quantizedSize = 8
)

// The low bits of a slot's key are flags.
const (
	extendsLeft  = 1 // a longer n-gram ends with this one
	extendsRight = 2 // a longer n-gram starts with this one, or its back-off is not 0
	flagMask     = extendsLeft | extendsRight
	codesMask    = 0xffff << 2 // where a quantised slot keeps its two codes
)

func home(key uint64, slots int) int {
	hi, _ := bits.Mul64(key&^flagMask, uint64(slots))
	return int(hi)
}

type mappedModel struct {
	file            *store.Mapping
	order           int
	unigrams, homes int
	words           int
	tableAt, idsAt  int
	slotSize        int
	keyMask         uint64
}

func openMapped(file *store.Mapping) (*mappedModel, error) {
	bad := errors.New("a language model's header does not fit its file")
	data := file.Data
	if len(data) < headerSize || !file.Intact(0) {
		return nil, bad
	}
	field := func(i int) int { return int(binary.LittleEndian.Uint32(data[4*i:])) }
	m := &mappedModel{file: file, order: field(0), slotSize: field(1), unigrams: field(2), words: field(3), keyMask: ^uint64(flagMask)}
	slots, homes := binary.LittleEndian.Uint64(data[16:]), binary.LittleEndian.Uint64(data[24:])
	if m.slotSize == quantizedSize {
		m.keyMask &^= codesMask
	} else if m.slotSize != slotSize {
		return nil, bad
	}
	if m.order < 1 || m.order > MaxOrder || m.unigrams == 0 || homes > slots || slots > uint64(len(data)) {
		return nil, bad
	}
	m.homes = int(homes)
	m.tableAt = headerSize + m.unigrams*slotSize
	m.idsAt = m.tableAt + int(slots)*m.slotSize
	if m.idsAt+4*m.words != len(data) {
		return nil, bad
	}
	return m, nil
}

// id returns the model's own id for a vocabulary id; 0 is <unk>.
func (m *mappedModel) id(word uint32) uint32 {
	at := m.idsAt + 4*int(word)
	if int(word) >= m.words || !m.file.Intact(at) {
		return 0
	}
	return min(binary.LittleEndian.Uint32(m.file.Data[at:]), uint32(m.unigrams-1))
}

func (m *mappedModel) float(at int) float32 {
	return math.Float32frombits(binary.LittleEndian.Uint32(m.file.Data[at:]))
}

// find returns the offset and first eight bytes of key's slot, or 0, 0. Keys are
// in ascending order, so a miss ends as early as a hit and the table can be
// nearly full.
func (m *mappedModel) find(key uint64) (at int, head uint64) {
	key &= m.keyMask
	for at = m.tableAt + home(key, m.homes)*m.slotSize; at < m.idsAt && m.file.Intact(at); at += m.slotSize {
		head = binary.LittleEndian.Uint64(m.file.Data[at:])
		if head&m.keyMask == key {
			return at, head
		} else if head == 0 || head > key {
			break
		}
	}
	return 0, 0
}

// lookup is Model.Lookup. Most matches are short, so touching every order's slot
// in advance costs more than it saves.
func (m *mappedModel) lookup(context []uint32, word uint32, backoffs *[MaxOrder]float32) Match {
	key := uint64(m.id(word))
	at := headerSize + int(key)*slotSize
	if !m.file.Intact(at) {
		return Match{Length: 1}
	}
	head := binary.LittleEndian.Uint64(m.file.Data[at:])
	match := Match{Prob: m.float(at + 8), Length: 1, Context: int(head&extendsRight) / extendsRight}
	backoffs[0] = m.float(at + 12)
	for _, w := range context[:min(len(context), m.order-1)] {
		if head&extendsLeft == 0 {
			break
		}
		key = Extend(key, m.id(w))
		at, longer := m.find(key)
		if at == 0 {
			break
		}
		head = longer
		if m.slotSize == slotSize {
			match.Prob = m.float(at + 8)
			backoffs[match.Length] = m.float(at + 12)
		} else {
			match.Prob = m.float(codebooksAt + 4*int(byte(head>>2)))
			backoffs[match.Length] = m.float(codebooksAt + codebookSize + 4*int(byte(head>>10)))
		}
		match.Length++
		if head&extendsRight != 0 {
			match.Context = match.Length
		}
	}
	match.Context = min(match.Context, m.order-1)
	match.ExtendsLeft = head&extendsLeft != 0
	return match
}
