package lmfile

import (
	"context"
	"encoding/binary"
	"math"

	"cairn/index/ngram"
)

// A probing binary has, after its header: a hash table of the words, an array of
// the unigrams, a hash table for each higher order, and the words' spellings. A
// slot of an order's table is a hash, or 0 if it is free, and then the values.

const (
	hashSize     = 8
	wordSlotSize = 12
)

// probingEntry undoes the flags that KenLM keeps in sign bits.
func probingEntry(values []byte) ngram.Entry {
	prob := float64(float(values))
	e := ngram.Entry{Prob: -float32(math.Abs(prob))}
	if len(values) > 4 { // the highest order has only a probability
		e.Backoff = float(values[4:])
		e.ExtendsLeft = !math.Signbit(prob)
		e.ExtendsRight = !math.Signbit(float64(e.Backoff))
	}
	return e
}

func (k *kenlm) readProbing(ctx context.Context) {
	multiplier := float(k.header[multiplierAt:])
	if !(multiplier >= 1 && multiplier < 1000) {
		k.fail(errKenLM)
		return
	}
	slots := func(count uint64) uint64 { return max(count+1, uint64(multiplier*float32(count))) }
	valuesSize := func(order int) uint64 {
		switch {
		case order == len(k.counts):
			return 4
		case k.kind == probingRest:
			return 12 // with a rest cost, which is not used
		}
		return 8
	}

	words := k.take(8).uint64(0) >> 32 // the low half is a version
	k.take(wordSlotSize * slots(k.counts[0]))
	unigrams := k.take((k.counts[0] + 1) * valuesSize(1))
	tables := make([]*part, len(k.counts)+1) // by order
	for order := 2; order <= len(k.counts); order++ {
		tables[order] = k.take((hashSize + valuesSize(order)) * slots(k.counts[order-1]))
	}
	k.readWords(min(words, k.counts[0]+1), func(id uint64) ngram.Entry {
		e := probingEntry(unigrams.bytes(id*valuesSize(1), valuesSize(1)))
		e.ExtendsLeft = e.ExtendsLeft || id == 0 // KenLM sets no flag for an <unk> that it adds
		return e
	})
	for order := 2; order <= k.model.Order; order++ {
		slotSize := hashSize + valuesSize(order)
		for at := uint64(0); at < tables[order].size && k.goOn(ctx); at += slotSize {
			slot := tables[order].bytes(at, slotSize)
			if hash := binary.LittleEndian.Uint64(slot); hash != 0 {
				k.fail(k.model.Collectors[0].AddHashed(order, hash, k.checked(probingEntry(slot[hashSize:]))))
			}
		}
	}
}
