// Package ngram stores a back-off n-gram model as one hash table that is used
// in place, from a mapped file. docs/format.md describes the layout.
package ngram

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"cairn/index/grammar"
	"cairn/store"
)

// MaxOrder is the highest order supported.
const MaxOrder = 16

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

// Extend returns the key of an n-gram with one more word on its left. A
// unigram's key is its word's id. This is KenLM's hash, because KenLM's probing
// files hold their n-grams' keys but not their words.
func Extend(key uint64, word uint32) uint64 {
	return key*8978948897894561157 ^ (uint64(word)+1)*17894857484156487943
}

func home(key uint64, slots int) int {
	hi, _ := bits.Mul64(key&^flagMask, uint64(slots))
	return int(hi)
}

// Model is an n-gram model over a Cairn vocabulary. It is safe for concurrent
// use. Where its file is damaged it gives arbitrary scores, and the store that
// mapped the file then reports the damage.
type Model struct {
	file            *store.Mapping
	order           int
	unigrams, homes int
	words           int
	tableAt, idsAt  int
	slotSize        int
	keyMask         uint64
}

// Open returns the model that file holds.
func Open(file *store.Mapping) (*Model, error) {
	bad := errors.New("a language model's header does not fit its file")
	data := file.Data
	if len(data) < headerSize || !file.Intact(0) {
		return nil, bad
	}
	field := func(i int) int { return int(binary.LittleEndian.Uint32(data[4*i:])) }
	m := &Model{file: file, order: field(0), slotSize: field(1), unigrams: field(2), words: field(3), keyMask: ^uint64(flagMask)}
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

// Order returns the length of the longest n-grams.
func (m *Model) Order() int { return m.order }

// id returns the model's own id for a vocabulary id; 0 is <unk>.
func (m *Model) id(word uint32) uint32 {
	at := m.idsAt + 4*int(word)
	if int(word) >= m.words || !m.file.Intact(at) {
		return 0
	}
	return min(binary.LittleEndian.Uint32(m.file.Data[at:]), uint32(m.unigrams-1))
}

// Knows reports whether the model has a word other than as <unk>.
func (m *Model) Knows(word uint32) bool { return m.id(word) != 0 }

func (m *Model) float(at int) float32 {
	return math.Float32frombits(binary.LittleEndian.Uint32(m.file.Data[at:]))
}

// find returns the offset and first eight bytes of key's slot, or 0, 0. Keys are
// in ascending order, so a miss ends as early as a hit and the table can be
// nearly full.
func (m *Model) find(key uint64) (at int, head uint64) {
	key &= m.keyMask
	for at = m.tableAt + home(key, m.homes)*m.slotSize; at < m.idsAt && m.file.Intact(at); at += m.slotSize {
		if head = binary.LittleEndian.Uint64(m.file.Data[at:]); head&m.keyMask == key {
			return at, head
		} else if head == 0 || head > key {
			break
		}
	}
	return 0, 0
}

// Match describes the longest n-gram that ends a word sequence.
type Match struct {
	// Prob is its log10 probability. The caller adds the back-offs of the
	// contexts with Length or more words.
	Prob   float32
	Length int
	// Context is how many last words can matter to the next word.
	Context int
	// ExtendsLeft reports whether some longer n-gram ends with this one.
	ExtendsLeft bool
}

// Lookup matches word after context, whose most recent word comes first. It
// sets backoffs[k-1] to the back-off of the matching k-gram. Most matches are
// short, so touching every order's slot in advance costs more than it saves.
func (m *Model) Lookup(context []uint32, word uint32, backoffs *[MaxOrder]float32) Match {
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
		if head = longer; m.slotSize == slotSize {
			match.Prob, backoffs[match.Length] = m.float(at+8), m.float(at+12)
		} else {
			match.Prob = m.float(codebooksAt + 4*int(byte(head>>2)))
			backoffs[match.Length] = m.float(codebooksAt + codebookSize + 4*int(byte(head>>10)))
		}
		if match.Length++; head&extendsRight != 0 {
			match.Context = match.Length
		}
	}
	match.Context = min(match.Context, m.order-1)
	match.ExtendsLeft = head&extendsLeft != 0
	return match
}

// Score returns the log10 probability of the words of target. Each run of words
// starts with no context, and <s> serves as context only.
func (m *Model) Score(target []grammar.Symbol) float64 {
	var (
		context  [MaxOrder]uint32
		backoffs [2][MaxOrder]float32
		length   int
		total    float64
	)
	for i, s := range target {
		if s.Kind() != grammar.Word || s.ID() == grammar.Begin {
			if length = 0; s.Kind() != grammar.Word {
				continue
			}
		}
		match := m.Lookup(context[:length], s.ID(), &backoffs[i&1])
		if s.ID() != grammar.Begin {
			total += float64(match.Prob)
			for k := match.Length; k <= length; k++ {
				total += float64(backoffs[1-i&1][k-1])
			}
		}
		copy(context[1:], context[:length])
		context[0], length = s.ID(), match.Context
	}
	return total
}
