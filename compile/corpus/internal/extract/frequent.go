package extract

import (
	"cmp"
	"context"
	"io"
	"math"
	"math/bits"
	"sync/atomic"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/wordpair"
	"cairn/compile/internal/extsort"
)

// This file writes only the rules that have won the vote; see votes.go. They get the scores that they would have in the whole table:
//
//   - The totals of their sides come from another pass through all the instances.
//   - The Good-Turing discounts are estimated from a sample of all the rules, which is sorted along with the winners.

// sampledRules is about how many rules the sample has.
const sampledRules = 500_000

// frequentRules is the state of one such run.
type frequentRules struct {
	*extractor
	winners *ruleSet
	// The sample has one rule in sampleStep.
	sampleStep ruleHash
	// counted has the winners' records, with their sources first.
	counted extsort.File
	Report
}

func (f *frequentRules) isSampled(rule ruleHash) bool { return rule%f.sampleStep == 0 }

func (x *extractor) writeFrequent(ctx context.Context, out io.Writer, e *election) (_ Report, err error) {
	f := &frequentRules{extractor: x, sampleStep: ruleHash(max(e.rules/sampledRules, 1))}
	if f.winners, err = e.winners(); err != nil {
		return Report{}, err
	}
	discounts, err := f.count(ctx)
	if err != nil {
		return Report{}, err
	}
	f.winners = nil
	f.space.SetMemory(0)
	if err := f.addAllTotals(ctx); err != nil {
		return Report{}, err
	}
	in := extsort.NewReader(f.counted)
	records := func(yield func([]byte) bool) {
		for in.Next() && yield(in.Record) {
		}
	}
	err = f.write(ctx, out, f.metered("writing rules", f.Rules, records), discounts.factors())
	f.AllRules = max(f.AllRules, f.Rules)
	return f.Report, cmp.Or(err, in.Err)
}

// count fills in counted, whose totals are 0 so far.
func (f *frequentRules) count(ctx context.Context) (discounts goodTuring, err error) {
	isWanted := func(s *scanner, in *instance) bool {
		rule := s.rule(in)
		return f.winners.has(rule) || f.isSampled(rule)
	}
	rules, err := f.countRules(ctx, f.winners.bytes(), isWanted)
	if err != nil {
		return discounts, err
	}
	if f.counted, err = f.space.Create(); err != nil {
		return discounts, err
	}
	out := extsort.NewWriter(f.counted)
	var scratch []symbol
	var turned []byte
	for data := range rules.all {
		r := parseRecord(data, bitext.Target)
		hash := r.ruleHash(&scratch)
		if f.isSampled(hash) {
			discounts.add(floatAt(r.numbers, countPlace))
		}
		if f.isSampled(hash) && f.isTrusted(r) {
			f.AllRules += int64(f.sampleStep)
		}
		if !f.winners.has(hash) || !f.isTrusted(r) {
			continue
		}
		f.Rules++
		turned = appendFloat(appendFloat(r.appendTo(turned[:0], bitext.Source), 0), 0)
		if err = cmp.Or(ctx.Err(), out.Write(turned)); err != nil {
			break
		}
	}
	return discounts, cmp.Or(err, rules.close(), out.Flush())
}

// sideTotals has the total counts of some of the winners' sides. If all would not fit in memory, they take turns in shares.
type sideTotals struct {
	table         wordpair.Table[fixedCount]
	share, shares uint64
}

// fixedCount is a count in units of 1/oneCount. Whole numbers add up to the same in any order.
type fixedCount = uint64

const oneCount = 1 << 30

// keyOf reports false for a side of another share.
func (t *sideTotals) keyOf(side int, hash sideHash) (wordpair.Key, bool) {
	share, _ := bits.Mul64(uint64(hash), t.shares)
	return wordpair.Key{Source: uint32(hash>>32)<<2 | uint32(side), Target: uint32(hash)}, share == t.share
}

func (f *frequentRules) addAllTotals(ctx context.Context) error {
	const leastBytes = 1 << 16
	t := &sideTotals{}
	t.table.MostBytes = max(extsort.Share(f.Memory, f.corpus.Bytes()), leastBytes)
	sides := f.Rules * 3 / 2 // of which many rules have one in common
	t.shares = uint64(sides/int64(t.table.Room())) + 1
	for t.share = range t.shares {
		t.table.Clear()
		if err := f.listSides(t); err != nil {
			return err
		}
		if err := f.sumSides(ctx, t); err != nil {
			return err
		}
		if err := f.noteTotals(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

func (f *frequentRules) listSides(t *sideTotals) error {
	var scratch []symbol
	in := extsort.NewReader(f.counted)
	for in.Next() {
		r := parseRecord(in.Record, bitext.Source)
		for side, hash := range r.sideHashes(&scratch) {
			if key, ok := t.keyOf(side, hash); ok {
				t.table.Add(key)
			}
		}
	}
	return in.Err
}

func (f *frequentRules) sumSides(ctx context.Context, t *sideTotals) error {
	return f.eachPair(ctx, "scoring rules", func(_ int, s *scanner) error {
		s.find(s.pair, func(in *instance) {
			for side, hash := range s.sides(in) {
				key, ok := t.keyOf(side, hash)
				if !ok {
					continue
				}
				if total := t.table.Find(key); total != nil {
					atomic.AddUint64(total, oneCount/fixedCount(in.share))
				}
			}
		})
		return nil
	})
}

// noteTotals replaces counted by a file that also has the totals of one share.
func (f *frequentRules) noteTotals(ctx context.Context, t *sideTotals) error {
	next, err := f.space.Create()
	if err != nil {
		return err
	}
	in := extsort.NewReader(f.counted)
	out := extsort.NewWriter(next)
	places := [2]int{bitext.Source: sourceTotalPlace, bitext.Target: targetTotalPlace}
	var scratch []symbol
	var data []byte
	for err == nil && in.Next() {
		data = append(data[:0], in.Record...)
		r := parseRecord(data, bitext.Source)
		for side, hash := range r.sideHashes(&scratch) {
			if key, ok := t.keyOf(side, hash); ok {
				total := float64(*t.table.Get(key)) / oneCount
				setFloat(r.numbers, places[side], math.Max(total, floatAt(r.numbers, countPlace))) // which rounding could reverse
			}
		}
		err = cmp.Or(ctx.Err(), out.Write(data))
	}
	err = cmp.Or(err, in.Err, out.Flush(), f.counted.Remove())
	f.counted = next
	return err
}
