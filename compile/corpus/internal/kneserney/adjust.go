package kneserney

import (
	"bytes"
	"context"
	"encoding/binary"

	"cairn/compile/internal/extsort"
	"cairn/index/grammar"
)

// An n-gram's adjusted count is the number of different words that come before
// it. Where none can, at the highest order and after <s>, it is the raw count.

// adjustedGram is a record of the sort into context order:
//
//	order, context's key, last word, pruned (one byte), adjusted count (varint)
type adjustedGram []byte

func (e *estimator) appendAdjusted(dst []byte, order int, key []byte, count uint64, pruned bool) adjustedGram {
	dst = append(dst, byte(order))
	dst = append(dst, e.width.Context(key)...)
	dst = append(dst, e.width.Last(key)...)
	if pruned {
		dst = append(dst, 1)
	} else {
		dst = append(dst, 0)
	}
	return binary.AppendUvarint(dst, count)
}

// split returns the order and context, which the followers of one context share,
// and the rest.
func (e *estimator) split(g adjustedGram) (group []byte, f follower) {
	order := int(g[0])
	group = g[:1+e.width.Size(order-1)]
	rest := g[len(group):]
	f.word = e.width.Word(rest, 0)
	f.pruned = rest[e.width] == 1
	f.count, _ = binary.Uvarint(rest[e.width+1:])
	return group, f
}

// tally is the counts so far of one suffix of the current n-gram.
type tally struct{ raw, adjusted uint64 }

// adjuster derives every order from the highest. In suffix order, all that ends
// with a given suffix is together, so only the current n-gram's suffixes are
// ever open. For example:
//
//	n-gram    closes             opens              gets another word before it
//	a b c                        c, b c, a b c
//	x b c     a b c              x b c              b c
//	x y c     x b c, b c         y c, x y c         c
type adjuster struct {
	*estimator
	sorter *extsort.Sorter
	record adjustedGram

	key []byte // of the current n-gram
	// open[n] is for its last n words, up to length: the words without the padding.
	open   []tally
	length int
}

func (e *estimator) adjust(ctx context.Context, occurrences []extsort.File, total int64) ([]extsort.File, error) {
	a := &adjuster{estimator: e, sorter: e.space.NewSorter(), open: make([]tally, e.Order+1)}
	// These two end no n-gram, yet every model lists them.
	for _, word := range []uint32{grammar.Unknown, grammar.Begin} {
		if err := a.emit(1, e.width.Append(nil, word), tally{}); err != nil {
			return nil, err
		}
	}
	progress := e.newMeter("adjusting", total)
	merged := extsort.Merge(occurrences)
	for merged.Next() {
		if err := a.add(merged.Record); err != nil {
			return nil, err
		}
		if err := progress.tick(ctx); err != nil {
			return nil, err
		}
	}
	if err := merged.Close(); err != nil {
		return nil, err
	}
	if err := a.finish(); err != nil {
		return nil, err
	}
	return a.sorter.Runs()
}

// add counts one occurrence of an n-gram of the highest order.
func (a *adjuster) add(key []byte) error {
	if !bytes.Equal(key, a.key) {
		if err := a.moveTo(key); err != nil {
			return err
		}
	}
	for order := 1; order <= a.length; order++ {
		a.open[order].raw++
	}
	a.open[a.length].adjusted++
	return nil
}

func (a *adjuster) moveTo(key []byte) error {
	shared := 0
	for shared < a.length && a.width.Word(key, shared) == a.width.Word(a.key, shared) {
		shared++
	}
	for order := a.length; order > shared; order-- {
		a.orders[order].note(a.open[order].adjusted)
		if err := a.emit(order, a.key, a.open[order]); err != nil {
			return err
		}
		a.open[order] = tally{}
	}
	a.key = append(a.key[:0], key...)
	a.length = shared + 1
	for a.length < a.Order && a.width.Word(key, a.length-1) != grammar.Begin {
		a.length++
	}
	for order := max(shared, 1); order < a.length; order++ {
		a.open[order].adjusted++
	}
	return nil
}

// finish closes the last n-gram's suffixes. For these few, lmplz bases the
// discounts on the raw count and not the adjusted one. On a small text that
// shows in every number, so it is followed here.
func (a *adjuster) finish() error {
	for order := a.length; order > 0; order-- {
		a.orders[order].note(a.open[order].raw)
		if err := a.emit(order, a.key, a.open[order]); err != nil {
			return err
		}
	}
	return nil
}

// emit passes on the suffix of key that has the given order.
func (a *adjuster) emit(order int, key []byte, counts tally) error {
	reserved := order == 1 && a.width.Word(key, 0) <= grammar.End
	pruned := counts.raw <= a.Prune[order-1] && !reserved
	a.orders[order].seen++
	if !pruned {
		a.orders[order].kept++
	}
	a.record = a.appendAdjusted(a.record[:0], order, key[:a.width.Size(order)], counts.adjusted, pruned)
	return a.sorter.Add(a.record)
}
