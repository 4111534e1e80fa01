// Package packed stores long tables of small numbers in a file, to be read a
// little at a time through a bounded cache.
//
// A table's rows are cut into blocks. After every so many blocks comes a page,
// which is itself a block, with a row for each of them: its first key, its
// place and its checksum. The same facts about the pages make up the table's
// Index, which its user keeps in memory. With two rows to a block:
//
//	rows     3 5 8 9 12
//	file     [3 5] [8 9] page[3 8] [12] page[12]
//	index    3 12
//
// So each part is checked by the one above it, and a block from another file
// or another place is found out as surely as a flipped bit.
package packed

import (
	"encoding/binary"
	"math"
	"math/bits"
	"sync/atomic"
)

// Values is the number of values in a row.
const Values = 4

// Row is a key, by which rows can be searched, and its values.
type Row struct {
	Key    uint32
	Values [Values]uint32
}

// A block starts with a header that describes the key column and each value
// column, in five bytes each. Then come all the keys and then each row's values,
// packed from the low bit up.
const (
	columnSize = 5
	headerSize = columnSize * (1 + Values)
	// padding lets a reader load eight bytes at any bit of a block.
	padding = 8
)

// column says how one block stores one column. Zero is stored as zero, and any
// other number as its distance above the base, in just enough bits. For example,
// 1003 0 1001 is stored as 3 0 1, with the base 1000 and the width 2.
type column struct {
	base  uint32
	width uint8
}

// extent is the least and the greatest of some numbers, leaving out zeros.
type extent struct{ least, greatest uint32 }

func (e *extent) include(v uint32) {
	if e.least == 0 || v != 0 && v < e.least {
		e.least = v
	}
	e.greatest = max(e.greatest, v)
}

func (e extent) column() column {
	if e.least == 0 {
		return column{}
	}
	base := e.least - 1
	return column{base, uint8(bits.Len32(e.greatest - base))}
}

// read returns the number that starts at the given bit of data.
func (c column) read(data []byte, bit uint) uint32 {
	stored := uint32(binary.LittleEndian.Uint64(data[bit/8:]) >> (bit % 8) & (1<<(c.width&63) - 1))
	if stored == 0 {
		return 0
	}
	return stored + c.base
}

// bitWriter packs numbers from the low bit up.
type bitWriter struct {
	data    []byte
	pending uint64
	count   uint8 // of the bits in pending
}

func (w *bitWriter) write(c column, v uint32) {
	if v != 0 {
		w.pending |= uint64(v-c.base) << w.count
	}
	w.count += c.width
	if w.count >= 32 {
		w.data = binary.LittleEndian.AppendUint32(w.data, uint32(w.pending))
		w.pending >>= 32
		w.count -= 32
	}
}

func (w *bitWriter) finish() []byte {
	size := len(w.data) + (int(w.count)+7)/8
	return binary.LittleEndian.AppendUint32(w.data, uint32(w.pending))[:size]
}

func appendColumn(dst []byte, c column) []byte {
	return append(binary.LittleEndian.AppendUint32(dst, c.base), c.width)
}

func appendBlock(dst []byte, rows []Row) []byte {
	var keyExtent extent
	var valueExtents [Values]extent
	for i := range rows {
		keyExtent.include(rows[i].Key)
		for v := range Values {
			valueExtents[v].include(rows[i].Values[v])
		}
	}
	keys := keyExtent.column()
	dst = appendColumn(dst, keys)
	var values [Values]column
	for v := range Values {
		values[v] = valueExtents[v].column()
		dst = appendColumn(dst, values[v])
	}
	w := bitWriter{data: dst}
	for i := range rows {
		w.write(keys, rows[i].Key)
	}
	for i := range rows {
		for v := range Values {
			w.write(values[v], rows[i].Values[v])
		}
	}
	return w.finish()
}

// block is a block in memory. Its rows stay packed.
type block struct {
	id   blockID
	bits []byte // what follows the header, with padding

	keys   column
	values [Values]column
	// valuesAt is the bit at which the values start; rowBits, one row's share of them.
	valuesAt, rowBits uint32

	// used tells the cache that the block was asked for lately.
	used atomic.Bool
}

// parseBlock returns the block of the given number of rows that data holds, or
// nil if it is malformed. data must have room for the padding.
func parseBlock(id blockID, data []byte, rows uint32) *block {
	if len(data) < headerSize {
		return nil
	}
	columnAt := func(i int) column {
		return column{binary.LittleEndian.Uint32(data[columnSize*i:]), data[columnSize*i+4]}
	}
	b := &block{id: id, keys: columnAt(0), bits: data[headerSize : len(data)+padding]}
	widest := b.keys.width
	for v := range Values {
		b.values[v] = columnAt(1 + v)
		b.rowBits += uint32(b.values[v].width)
		widest = max(widest, b.values[v].width)
	}
	b.valuesAt = rows * uint32(b.keys.width)
	if widest > 32 || len(data) != headerSize+int(b.valuesAt+rows*b.rowBits+7)/8 {
		return nil
	}
	return b
}

func (b *block) key(i uint32) uint32 { return b.keys.read(b.bits, uint(i)*uint(b.keys.width)) }

// readValues sets the values of row to the values of row i.
func (b *block) readValues(i uint32, row *Row) {
	bit := uint(b.valuesAt + i*b.rowBits)
	for v := range Values {
		row.Values[v] = b.values[v].read(b.bits, bit)
		bit += uint(b.values[v].width)
	}
}

// floor returns the last of the rows first to last whose key is at most key, or
// else first. The keys after the first must ascend; the first is never read.
func (b *block) floor(first, last, key uint32) uint32 {
	limit := uint64(key - min(key, b.keys.base)) // as the keys are stored
	width := uint(b.keys.width)
	mask := uint64(1)<<(width&63) - 1
	for left := last - first + 1; left > 1; left -= left / 2 {
		half := left / 2
		bit := uint(first+half) * width
		stored := binary.LittleEndian.Uint64(b.bits[bit/8:]) >> (bit % 8) & mask
		// This is "if stored <= limit { first += half }" without a branch, which
		// would be mispredicted half of the time.
		tooGreat := uint32((limit - stored) >> 63)
		first += half & (tooGreat - 1)
	}
	return first
}

// maxBlockSize returns the most bytes that a block of so many rows can take.
func maxBlockSize(rows uint32) uint32 { return headerSize + rows*4*(1+Values) }

// MaxRows is the most rows that a table can have.
const MaxRows = math.MaxUint32
