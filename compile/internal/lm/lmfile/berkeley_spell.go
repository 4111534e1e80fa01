package lmfile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"cairn/compile/internal/extsort"
	"cairn/index/ngram"
)

// The n-grams are spelled out order by order, in files. An order's entries are sorted by parent, and so meet
// their parents in one pass over the file of the order below. They are then sorted by slot, for the order above.
//
//	bigrams, by slot     trigrams, by parent              trigrams, by slot
//	0  b c               word a, parent 0, slot 5         2  b a c
//	3  a c               word b, parent 3, slot 2         5  a b c

// A spelled n-gram is a record: its slot, its probability, its back-off, and the vocabulary's ids of its words,
// from the entry's own word on. All are big-endian, so records sort by slot.
type spelled []byte

const (
	slotBytes = 8
	wordBytes = 4
	wordsAt   = slotBytes + 8
)

func appendSpelled(record []byte, slot uint64, e ngram.Entry, word uint32) spelled {
	record = binary.BigEndian.AppendUint64(record, slot)
	record = binary.BigEndian.AppendUint32(record, math.Float32bits(e.Prob))
	record = binary.BigEndian.AppendUint32(record, math.Float32bits(e.Backoff))
	return binary.BigEndian.AppendUint32(record, word)
}

func (s spelled) slot() []byte  { return s[:slotBytes] }
func (s spelled) words() []byte { return s[wordsAt:] }

func (s spelled) values() ngram.Entry {
	prob := binary.BigEndian.Uint32(s[slotBytes:])
	backoff := binary.BigEndian.Uint32(s[slotBytes+4:])
	return ngram.Entry{Prob: math.Float32frombits(prob), Backoff: math.Float32frombits(backoff)}
}

// addLongerNGrams collects the n-grams only once all are spelled, since the sorts take turns with the memory.
func (b *berkeley) addLongerNGrams(ctx context.Context, tables berkeleyTables) error {
	unigrams, err := b.spellUnigrams()
	if err != nil {
		return err
	}
	files := []extsort.File{unigrams}
	for order := 2; order <= b.model.Order; order++ {
		entries, err := b.sortByParent(ctx, tables, order)
		if err != nil || b.err != nil {
			return err
		}
		file, err := b.spell(ctx, entries, files[order-2])
		if err != nil || b.err != nil {
			return err
		}
		files = append(files, file)
	}
	for _, file := range files[1:] {
		if err := cmp.Or(b.collect(ctx, file, tables.wordIsFirst()), file.Remove()); err != nil {
			return err
		}
	}
	return unigrams.Remove()
}

func (b *berkeley) spellUnigrams() (extsort.File, error) {
	file, err := b.model.Space.Create()
	if err != nil {
		return nil, err
	}
	out := extsort.NewWriter(file)
	var record spelled
	for own, id := range b.ids {
		record = appendSpelled(record[:0], uint64(own), ngram.Entry{}, id)
		b.fail(out.Write(record))
	}
	return file, out.Flush()
}

// sortByParent returns runs whose records are a parent's slot, and then the start of a spelled n-gram.
func (b *berkeley) sortByParent(ctx context.Context, tables berkeleyTables, order int) ([]extsort.File, error) {
	sorter := b.model.Space.NewSorter()
	var record []byte
	tables.eachEntry(order, func(e berkeleyEntry) bool {
		if e.word >= uint64(len(b.ids)) {
			b.fail(errBerkeley)
			return false
		}
		record = appendSpelled(binary.BigEndian.AppendUint64(record[:0], e.parent), e.slot, e.Entry, b.ids[e.word])
		b.fail(sorter.Add(record))
		return b.goOn(ctx)
	})
	return sorter.Runs()
}

// spell gives each entry the words of its parent, and returns the order's file.
func (b *berkeley) spell(ctx context.Context, entries []extsort.File, below extsort.File) (extsort.File, error) {
	children := extsort.Merge(entries)
	parents := extsort.NewReader(below)
	hasParent := parents.Next()
	sorter := b.model.Space.NewSorter()
	var record []byte
	for b.goOn(ctx) && children.Next() {
		wanted := children.Record[:slotBytes]
		for hasParent && bytes.Compare(spelled(parents.Record).slot(), wanted) < 0 {
			hasParent = parents.Next()
		}
		if !hasParent || !bytes.Equal(spelled(parents.Record).slot(), wanted) {
			b.fail(cmp.Or(parents.Err, error(errBerkeley)))
			break
		}
		record = append(append(record[:0], children.Record[slotBytes:]...), spelled(parents.Record).words()...)
		b.fail(sorter.Add(record))
	}
	runs, err := sorter.Runs()
	if err := cmp.Or(err, children.Close()); err != nil {
		return nil, err
	}
	file, err := b.model.Space.Create()
	if err != nil {
		return nil, err
	}
	out := extsort.NewWriter(file)
	sorted := extsort.Merge(runs)
	for b.goOn(ctx) && sorted.Next() {
		b.fail(out.Write(sorted.Record))
	}
	return file, cmp.Or(sorted.Close(), out.Flush())
}

// collect adds the n-grams of one order's file to the model.
func (b *berkeley) collect(ctx context.Context, file extsort.File, wordIsFirst bool) error {
	in := extsort.NewReader(file)
	var reversed []uint32
	for b.goOn(ctx) && in.Next() {
		record := spelled(in.Record)
		if isPlaceholder(record.values()) {
			continue
		}
		reversed = reversed[:0]
		for word := range slices.Chunk(record.words(), wordBytes) {
			reversed = append(reversed, binary.BigEndian.Uint32(word))
		}
		if wordIsFirst {
			slices.Reverse(reversed)
		}
		e := b.checked(record.values())
		b.fail(b.model.Collectors[0].Add(reversed, e.Prob, e.Backoff, 0))
	}
	return in.Err
}
