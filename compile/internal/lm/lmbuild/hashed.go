package lmbuild

import (
	"context"
	"encoding/binary"

	"cairn/index/ngram"
)

// A hashed model comes with its contexts and suffixes complete and marked, so
// its n-grams need only be sorted. A record is a rank, a hash, values and marks.

const hashSize = 8

// marks holds an entry's two flags.
type marks byte

const (
	extendsLeft marks = 1 << iota
	extendsRight
)

func marksOf(e ngram.Entry) (m marks) {
	if e.ExtendsLeft {
		m |= extendsLeft
	}
	if e.ExtendsRight {
		m |= extendsRight
	}
	return m
}

func (m marks) apply(row *ngram.Row) {
	row.ExtendsLeft = m&extendsLeft != 0
	row.ExtendsRight = m&extendsRight != 0
}

// hashID is a word's id in the hashes, with its marks.
type hashID struct {
	id    uint32
	marks marks
}

const hashIDSize = 8

// AddHashed is Add for a hashed model.
func (c *Collector) AddHashed(order int, hash uint64, e ngram.Entry) error {
	record := append(c.record[:0], rank(order))
	record = binary.BigEndian.AppendUint64(record, hash)
	v := values{e.Prob, e.Backoff}
	c.record = append(v.append(record), byte(marksOf(e)))
	return c.addRecord(order, v)
}

func (s *storer) storeHashed(ctx context.Context) error {
	for order := s.Order; order > 1; order-- {
		for record := s.peek(order); record != nil; record = s.peek(order) {
			v := readValues(record[hashSize:])
			row := ngram.Row{Entry: ngram.Entry{Prob: v.prob, Backoff: v.backoff}, Key: binary.BigEndian.Uint64(record)}
			marks(record[hashSize+valuesSize]).apply(&row)
			if err := s.store(ctx, row); err != nil {
				return err
			}
			s.more = s.sorted.Next()
		}
		if err := s.out.EndOrder(); err != nil {
			return err
		}
	}
	for id, own := range s.hashIDs {
		row := s.unigram(id)
		row.Key = uint64(own.id)
		own.marks.apply(&row)
		if err := s.store(ctx, row); err != nil {
			return err
		}
	}
	return s.out.EndOrder()
}
