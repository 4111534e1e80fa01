package lmfile

import (
	"cairn/compile/internal/java"
	"cairn/index/ngram"
)

// compressedTables is BerkeleyLM's smaller form. An order's entries are sorted by word and then by
// parent, and an entry's slot is its place in that order. They are stored in blocks of some longs,
// whose bits are read from the high end:
//
//	block = key(64 bits) length(16 bits) slot bit(words change) ranks later* padding
//	key   = the first entry's word, above its parent
//	later = (word's increase, if words change) (the parent if the word rose, or else its increase) ranks
//	ranks = the probability's (the back-off's, except in the highest order)
//
// The length counts the bits after it. The other numbers have codes of their own; see number.
type compressedTables struct {
	*berkeley
	tables, values              java.Value
	unigrams                    slotArray
	probsByRank, backoffsByRank *part
}

func newCompressedTables(b *berkeley, tables, values java.Value) *compressedTables {
	return &compressedTables{
		berkeley: b, tables: tables, values: values, unigrams: b.slotArray(values.Field("valueRanks").Item(0)),
		probsByRank: b.lookupArray(values.Field("probsForRank")), backoffsByRank: b.lookupArray(values.Field("backoffsForRank")),
	}
}

func (*compressedTables) wordIsFirst() bool { return true }

func (c *compressedTables) unigram(word uint64) ngram.Entry {
	ranks := c.unigrams.field(word, 0, uint64(c.values.Field("valueWidth").Number))
	backoffWidth := uint64(c.values.Field("backoffWidth").Number)
	return ngram.Entry{Prob: c.probsByRank.javaFloat(ranks >> backoffWidth), Backoff: c.backoffsByRank.javaFloat(ranks & (1<<backoffWidth - 1))}
}

// blockReader reads the blocks of one order.
type blockReader struct {
	*compressedTables
	data longArray
	// at and end are places among the bits of data. end is where the present block's content ends.
	at, end uint64

	hasBackoffs                                  bool
	parentWidth                                  uint64
	slotRadix, wordRadix, parentRadix, rankRadix uint64
}

func (r *blockReader) bits(count uint64) (value uint64) {
	if count > bitsInLong || r.at+count > r.end {
		r.fail(errBerkeley)
		return 0
	}
	for count > 0 {
		used := r.at % bitsInLong
		taken := min(count, bitsInLong-used)
		value = value<<taken | r.data.at(r.at/bitsInLong)<<used>>(bitsInLong-taken)
		r.at += taken
		count -= taken
	}
	return value
}

// number reads d - 1 zeros, a one, and then d digits, each of radix - 1 bits. With the radix 3, 01 0110 is 6.
func (r *blockReader) number(radix uint64) uint64 {
	digits := uint64(1)
	for r.bits(1) == 0 && r.err == nil {
		digits++
	}
	// The digits may have more bits than a number can, which are then zeros.
	width := digits * (radix - 1)
	if width > bitsInLong && r.bits(width-bitsInLong) != 0 {
		r.fail(errBerkeley)
	}
	return r.bits(min(width, bitsInLong))
}

func (r *blockReader) readValues() (e ngram.Entry) {
	e.Prob = r.probsByRank.javaFloat(r.number(r.rankRadix))
	if r.hasBackoffs {
		e.Backoff = r.backoffsByRank.javaFloat(r.number(r.rankRadix))
	}
	return e
}

// readBlock visits the entries of the block from one long up to another, which start at a given slot. It returns the slot after them.
func (r *blockReader) readBlock(first, end, slot uint64, visit func(berkeleyEntry) bool) uint64 {
	const lengthWidth = 16
	r.at = first * bitsInLong
	r.end = end * bitsInLong
	key := r.bits(bitsInLong)
	length := r.bits(lengthWidth)
	r.end = min(r.end, r.at+length)
	e := berkeleyEntry{word: key >> r.parentWidth, parent: key & (1<<r.parentWidth - 1), slot: r.number(r.slotRadix)}
	if e.slot != slot {
		r.fail(errBerkeley)
	}
	wordsChange := r.bits(1) == 1
	for {
		e.Entry = r.readValues()
		if r.err != nil || !visit(e) || r.at == r.end {
			return e.slot + 1
		}
		e.slot++
		if wordsChange {
			if increase := r.number(r.wordRadix); increase > 0 {
				e.word += increase
				e.parent = 0
			}
		}
		e.parent += r.number(r.parentRadix)
	}
}

func (c *compressedTables) eachEntry(order int, visit func(berkeleyEntry) bool) {
	table := c.tables.Field("maps").Item(order - 1)
	radixOf := func(owner java.Value, coder string) uint64 { return uint64(owner.Field(coder, "radix").Number) }
	r := &blockReader{
		compressedTables: c, data: c.longArray(table.Field("compressedKeys")),
		hasBackoffs: int64(order) < c.root.Field("lmOrder").Number, parentWidth: uint64(c.tables.Field("NUM_SUFFIX_BITS").Number),
		slotRadix: radixOf(c.tables, "offsetCoder"), wordRadix: radixOf(c.tables, "wordCoder"), parentRadix: radixOf(c.tables, "suffixCoder"),
		rankRadix: radixOf(c.values, "valueCoder"),
	}
	longsInBlock := uint64(c.tables.Field("compressedBlockSize").Number)
	var slot uint64
	for first := uint64(0); first < r.data.length && c.err == nil; first += longsInBlock {
		slot = r.readBlock(first, min(first+longsInBlock, r.data.length), slot, visit)
	}
	if table.Class() == "" || slot != uint64(table.Field("numKeys").Number) {
		c.fail(errBerkeley)
	}
}
