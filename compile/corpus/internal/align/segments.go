package align

import (
	"cmp"
	"context"
	"encoding/binary"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/wordpair"
	"cairn/compile/internal/extsort"
)

// If the word pairs of a corpus do not fit in memory, the corpus is cut into segments whose word pairs do fit. The table
// then holds one segment at a time. After a round, the segments' counts are merged, and each segment gets the sums for its own word pairs:
//
//	             counted in segment 0    in segment 1        the file of segment 0    of segment 1
//	das the      3                       4                   7                        7
//	haus house   2                                           2
//	hund dog                             1                                            1
//
// The counts are whole numbers, so the links do not depend on where the corpus is cut.

// segment is a stretch of the corpus.
type segment struct {
	pairs int64
	// sums has a tally for each of its word pairs, in order. It is nil if the corpus is one segment, which stays in the table.
	sums extsort.File
}

// tally is the counts of a word pair, as a file has them.
type tally struct {
	key     wordpair.Key
	segment int
	count   [2]expected
}

func (t tally) appendTo(record []byte) []byte {
	record = binary.BigEndian.AppendUint32(record, t.key.Source)
	record = binary.BigEndian.AppendUint32(record, t.key.Target)
	for _, number := range [...]uint64{uint64(t.segment), uint64(t.count[0]), uint64(t.count[1])} {
		record = binary.AppendUvarint(record, number)
	}
	return record
}

func parseTally(record []byte) tally {
	key := wordpair.Key{Source: binary.BigEndian.Uint32(record), Target: binary.BigEndian.Uint32(record[4:])}
	rest := record[8:]
	var numbers [3]uint64
	for i := range numbers {
		number, size := binary.Uvarint(rest)
		numbers[i] = number
		rest = rest[size:]
	}
	return tally{key, int(numbers[0]), [2]expected{expected(numbers[1]), expected(numbers[2])}}
}

// tallyWriter writes a new file.
type tallyWriter struct {
	file   extsort.File
	out    *extsort.Writer
	record []byte
	err    error
}

func (a *aligner) newTallyWriter() *tallyWriter {
	file, err := a.Create()
	return &tallyWriter{file: file, out: extsort.NewWriter(file), err: err}
}

func (w *tallyWriter) write(t tally) {
	if w.err == nil {
		w.record = t.appendTo(w.record[:0])
		w.err = w.out.Write(w.record)
	}
}

func (w *tallyWriter) finish() (extsort.File, error) {
	if w.err != nil {
		return nil, w.err
	}
	return w.file, w.out.Flush()
}

// findSegments collects the word pairs, and starts a segment whenever the next sentence pair might not fit.
func (a *aligner) findSegments(ctx context.Context) error {
	var pairs int64 // in the present segment
	work := func(_ int, batch bitext.Batch) ([]byte, error) {
		for pair := range batch.Pairs() {
			lengths := pair.Lengths()
			if cellsWithNull := (lengths[0] + 1) * (lengths[1] + 1); pairs > 0 && cellsWithNull > a.model.words.Room() {
				if err := a.endSegment(pairs); err != nil {
					return nil, err
				}
				pairs = 0
			}
			pairs++
			if lengths[bitext.Source] > 0 {
				a.standIns.replace(pair)
				a.model.add(pair)
			}
		}
		return nil, nil
	}
	if err := a.corpus.Run(ctx, bitext.Pass{Threads: 1, Progress: a.stage("collecting word pairs"), Work: work}); err != nil {
		return err
	}
	if a.segments == nil {
		a.segments = []segment{{pairs: pairs}}
		return nil
	}
	return a.endSegment(pairs)
}

func (a *aligner) endSegment(pairs int64) error {
	out := a.newTallyWriter()
	for key := range a.model.words.Drain {
		out.write(tally{key: key})
	}
	a.model.words.Clear()
	file, err := out.finish()
	a.segments = append(a.segments, segment{pairs, file})
	return err
}

// load makes the table hold a segment's word pairs, with the counts of the last round.
func (a *aligner) load(s segment) error {
	if s.sums == nil {
		return nil
	}
	a.model.words.Clear()
	in := extsort.NewReader(s.sums)
	for in.Next() {
		t := parseTally(in.Record)
		a.model.words.Add(t.key).count = t.count
	}
	return in.Err
}

// save returns a run with the counts of the segment that is in the table.
func (a *aligner) save(number int) (extsort.File, error) {
	sums := a.segments[number].sums
	out := a.newTallyWriter()
	in := extsort.NewReader(sums)
	for in.Next() {
		key := parseTally(in.Record).key
		out.write(tally{key, number, a.model.words.Get(key).count})
	}
	run, err := out.finish()
	return run, cmp.Or(in.Err, err, sums.Remove())
}

// merge sums the counts of the runs, adds them to the totals, and writes each segment's file.
func (a *aligner) merge(ctx context.Context, runs []extsort.File, totals *wordTotals) error {
	var writers []*tallyWriter
	for range a.segments {
		writers = append(writers, a.newTallyWriter())
	}
	merged := extsort.Merge(runs)
	var sum tally
	var owners []int // the segments that have sum's word pair
	endSum := func() {
		totals.add(sum.key, sum.count)
		for _, owner := range owners {
			writers[owner].write(sum)
		}
		owners = owners[:0]
		sum = tally{}
	}
	for merged.Next() && ctx.Err() == nil {
		t := parseTally(merged.Record)
		if len(owners) > 0 && t.key != sum.key {
			endSum()
		}
		sum.key = t.key
		sum.count[0] += t.count[0]
		sum.count[1] += t.count[1]
		owners = append(owners, t.segment)
	}
	endSum()
	err := cmp.Or(ctx.Err(), merged.Close())
	for i := 0; i < len(writers) && err == nil; i++ {
		a.segments[i].sums, err = writers[i].finish()
	}
	return err
}
