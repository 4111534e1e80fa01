// Package pairstore writes a corpus into a model, as its translation memory.
//
//	pairs → count the links of words → sort by source → merge repeats, write → sort the grams → write
package pairstore

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"iter"
	"slices"

	"cairn/compile/internal/extsort"
	"cairn/index"
	"cairn/index/links"
	"cairn/index/memory"
	"cairn/store"
)

// Write reads the pairs once. A pair that has no links is aligned by the words of the others.
func Write(ctx context.Context, out *store.Builder, space *extsort.Space, pairs iter.Seq2[*memory.Pair, error]) (index.Memory, error) {
	w := &writer{out: index.NewMemoryWriter(out), words: newWordTable()}
	bySource, err := w.sortPairs(ctx, space, pairs)
	if err != nil {
		return index.Memory{}, err
	}
	w.grams = space.NewSorter()
	if err := w.writePairs(ctx, bySource); err != nil {
		return index.Memory{}, err
	}
	if err := w.writeGrams(ctx); err != nil {
		return index.Memory{}, err
	}
	w.words.write(w.out)
	return w.out.Finish()
}

type writer struct {
	out   *index.MemoryWriter
	words *wordTable
	// grams gets a record for each gram of each pair, and gramCount counts them.
	grams     *extsort.Sorter
	gramCount int64

	// The pairs so far that have the present source:
	source         string
	commonest      memory.PairID
	commonestCount int
}

// sortPairs makes a record of each pair: its source's key, its typed target and the packed pair, with line feeds between.
func (w *writer) sortPairs(ctx context.Context, space *extsort.Space, pairs iter.Seq2[*memory.Pair, error]) ([]extsort.File, error) {
	sorter := space.NewSorter()
	var record []byte
	for p, err := range pairs {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		links.Sort(p.Links, links.Target)
		w.words.add(p)
		for side, words := range p.Words {
			p.Costs[side] = make([]memory.Cost, len(words))
		}
		record = append(record[:0], memory.Key(p.Typed[links.Source])+"\n"+p.Typed[links.Target]+"\n"...)
		record = p.AppendTo(record)
		if err := sorter.Add(record); err != nil {
			return nil, err
		}
	}
	return sorter.Runs()
}

func (w *writer) writePairs(ctx context.Context, runs []extsort.File) (err error) {
	merged := extsort.Merge(runs)
	defer func() { err = cmp.Or(err, merged.Close()) }()
	for more := merged.Next(); more; {
		parts := bytes.SplitN(merged.Record, []byte("\n"), 3)
		texts := bytes.Clone(merged.Record[:len(merged.Record)-len(parts[2])])
		p, err := memory.Unpack(parts[2])
		if err != nil {
			return err
		}
		for p.Count = 0; more && bytes.HasPrefix(merged.Record, texts); more = merged.Next() {
			p.Count++
		}
		if err := cmp.Or(ctx.Err(), w.writePair(p)); err != nil {
			return err
		}
	}
	return w.endSource()
}

func (w *writer) writePair(p *memory.Pair) error {
	if len(p.Links) == 0 {
		p.Align(w.words)
	} else {
		w.words.setCosts(p)
	}
	id := w.out.AddPair(p)
	if source := memory.Key(p.Typed[links.Source]); source != w.source {
		if err := w.endSource(); err != nil {
			return err
		}
		w.source = source
	}
	if p.Count > w.commonestCount {
		w.commonest = id
		w.commonestCount = p.Count
	}
	for _, gram := range memory.Grams(p.Typed[links.Source]) {
		if err := w.addPosting(gram, id); err != nil {
			return err
		}
	}
	return nil
}

// endSource lists the commonest translation under its source.
func (w *writer) endSource() error {
	if w.commonestCount == 0 {
		return nil
	}
	w.commonestCount = 0
	return w.addPosting(memory.SourceHash(w.source), w.commonest)
}

// A posting's record is the hash, a lot and the pair's id. The lot is as good as random, so the
// first postings of a gram are a fair sample of them all.
const (
	lotAt = 8
	idAt  = 10
)

func (w *writer) addPosting(hash memory.Hash, id memory.PairID) error {
	const goldenRatio = 0x9e3779b97f4a7c15
	var record [idAt + 4]byte
	binary.BigEndian.PutUint64(record[:], uint64(hash))
	binary.BigEndian.PutUint16(record[lotAt:], uint16((uint64(hash)^uint64(id))*goldenRatio>>48))
	binary.BigEndian.PutUint32(record[idAt:], uint32(id))
	w.gramCount++
	return w.grams.Add(record[:])
}

func (w *writer) writeGrams(ctx context.Context) error {
	runs, err := w.grams.Runs()
	if err != nil {
		return err
	}
	w.out.StartGrams(w.gramCount)
	merged := extsort.Merge(runs)
	var ids []memory.PairID
	for more := merged.Next(); more && ctx.Err() == nil; {
		hash := binary.BigEndian.Uint64(merged.Record)
		ids = ids[:0]
		pairs := 0
		for ; more && binary.BigEndian.Uint64(merged.Record) == hash; more = merged.Next() {
			if pairs < index.MostPostings {
				ids = append(ids, memory.PairID(binary.BigEndian.Uint32(merged.Record[idAt:])))
			}
			pairs++
		}
		slices.Sort(ids)
		w.out.AddGram(memory.Hash(hash), ids, pairs)
	}
	return cmp.Or(merged.Close(), ctx.Err())
}
