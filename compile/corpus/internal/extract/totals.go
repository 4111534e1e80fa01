package extract

import (
	"bytes"
	"cmp"
	"context"
	"iter"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/extsort"
)

// totalled is sorted rules, each with the total count of the rules that share its first side. A
// total is known only after its last rule, and a side may have more rules than fit in memory.
// So the rules and the totals wait in two files.
type totalled struct {
	rules, totals extsort.File
	count         int64 // of the rules
	err           error
}

// firstSide returns the start of a record, up to and with the end of its first list.
func firstSide(record []byte) []byte { return record[:bytes.IndexByte(record, 0)+1] }

func addTotals(ctx context.Context, space *extsort.Space, rules iter.Seq[[]byte]) (t *totalled, err error) {
	t = &totalled{}
	if t.rules, err = space.Create(); err != nil {
		return nil, err
	}
	if t.totals, err = space.Create(); err != nil {
		return nil, err
	}
	rulesOut := extsort.NewWriter(t.rules)
	totalsOut := extsort.NewWriter(t.totals)
	var side, number []byte
	var total float64
	endSide := func() error {
		number = appendFloat(number[:0], total)
		total = 0
		return cmp.Or(ctx.Err(), totalsOut.Write(number))
	}
	for rule := range rules {
		if side != nil && !bytes.HasPrefix(rule, side) {
			err = endSide()
		}
		if err := cmp.Or(err, rulesOut.Write(rule)); err != nil {
			return nil, err
		}
		t.count++
		side = append(side[:0], firstSide(rule)...)
		total += floatAt(parseRecord(rule, bitext.Source).numbers, countPlace)
	}
	return t, cmp.Or(endSide(), rulesOut.Flush(), totalsOut.Flush())
}

// all yields each rule's record, with its total as a further number. It can be done once,
// and then close must be called.
func (t *totalled) all(yield func([]byte) bool) {
	rules := extsort.NewReader(t.rules)
	totals := extsort.NewReader(t.totals)
	var side, record []byte
	for rules.Next() {
		if side == nil || !bytes.HasPrefix(rules.Record, side) {
			side = append(side[:0], firstSide(rules.Record)...)
			if !totals.Next() {
				break
			}
		}
		record = append(record[:0], rules.Record...)
		record = append(record, totals.Record...)
		if !yield(record) {
			break
		}
	}
	t.err = cmp.Or(rules.Err, totals.Err)
}

// close removes the files, and returns any error that ended the rules early.
func (t *totalled) close() error { return cmp.Or(t.err, t.rules.Remove(), t.totals.Remove()) }
