package kneserney

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math"

	"cairn/compile/internal/extsort"
)

// From here on a record is an order, a key of that order, and float32 values:
//
//	share    order, n-gram's key, its own probability, its context's back-off
//	backoff  order, context's key, its back-off

func appendFloat(dst []byte, v float32) []byte {
	return binary.LittleEndian.AppendUint32(dst, math.Float32bits(v))
}

func floatAt(data []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(data)) }

// follower is a word that was seen after some context.
type follower struct {
	word   uint32
	pruned bool
	count  uint64 // adjusted
}

const followerSize = 16

// normaliser shares out the probability of one context at a time.
type normaliser struct {
	*estimator
	shares   *extsort.Sorter
	backoffs *extsort.Writer
	record   []byte

	group     []byte // the followers' order, and the context's key
	followers []follower
}

// normalise returns the runs of the shares, and a file of the back-offs. That
// needs no sort: context order is the suffix order of the contexts.
func (e *estimator) normalise(ctx context.Context, adjusted []extsort.File) (shares []extsort.File, backoffs extsort.File, err error) {
	if backoffs, err = e.space.Create(); err != nil {
		return nil, nil, err
	}
	n := &normaliser{estimator: e, shares: e.space.NewSorter(), backoffs: extsort.NewWriter(backoffs)}
	n.followers = make([]follower, 0, e.words.Len()) // as many as the empty context has
	progress := e.newMeter("normalising", 0)
	for _, facts := range e.orders {
		progress.total += facts.seen
	}
	merged := extsort.Merge(adjusted)
	for merged.Next() {
		group, next := e.split(merged.Record)
		if !bytes.Equal(group, n.group) {
			if err := n.shareOut(); err != nil {
				return nil, nil, err
			}
			n.group = append(n.group[:0], group...)
			n.followers = n.followers[:0]
		}
		n.followers = append(n.followers, next)
		if err := progress.tick(ctx); err != nil {
			return nil, nil, err
		}
	}
	if err := cmp.Or(merged.Close(), n.shareOut(), n.backoffs.Flush()); err != nil {
		return nil, nil, err
	}
	shares, err = n.shares.Runs()
	return shares, backoffs, err
}

// shareOut gives each follower its discounted count over the total. The
// context's back-off is what is left: the discounts, and all that is pruned.
//
// With counts 3 and 1 and discounts 1.5 and 0.5, the followers get 1.5/4 and
// 0.5/4, and the back-off is 2/4.
func (n *normaliser) shareOut() error {
	var total, prunedTotal uint64
	var discounted [len(discounts{})]int64 // how many followers get each discount
	for _, f := range n.followers {
		total += f.count
		if f.pruned {
			prunedTotal += f.count
		} else {
			discounted[min(f.count, 3)]++
		}
	}
	if discounted == [len(discounted)]int64{} {
		return nil // every follower is pruned, so the back-off is 1
	}
	order := int(n.group[0])
	contextKey := n.group[1:]
	discounts := &n.orders[order].discounts
	var left float32
	for count, followers := range discounted {
		left += float32(discounts[count] * float32(followers)) // the conversion forbids a fused multiply-add
	}
	backoff := (left + float32(prunedTotal)) / float32(total)

	for _, f := range n.followers {
		if f.pruned {
			continue
		}
		n.record = append(n.record[:0], byte(order))
		n.record = n.width.Append(n.record, f.word)
		n.record = append(n.record, contextKey...)
		n.record = appendFloat(n.record, (float32(f.count)-discounts.of(f.count))/float32(total))
		n.record = appendFloat(n.record, backoff)
		if err := n.shares.Add(n.record); err != nil {
			return err
		}
	}
	if order == 1 {
		return nil // the empty context is no n-gram
	}
	n.record = append(n.record[:0], byte(order-1))
	n.record = append(n.record, contextKey...)
	n.record = appendFloat(n.record, backoff)
	return n.backoffs.Write(n.record)
}
