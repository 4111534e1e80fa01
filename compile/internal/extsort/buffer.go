package extsort

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
)

const (
	prefixSize = 16
	entrySize  = 24
	// maxInsertion is the longest slice for which insertion sort is quickest.
	maxInsertion = 12
)

// prefix is the first 16 bytes of a record as a number, padded with zeros.
// Prefixes decide nearly every comparison without a look at the records.
type prefix struct{ high, low uint64 }

func prefixOf(record []byte) prefix {
	if len(record) >= prefixSize {
		return prefix{binary.BigEndian.Uint64(record), binary.BigEndian.Uint64(record[8:])}
	}
	var padded [prefixSize]byte
	copy(padded[:], record)
	return prefix{binary.BigEndian.Uint64(padded[:]), binary.BigEndian.Uint64(padded[8:])}
}

// below returns 1 if p is less than q and otherwise 0. It takes no branch, since
// the processor could not predict one.
func (p prefix) below(q prefix) int {
	_, borrow := bits.Sub64(p.low, q.low, 0)
	_, borrow = bits.Sub64(p.high, q.high, borrow)
	return int(borrow)
}

// entry stands for the record at data[start:end] of its buffer.
type entry struct {
	prefix
	start, end uint32
}

// buffer holds the records of one run.
type buffer struct {
	data    []byte
	entries []entry
}

// reset empties the buffer. A new one takes size bytes at once: pages that are
// never touched cost nothing, whereas growing would need old and new together.
func (b *buffer) reset(size int) {
	if b.data == nil {
		b.data = make([]byte, 0, size/5*3)
		b.entries = make([]entry, 0, size/5*2/entrySize)
	}
	b.data = b.data[:0]
	b.entries = b.entries[:0]
}

func (b *buffer) fits(record []byte) bool {
	return len(b.data)+len(record) <= cap(b.data) && len(b.entries) < cap(b.entries)
}

func (b *buffer) add(record []byte) {
	start := len(b.data)
	b.data = append(b.data, record...)
	b.entries = append(b.entries, entry{prefixOf(record), uint32(start), uint32(len(b.data))})
}

func (b *buffer) writeSorted(out *Writer) error {
	b.sort(b.entries, 0)
	for _, e := range b.entries {
		if err := out.Write(b.data[e.start:e.end]); err != nil {
			return err
		}
	}
	return out.Flush()
}

// sort orders entries whose records agree in their first skipped bytes, and whose
// prefixes are the 16 bytes after the skipped bytes.
func (b *buffer) sort(entries []entry, skipped uint32) {
	quicksort(entries, 2*bits.Len(uint(len(entries))))
	for len(entries) > 0 {
		tied := 1
		for tied < len(entries) && entries[tied].prefix == entries[0].prefix {
			tied++
		}
		if tied > 1 {
			b.breakTie(entries[:tied], skipped+prefixSize)
		}
		entries = entries[tied:]
	}
}

// breakTie orders entries whose records, padded with zeros, agree in their first
// skipped bytes.
func (b *buffer) breakTie(entries []entry, skipped uint32) {
	anyLonger := slices.ContainsFunc(entries, func(e entry) bool { return e.end-e.start > skipped })
	if !anyLonger {
		slices.SortFunc(entries, func(x, y entry) int { return cmp.Compare(x.end-x.start, y.end-y.start) })
		return
	}
	for i := range entries {
		e := &entries[i]
		e.prefix = prefixOf(b.data[min(e.start+skipped, e.end):e.end])
	}
	b.sort(entries, skipped)
}

// quicksort orders entries by their prefixes, about three times as fast as the
// standard sort, to which it leaves whatever is not done after depth splits.
func quicksort(entries []entry, depth int) {
	for ; len(entries) > maxInsertion; depth-- {
		if depth == 0 {
			slices.SortFunc(entries, func(x, y entry) int { return y.below(x.prefix) - x.below(y.prefix) })
			return
		}
		quarter := len(entries) / 4
		pivot := median(entries[quarter].prefix, entries[2*quarter].prefix, entries[3*quarter].prefix)
		lower := moveLowerToFront(entries, pivot)
		if lower == 0 {
			// The pivot is the least prefix, so the entries that have it are done.
			lower = moveEqualToFront(entries, pivot)
		} else {
			quicksort(entries[:lower], depth-1)
		}
		entries = entries[lower:]
	}
	insertionSort(entries)
}

func median(a, b, c prefix) prefix {
	if b.below(a) == 1 {
		a, b = b, a
	}
	switch {
	case c.below(a) == 1:
		return a
	case c.below(b) == 1:
		return c
	}
	return b
}

// moveLowerToFront returns how many entries are below the pivot. Every entry is
// swapped to the boundary, and the boundary then moves past each entry that is lower.
func moveLowerToFront(entries []entry, pivot prefix) (boundary int) {
	for i := range entries {
		e := entries[i]
		entries[i] = entries[boundary]
		entries[boundary] = e
		boundary += e.below(pivot)
	}
	return boundary
}

func moveEqualToFront(entries []entry, pivot prefix) (boundary int) {
	for i := range entries {
		if entries[i].prefix == pivot {
			entries[i], entries[boundary] = entries[boundary], entries[i]
			boundary++
		}
	}
	return boundary
}

func insertionSort(entries []entry) {
	for i := 1; i < len(entries); i++ {
		e := entries[i]
		place := i
		for place > 0 && e.below(entries[place-1].prefix) == 1 {
			entries[place] = entries[place-1]
			place--
		}
		entries[place] = e
	}
}
