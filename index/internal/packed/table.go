package packed

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// File is where tables are read from.
type File interface {
	io.ReaderAt
	// Fail is told when a part cannot be read or is damaged.
	Fail(error)
}

// Table reads one table. It is safe for concurrent use. Where its file fails,
// it finds no rows.
type Table struct {
	index  Index
	file   File
	cache  *Cache
	number uint8
}

// Open returns a table of file. number must tell it from the cache's other tables.
func Open(file File, index Index, cache *Cache, number uint8) (*Table, error) {
	if index.Shift > MaxShift {
		return nil, errors.New("a table's blocks are too large")
	}
	t := &Table{index: index, file: file, cache: cache, number: number}
	if len(index.Pages) != int(t.groups(t.groups(index.Rows))) {
		return nil, errors.New("a table's pages do not fit its rows")
	}
	return t, nil
}

// Rows returns the number of rows.
func (t *Table) Rows() uint32 { return t.index.Rows }

// span is the rows, or the blocks, from first to last.
type span struct{ first, last uint32 }

// groups returns how many blocks n rows fill, or how many pages n blocks do.
func (t *Table) groups(n uint32) uint32 {
	return uint32((uint64(n) + 1<<t.index.Shift - 1) >> t.index.Shift)
}

// group returns the block of a row, or the page of a block; place, its place there.
func (t *Table) group(n uint32) uint32 { return n >> (t.index.Shift & 31) }
func (t *Table) place(n uint32) uint32 { return n & (1<<(t.index.Shift&31) - 1) }

// members returns the rows of a block, or the blocks of a page, that are within s.
func (t *Table) members(group uint32, s span) span {
	first := group << (t.index.Shift & 31)
	return span{max(s.first, first), min(s.last, first+(1<<(t.index.Shift&31)-1))}
}

// Row returns row n.
func (t *Table) Row(n uint32) (row Row, ok bool) {
	if n >= t.index.Rows {
		return row, false
	}
	b := t.block(t.group(n))
	if b == nil {
		return row, false
	}
	row.Key = b.key(t.place(n))
	b.readValues(t.place(n), &row)
	return row, true
}

// Find returns the last row that has the given key, among the rows from first up
// to, but without, end. Their keys must ascend.
func (t *Table) Find(first, end, key uint32) (n uint32, row Row, ok bool) {
	end = min(end, t.index.Rows)
	if first >= end {
		return 0, row, false
	}
	rows := span{first, end - 1}
	number := t.group(rows.first)
	if last := t.group(rows.last); last != number {
		number, ok = t.chooseBlock(span{number, last}, key)
		if !ok {
			return 0, row, false
		}
		rows = t.members(number, rows)
	}
	b := t.block(number)
	if b == nil {
		return 0, row, false
	}
	place := b.floor(t.place(rows.first), t.place(rows.last), key)
	if b.key(place) != key {
		return 0, row, false
	}
	row.Key = key
	b.readValues(place, &row)
	return rows.first + place - t.place(rows.first), row, true
}

// chooseBlock returns the last of the blocks whose first key is at most key, or
// else the first. The first block's own first key may be outside the search.
func (t *Table) chooseBlock(blocks span, key uint32) (number uint32, ok bool) {
	pageNumber := t.group(blocks.first)
	if last := t.group(blocks.last); last != pageNumber {
		passed, _ := slices.BinarySearchFunc(t.index.Pages[pageNumber+1:last+1], key, func(page Extent, key uint32) int {
			if page.FirstKey <= key {
				return -1
			}
			return 1
		})
		pageNumber += uint32(passed)
		blocks = t.members(pageNumber, blocks)
	}
	page := t.page(pageNumber)
	if page == nil {
		return 0, false
	}
	return blocks.first + page.floor(t.place(blocks.first), t.place(blocks.last), key) - t.place(blocks.first), true
}

func (t *Table) block(number uint32) *block {
	id := newBlockID(t.number, false, number)
	if b := t.cache.get(id); b != nil {
		return b
	}
	page := t.page(t.group(number))
	if page == nil {
		return nil
	}
	var row Row
	page.readValues(t.place(number), &row)
	extent := Extent{
		Offset:   t.index.Pages[t.group(number)].Offset - uint64(row.Values[pageDistance]),
		Size:     row.Values[pageSize],
		Checksum: row.Values[pageChecksum],
	}
	return t.load(id, extent, t.members(number, span{0, t.index.Rows - 1}))
}

func (t *Table) page(number uint32) *block {
	id := newBlockID(t.number, true, number)
	if b := t.cache.get(id); b != nil {
		return b
	}
	return t.load(id, t.index.Pages[number], t.members(number, span{0, t.groups(t.index.Rows) - 1}))
}

// load reads a block or page into the cache.
func (t *Table) load(id blockID, extent Extent, rows span) *block {
	b, err := t.read(id, extent, rows.last-rows.first+1)
	if err != nil {
		t.file.Fail(fmt.Errorf("the block at byte %d %w", extent.Offset, err))
		return nil
	}
	t.cache.put(b)
	return b
}

func (t *Table) read(id blockID, extent Extent, rows uint32) (*block, error) {
	if extent.Size > maxBlockSize(rows) {
		return nil, errors.New("is too large")
	}
	// Growing, unlike making, tells in the capacity what the allocator really took.
	data := slices.Grow([]byte(nil), int(extent.Size)+padding)[:extent.Size]
	if _, err := t.file.ReadAt(data, int64(extent.Offset)); err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	if checksum(data) != extent.Checksum {
		return nil, errors.New("does not match its checksum")
	}
	b := parseBlock(id, data, rows)
	if b == nil {
		return nil, errors.New("is malformed")
	}
	return b, nil
}
