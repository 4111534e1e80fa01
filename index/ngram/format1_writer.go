package ngram

import (
	"cmp"
	"encoding/binary"
	"iter"
	"math"
	"slices"

	"cairn/index/grammar"
)

type slot struct {
	head          uint64 // key and flags; 0 when free
	prob, backoff float32
}

func (e Entry) slot(key uint64) slot {
	s := slot{key &^ flagMask, e.Prob, e.Backoff}
	if e.ExtendsLeft {
		s.head |= extendsLeft
	}
	if e.ExtendsRight || e.Backoff != 0 {
		s.head |= extendsRight
	}
	return s
}

// Builder collects a model in memory, as the one hash table of format version 1.
// A builder's words have ids of their own, in the order in which they were added; the
// first must be <unk>.
//
// Deprecated: Use Writer, whose files are smaller and are read on demand.
type Builder struct {
	Order int
	Words []string

	unigrams []slot
	table    []slot
	used     int
}

// AddWord adds a unigram and returns its id.
func (b *Builder) AddWord(word string, e Entry) uint32 {
	b.Words = append(b.Words, word)
	b.unigrams = append(b.unigrams, e.slot(0))
	return uint32(len(b.Words) - 1)
}

// SetWord replaces a unigram's data.
func (b *Builder) SetWord(id uint32, e Entry) { b.unigrams[id] = e.slot(0) }

func (b *Builder) find(key uint64) *slot {
	if len(b.table) == 0 {
		b.table = make([]slot, 16)
	}
	i := home(key, len(b.table))
	for b.table[i].head != 0 && (b.table[i].head^key)&^flagMask != 0 {
		i++
		if i == len(b.table) {
			i = 0
		}
	}
	return &b.table[i]
}

// AddKey adds an n-gram of two or more words by its key (see Extend). The
// caller vouches for its flags, and that its context and suffix are added too.
func (b *Builder) AddKey(key uint64, e Entry) {
	b.used++
	if 4*b.used > 3*len(b.table) {
		old := b.table
		b.table = make([]slot, 2*len(old))
		for _, s := range old {
			if s.head != 0 {
				*b.find(s.head) = s
			}
		}
	}
	*b.find(key) = e.slot(key)
}

func keyOf(words []uint32) uint64 {
	key := uint64(words[len(words)-1])
	for i := len(words) - 2; i >= 0; i-- {
		key = Extend(key, words[i])
	}
	return key
}

// Add adds an n-gram of two or more words, after all shorter n-grams. A missing
// context or suffix is filled in with its backed-off probability, which changes
// no score. Add reports false, and does nothing, if the n-gram is there already.
func (b *Builder) Add(words []uint32, prob, backoff float32) bool {
	key := keyOf(words)
	if b.find(key).head != 0 {
		return false
	}
	b.link(words)
	b.AddKey(key, Entry{Prob: prob, Backoff: backoff})
	return true
}

// link flags the context and suffix of words as extended, and returns the
// probability that words gets by backing off.
func (b *Builder) link(words []uint32) float32 {
	context := b.ensure(words[:len(words)-1])
	context.head |= extendsRight
	backoff := context.backoff
	suffix := b.ensure(words[1:])
	suffix.head |= extendsLeft
	return backoff + suffix.prob
}

// ensure returns a pointer that is valid until the next addition.
func (b *Builder) ensure(words []uint32) *slot {
	if len(words) == 1 {
		return &b.unigrams[words[0]]
	}
	key := keyOf(words)
	if s := b.find(key); s.head != 0 {
		return s
	}
	b.AddKey(key, Entry{Prob: b.link(words)})
	return b.find(key)
}

// Bytes returns the model's file, after which nothing may be added. ids gives the
// model's id for each vocabulary id. If quantize is not nil, values above the
// unigrams take 8 bits, from the codebooks that it makes.
func (b *Builder) Bytes(ids []uint32, quantize func(iter.Seq[float32]) grammar.Codebook) []byte {
	b.table = slices.DeleteFunc(b.table, func(s slot) bool { return s.head == 0 })
	slices.SortFunc(b.table, func(x, y slot) int { return cmp.Compare(x.head, y.head) })
	size, mask, homes := slotSize, ^uint64(flagMask), len(b.table)+len(b.table)/6
	if quantize != nil {
		size = quantizedSize
		mask = mask &^ codesMask
	}
	// Each n-gram takes its home slot, or else the one after its predecessor's.
	place := func(s slot, next int) int { return max(home(s.head&mask, homes), next) }
	slots := 0
	for _, s := range b.table {
		slots = place(s, slots) + 1
	}
	slots = max(slots, homes)

	le, tableAt := binary.LittleEndian, headerSize+len(b.unigrams)*slotSize
	out := make([]byte, tableAt+slots*size, tableAt+slots*size+4*len(ids))
	for i, v := range []int{b.Order, size, len(b.unigrams), len(ids)} {
		le.PutUint32(out[4*i:], uint32(v))
	}
	le.PutUint64(out[16:], uint64(slots))
	le.PutUint64(out[24:], uint64(homes))
	putFloats := func(at int, values ...float32) {
		for i, v := range values {
			le.PutUint32(out[at+4*i:], math.Float32bits(v))
		}
	}
	var probs, backoffs grammar.Codebook
	if quantize != nil {
		probs = quantize(b.values(func(s slot) float32 { return s.prob }))
		backoffs = quantize(b.values(func(s slot) float32 { return s.backoff }))
		putFloats(codebooksAt, probs...)
		putFloats(codebooksAt+codebookSize, backoffs...)
	}
	for i, s := range b.unigrams {
		le.PutUint64(out[headerSize+i*slotSize:], s.head)
		putFloats(headerSize+i*slotSize+8, s.prob, s.backoff)
	}
	i := -1
	for _, s := range b.table {
		i = place(s, i+1)
		if quantize == nil {
			putFloats(tableAt+i*size+8, s.prob, s.backoff)
		} else {
			s.head = s.head&^codesMask | uint64(probs.Code(s.prob))<<2 | uint64(backoffs.Code(s.backoff))<<10
		}
		le.PutUint64(out[tableAt+i*size:], s.head)
	}
	for _, id := range ids {
		out = le.AppendUint32(out, id)
	}
	return out
}

func (b *Builder) values(of func(slot) float32) iter.Seq[float32] {
	return func(yield func(float32) bool) {
		for _, s := range b.table {
			if !yield(of(s)) {
				return
			}
		}
	}
}
