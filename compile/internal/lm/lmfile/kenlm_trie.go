package lmfile

import (
	"context"
	"math"
	"math/bits"

	"cairn/index/ngram"
)

// A trie binary has, after its header: the words' hashes, the codebooks if it is
// quantised, an array of the unigrams, a bit-packed array for each higher order,
// and the words' spellings. A record's children have one more word on the left,
// and end where the next record's begin.

const (
	// A unigram is a probability, a back-off and its first child.
	unigramSize    = 16
	unigramChildAt = 8
	maxCodeBits    = 25
)

// level is the bit-packed array of one order in a KenLM trie.
type level struct {
	records *part
	count   uint64
	visited uint64
	// A record is a word, its values and the low bits of its first child's index.
	wordBits, probBits, backoffBits, childBits uint64
	// probs and backoffs are the float32 codebooks of a quantised model.
	probs, backoffs []byte
	// highBits lists, for each value of the other bits of a child index, the first
	// record that has it. high is their value in the record that was read last.
	highBits *part
	high     uint64
}

func (l *level) width() uint64 { return l.wordBits + l.probBits + l.backoffBits + l.childBits }

func (l *level) field(record, offset, length uint64) uint64 {
	at := record*l.width() + offset
	return l.records.uint64(at/8) >> (at % 8) & (1<<length - 1)
}

func (l *level) values(record uint64) (e ngram.Entry) {
	if l.probs == nil {
		e.Prob = -math.Float32frombits(uint32(l.field(record, l.wordBits, l.probBits)))
		e.Backoff = math.Float32frombits(uint32(l.field(record, l.wordBits+l.probBits, l.backoffBits)))
		return e
	}
	if l.backoffBits > 0 {
		e.Backoff = float(l.backoffs[4*l.field(record, l.wordBits, l.backoffBits):])
	}
	e.Prob = float(l.probs[4*l.field(record, l.wordBits+l.backoffBits, l.probBits):])
	return e
}

// firstChild must be asked for the records in ascending order.
func (l *level) firstChild(record uint64) uint64 {
	for l.highBits != nil && 8*(l.high+1) < l.highBits.size && l.highBits.uint64(8*(l.high+1)) <= record {
		l.high++
	}
	return l.high<<l.childBits | l.field(record, l.width()-l.childBits, l.childBits)
}

// trieWalk lists the n-grams of a trie, depth first.
type trieWalk struct {
	*kenlm
	levels   []level  // from the bigrams up to the order that is wanted
	ids      []uint32 // the vocabulary's, by KenLM's
	reversed []uint32 // the words on the way to the current record
}

func (k *kenlm) readTrie(ctx context.Context) {
	words := k.take(8 + 8*k.counts[0]).uint64(0)
	levels := make([]level, len(k.counts)-1)
	for i := range levels {
		levels[i] = level{count: k.counts[i+1], wordBits: uint64(bits.Len64(k.counts[0])), probBits: 31, backoffBits: 32}
	}
	top := len(levels) - 1
	levels[top].backoffBits = 0
	if k.kind&1 != 0 {
		k.takeCodebooks(levels)
	}
	unigrams := k.take(unigramSize * (k.counts[0] + 2))
	for i := range levels {
		l := &levels[i]
		if i < top {
			k.takeChildPointers(l, k.counts[i+2])
		}
		l.records = k.take(((l.count+1)*l.width()+7)/8 + 8)
	}
	w := &trieWalk{kenlm: k, levels: levels[:k.model.Order-1]}
	w.ids = k.readWords(min(words, k.counts[0])+1, func(id uint64) ngram.Entry {
		record := unigrams.bytes(id*unigramSize, unigramSize)
		return ngram.Entry{Prob: float(record), Backoff: float(record[4:])}
	})
	for own, id := range w.ids {
		at := uint64(own)*unigramSize + unigramChildAt
		w.reversed = append(w.reversed[:0], id)
		w.addChildren(ctx, unigrams.uint64(at), unigrams.uint64(at+unigramSize))
	}
}

func (k *kenlm) takeCodebooks(levels []level) {
	head := k.take(8).bytes(0, 8)
	probBits := uint64(head[1])
	backoffBits := uint64(head[2])
	if probBits > maxCodeBits || backoffBits > maxCodeBits {
		k.fail(errKenLM)
		return
	}
	for i := range levels {
		l := &levels[i]
		l.probBits = probBits
		l.probs = k.takeBytes(4 << probBits)
		if i < len(levels)-1 {
			l.backoffBits = backoffBits
			l.backoffs = k.takeBytes(4 << backoffBits)
		}
	}
}

// takeChildPointers sizes a level's child indexes. The array types move as many
// high bits into a table as saves the most space, up to a stated maximum.
func (k *kenlm) takeChildPointers(l *level, children uint64) {
	needed := bits.Len64(children)
	l.childBits = uint64(needed)
	if k.kind < arrayTrie {
		return
	}
	padding := k.padding()
	mostMoved := int(k.take(padding+8).bytes(0, 2)[1])
	least := int64(math.MaxInt64)
	for moved := 0; moved <= min(needed, mostMoved); moved++ {
		size := 64*int64(children>>(needed-moved)) - int64(l.count+1)*int64(moved)
		if size < least {
			least = size
			l.childBits = uint64(needed - moved)
		}
	}
	l.highBits = k.take(8 * (children>>l.childBits + 1))
	k.take(7 - padding)
}

// addChildren adds the records from first up to end, which extend the current
// n-gram by a word on the left, and their descendants.
func (w *trieWalk) addChildren(ctx context.Context, first, end uint64) {
	length := len(w.reversed)
	if length > len(w.levels) || first >= end {
		return
	}
	l := &w.levels[length-1]
	if first < l.visited || end > l.count {
		w.fail(errKenLM)
		return
	}
	l.visited = end
	for record := first; record < end && w.goOn(ctx); record++ {
		word := l.field(record, 0, l.wordBits)
		if word >= uint64(len(w.ids)) {
			w.fail(errKenLM)
			return
		}
		w.reversed = append(w.reversed[:length], w.ids[word])
		e := w.checked(l.values(record))
		w.fail(w.model.Collectors[0].Add(w.reversed, e.Prob, e.Backoff, 0))
		if length < len(w.levels) {
			w.addChildren(ctx, l.firstChild(record), l.firstChild(record+1))
		}
	}
}
