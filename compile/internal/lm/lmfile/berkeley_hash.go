package lmfile

import (
	"math"

	"cairn/compile/internal/java"
	"cairn/index/ngram"
)

// hashTables is BerkeleyLM's usual form. Each word owns a run of a table's slots, and the runs are in order
// of word. A slot is a key and a rank. The key is 0 if the slot is empty, and otherwise 1 more than the parent's
// slot. The rank is a place in a list of all the different values.
type hashTables struct {
	*berkeley
	tables    java.Value
	unigrams  slotArray
	rankWidth uint64
	// valuesByRank has a back-off's bits above a probability's.
	valuesByRank *part
}

func newHashTables(b *berkeley, tables, values java.Value) *hashTables {
	return &hashTables{
		berkeley: b, tables: tables, unigrams: b.slotArray(values.Field("valueRanks").Item(0)),
		rankWidth: uint64(values.Field("valueWidth").Number), valuesByRank: b.lookupArray(values.Field("probsAndBackoffsForRank")),
	}
}

func (h *hashTables) wordIsFirst() bool { return h.tables.Field("reversed").Number != 0 }

func (h *hashTables) valuesAt(table slotArray, slot, offset uint64) ngram.Entry {
	both := h.valuesByRank.javaLong(table.field(slot, offset, h.rankWidth))
	return ngram.Entry{Prob: math.Float32frombits(uint32(both)), Backoff: math.Float32frombits(uint32(both >> 32))}
}

func (h *hashTables) unigram(word uint64) ngram.Entry { return h.valuesAt(h.unigrams, word, 0) }

// runStarts returns a function that gives the first slot of a word's run. All the orders share one array of
// such numbers, word by word. If they fit, there are two in each long, the earlier in the low half.
func (h *hashTables) runStarts(table java.Value) func(word uint64) uint64 {
	starts := h.array(table.Field("wordRanges"))
	orders := uint64(table.Field("maxNgramOrder").Number)
	place := uint64(table.Field("ngramOrder").Number) - 1
	if table.Field("fitsInInt").Number == 0 {
		return func(word uint64) uint64 { return starts.javaLong(word*orders + place) }
	}
	return func(word uint64) uint64 {
		index := word*orders + place
		return starts.javaLong(index/2) >> (index % 2 * 32) & math.MaxUint32
	}
}

func (h *hashTables) eachEntry(order int, visit func(berkeleyEntry) bool) {
	table := h.tables.Field("implicitMaps").Item(order - 2)
	slots := h.slotArray(table.Field("keys"))
	startOf := h.runStarts(table)
	words := uint64(table.Field("numWords").Number)
	var word uint64
	var filled int64
	for slot := uint64(0); slot < slots.slots && h.err == nil; slot++ {
		key := slots.field(slot, 0, slots.keyWidth)
		if key == 0 {
			continue
		}
		for word+1 < words && word < uint64(len(h.ids)) && startOf(word+1) <= slot {
			word++
		}
		filled++
		if !visit(berkeleyEntry{slot: slot, parent: key - 1, word: word, Entry: h.valuesAt(slots, slot, slots.keyWidth)}) {
			return
		}
	}
	if table.Class() == "" || filled != table.Field("numFilled").Number {
		h.fail(errBerkeley)
	}
}
