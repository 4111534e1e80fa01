package lmfile

import (
	"encoding/binary"
	"math"
	"math/bits"
	"sort"

	"cairn/index/ngram"
)

// level is the bit-packed array of one order in a KenLM trie.
type level struct {
	records []byte
	count   uint64
	visited uint64
	// A record is a word, its values and the low bits of its first child's index.
	wordBits, probBits, backoffBits, childBits uint64
	// probs and backoffs are the float32 codebooks of a quantised model.
	probs, backoffs []byte
	// highBits lists, for each value of the other bits of a child index, the
	// first record that has it.
	highBits []byte
}

func (l *level) width() uint64 { return l.wordBits + l.probBits + l.backoffBits + l.childBits }

func (l *level) field(record, offset, length uint64) uint64 {
	at := record*l.width() + offset
	return binary.LittleEndian.Uint64(l.records[at/8:]) >> (at % 8) & (1<<length - 1)
}

func (l *level) values(record uint64) (prob, backoff float32) {
	if l.probs == nil {
		prob = -math.Float32frombits(uint32(l.field(record, l.wordBits, l.probBits)))
		return prob, math.Float32frombits(uint32(l.field(record, l.wordBits+l.probBits, l.backoffBits)))
	}
	if l.backoffBits > 0 {
		backoff = float(l.backoffs[4*l.field(record, l.wordBits, l.backoffBits):])
	}
	return float(l.probs[4*l.field(record, l.wordBits+l.backoffBits, l.probBits):]), backoff
}

func (l *level) firstChild(record uint64) uint64 {
	high := sort.Search(len(l.highBits)/8, func(i int) bool { return binary.LittleEndian.Uint64(l.highBits[8*i:]) > record })
	return uint64(max(high-1, 0))<<l.childBits | l.field(record, l.width()-l.childBits, l.childBits)
}

func (k *kenlm) trie() bool {
	vocabulary := k.take(8 + 8*k.counts[0])
	levels := make([]level, len(k.counts)-1)
	for i := range levels {
		levels[i] = level{count: k.counts[i+1], wordBits: uint64(bits.Len64(k.counts[0])), probBits: 31, backoffBits: 32}
	}
	top := len(levels) - 1
	levels[top].backoffBits = 0
	if k.kind&1 != 0 {
		head := k.take(8)
		if k.short || head[1] > 25 || head[2] > 25 {
			return false
		}
		for i := range levels {
			l := &levels[i]
			l.probBits, l.probs = uint64(head[1]), k.take(4<<head[1])
			if i < top {
				l.backoffBits, l.backoffs = uint64(head[2]), k.take(4<<head[2])
			}
		}
	}
	unigrams := k.take(16 * (k.counts[0] + 2))
	for i := range levels {
		l := &levels[i]
		if i < top {
			k.childPointers(l, k.counts[i+2])
		}
		l.records = k.take(((l.count+1)*l.width()+7)/8 + 8)
	}
	if k.short {
		return false
	}
	words, ok := k.words(min(binary.LittleEndian.Uint64(vocabulary), k.counts[0]) + 1)
	for i, word := range words {
		record := unigrams[16*i:]
		from, to := binary.LittleEndian.Uint64(record[8:]), binary.LittleEndian.Uint64(record[24:])
		k.model.AddWord(string(word), k.checked(trieEntry(float(record), float(record[4:]), from < to)))
		ok = ok && k.addChildren(levels[:k.model.Order-1], uint64(i), from, to)
	}
	return ok
}

// childPointers sizes a level's child indexes. The array types move as many
// high bits into a table as saves the most space, up to a stated maximum.
func (k *kenlm) childPointers(l *level, children uint64) {
	needed := bits.Len64(children)
	if l.childBits = uint64(needed); k.kind < arrayTrie || k.short || k.at+2 > uint64(len(k.data)) {
		return
	}
	least := int64(math.MaxInt64)
	for moved := 0; moved <= min(needed, int(k.data[k.at+1])); moved++ {
		if size := 64*int64(children>>(needed-moved)) - int64(l.count+1)*int64(moved); size < least {
			least, l.childBits = size, uint64(needed-moved)
		}
	}
	padding := -k.at & 7
	k.take(padding + 8)
	l.highBits = k.take(8 * (children>>l.childBits + 1))
	k.take(7 - padding)
}

func trieEntry(prob, backoff float32, hasChildren bool) ngram.Entry {
	return ngram.Entry{Prob: prob, Backoff: backoff, ExtendsLeft: hasChildren, ExtendsRight: !math.Signbit(float64(backoff))}
}

// addChildren adds records from to to of the first level, which extend the
// n-gram with the given key by a word on the left, and their descendants.
func (k *kenlm) addChildren(levels []level, key, from, to uint64) bool {
	if len(levels) == 0 || from >= to {
		return true
	}
	l := &levels[0]
	if from < l.visited || to > l.count {
		return false
	}
	l.visited = to
	for record := from; record < to; record++ {
		var first, end uint64
		if len(levels) > 1 {
			first, end = l.firstChild(record), l.firstChild(record+1)
		}
		prob, backoff := l.values(record)
		longer := ngram.Extend(key, uint32(l.field(record, 0, l.wordBits)))
		k.model.AddKey(longer, k.checked(trieEntry(prob, backoff, first < end)))
		if !k.addChildren(levels[1:], longer, first, end) {
			return false
		}
	}
	return true
}
