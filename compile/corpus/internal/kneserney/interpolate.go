package kneserney

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"cairn/compile/internal/extsort"
	"cairn/index/grammar"
)

// gram is a finished n-gram. Its numbers are not yet logarithms.
type gram struct {
	key           []byte
	prob, backoff float32
}

// lookup finds values in a file of records that are each a name and a float32.
// The file is sorted by name, and the names must be asked for in that order.
type lookup struct {
	in   *extsort.Reader
	more bool
}

func newLookup(file extsort.File) *lookup {
	in := extsort.NewReader(file)
	return &lookup{in: in, more: in.Next()}
}

func (l *lookup) find(name []byte) (value float32, ok bool) {
	for ; l.more; l.more = l.in.Next() {
		valueAt := len(l.in.Record) - 4
		switch bytes.Compare(l.in.Record[:valueAt], name) {
		case 0:
			return floatAt(l.in.Record[valueAt:]), true
		case 1:
			return 0, false
		}
	}
	return 0, false
}

// interpolator finishes one order after another:
//
//	p(c | a b) = share(a b c) + backoff(a b) × p(c | b)
type interpolator struct {
	*estimator
	shares   *extsort.Merger
	backoffs *lookup
	progress *meter
	emit     func(gram) error
}

// interpolate calls emit for each n-gram, order by order.
func (e *estimator) interpolate(ctx context.Context, shares []extsort.File, backoffs extsort.File, emit func(gram) error) error {
	p := &interpolator{estimator: e, shares: extsort.Merge(shares), backoffs: newLookup(backoffs), progress: e.newMeter("writing", 0), emit: emit}
	for _, facts := range e.orders {
		p.progress.total += facts.kept
	}
	// Each order leaves its probabilities in a file for the next.
	lower, err := e.space.Create()
	if err != nil {
		return err
	}
	for order := 1; order <= e.Order; order++ {
		own, err := e.space.Create()
		if err != nil {
			return err
		}
		if err := p.finishOrder(ctx, order, newLookup(lower), extsort.NewWriter(own)); err != nil {
			return err
		}
		if err := lower.Remove(); err != nil {
			return err
		}
		lower = own
	}
	return errors.Join(p.backoffs.in.Err, p.shares.Close(), backoffs.Remove(), lower.Remove())
}

func (p *interpolator) finishOrder(ctx context.Context, order int, lower *lookup, own *extsort.Writer) error {
	size := p.width.Size(order)
	var record []byte
	for range p.orders[order].kept {
		if !p.shares.Next() {
			return cmp.Or(p.shares.Close(), errLost)
		}
		share := p.shares.Record
		g := gram{key: share[1 : 1+size], backoff: 1}
		suffixProb, ok := p.suffixProb(g.key, lower)
		if !ok {
			return cmp.Or(lower.in.Err, errLost)
		}
		values := share[1+size:]
		g.prob = floatAt(values) + float32(floatAt(values[4:])*suffixProb)
		if order == 1 && p.width.Word(g.key, 0) == grammar.Begin {
			g.prob = 1 // so that scoring <s> changes nothing
		}
		if order < p.Order {
			if backoff, isContext := p.backoffs.find(share[:1+size]); isContext {
				g.backoff = backoff
			}
			record = appendFloat(append(record[:0], g.key...), g.prob)
			if err := own.Write(record); err != nil {
				return err
			}
		}
		if err := p.emit(g); err != nil {
			return err
		}
		if err := p.progress.tick(ctx); err != nil {
			return err
		}
	}
	return own.Flush()
}

var errLost = errors.New("a temporary file has lost an n-gram; check the disk and run again")

// suffixProb returns the probability of an n-gram's suffix. Below the unigrams
// stands an even spread over all words but <s>.
func (p *interpolator) suffixProb(key []byte, lower *lookup) (prob float32, ok bool) {
	suffix := p.width.Suffix(key)
	if len(suffix) == 0 {
		return 1 / float32(p.orders[1].kept-1), true
	}
	return lower.find(suffix)
}
