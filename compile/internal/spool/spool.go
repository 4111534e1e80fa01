// Package spool parses rule tables on several goroutines into temporary files,
// from which the rules can be replayed once every name has its final id. This
// is what lets a compile make several passes over input that it can read only once.
package spool

import (
	"context"
	"errors"
	"math"

	"golang.org/x/sync/errgroup"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/scratch"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/store"
)

// Spool holds parsed rules on disk.
type Spool struct {
	workers []*worker
	create  func() (*store.Scratch, error)
}

type worker struct {
	names
	file   *store.Scratch
	out    *extsort.Writer
	record []byte
}

// Rule is a rule with its origin.
type Rule struct {
	grammar.Rule
	Table int
	// Seen is how often the table says that it was seen in training, or 0. It may be a fraction.
	Seen  float32
	Place Place
}

// Votes returns Seen as a whole number, and at least 1.
func (r *Rule) Votes() int64 { return int64(min(max(math.Round(float64(r.Seen)), 1), math.MaxInt32)) }

// Place says where a rule is in the spool, until rules are dropped.
type Place struct {
	Worker int
	Number int64 // among the worker's rules, from 0
}

// New returns an empty spool with the given number of workers.
func New(workers int, create func() (*store.Scratch, error)) (*Spool, error) {
	s := &Spool{create: create}
	for range workers {
		file, err := create()
		if err != nil {
			return nil, err
		}
		s.workers = append(s.workers, &worker{file: file, out: extsort.NewWriter(file), record: scratch.Slice[byte]()})
	}
	return s, nil
}

func appendSymbols(dst []byte, side []grammar.Symbol) []byte {
	dst = index.AppendOrdered(dst, uint32(len(side)))
	for _, s := range side {
		dst = index.AppendOrdered(dst, s.ID()<<2|uint32(s.Kind()))
	}
	return dst
}

func (w *worker) write(table int, r *grammar.Rule, count float64) error {
	b := index.AppendOrdered(index.AppendOrdered(w.record[:0], uint32(table)), r.LHS)
	b = index.AppendFloat(b, float32(count))
	b = index.AppendOrdered(appendSymbols(appendSymbols(b, r.Source), r.Target), uint32(len(r.Dense)))
	for _, v := range r.Dense {
		b = index.AppendFloat(b, v)
	}
	b = index.AppendOrdered(b, uint32(len(r.Sparse)))
	for _, v := range r.Sparse {
		b = index.AppendFloat(index.AppendOrdered(b, v.Feature), v.Value)
	}
	for _, l := range r.Links {
		b = index.AppendOrdered(index.AppendOrdered(b, uint32(l.Source)), uint32(l.Target))
	}
	w.record = b
	return w.out.Write(b)
}

func (w *worker) readSymbols(dst []grammar.Symbol, u *index.Unpacker, source bool) []grammar.Symbol {
	for range u.Ordered() {
		v := u.Ordered()
		dst = append(dst, w.finalSymbol(grammar.Kind(v&3).Of(v>>2), source))
	}
	return dst
}

func (w *worker) read(record []byte, extent Extent, r *Rule) {
	u := index.Unpacker{Data: record}
	r.Table = int(u.Ordered())
	r.LHS = w.labels.final[u.Ordered()]
	r.Seen = u.Float()
	r.Source = w.readSymbols(r.Source[:0], &u, true)
	if extent == SourcesOnly {
		return
	}
	r.Target = w.readSymbols(r.Target[:0], &u, false)
	r.Dense = r.Dense[:0]
	r.Sparse = r.Sparse[:0]
	r.Links = r.Links[:0]
	for range u.Ordered() {
		r.Dense = append(r.Dense, u.Float())
	}
	for range u.Ordered() {
		r.Sparse = append(r.Sparse, grammar.Value{Feature: w.features.final[u.Ordered()], Value: u.Float()})
	}
	for u.More() {
		r.Links = append(r.Links, grammar.Link{Source: uint16(u.Ordered()), Target: uint16(u.Ordered())})
	}
}

// Workers returns the number of goroutines that Replay uses.
func (s *Spool) Workers() int { return len(s.workers) }

// Visitor takes the rules that one goroutine replays. It may change them.
type Visitor interface {
	Visit(*Rule) error
	Done() error
}

// Extent says how much of each rule a replay reads.
type Extent int

// The extents.
const (
	WholeRules Extent = iota
	// SourcesOnly leaves a rule's target, values and links empty.
	SourcesOnly
)

// Replay shares all rules among the visitors, one for each worker.
func Replay[V Visitor](ctx context.Context, s *Spool, extent Extent, visitors []V) error {
	group, ctx := errgroup.WithContext(ctx)
	for i, w := range s.workers {
		group.Go(func() error {
			if err := w.out.Flush(); err != nil {
				return err
			}
			rule := Rule{Rule: scratch.Rule()}
			in := extsort.NewReader(w.file)
			for n := 0; in.Next(); n++ {
				if n%4096 == 0 && ctx.Err() != nil {
					return ctx.Err()
				}
				w.read(in.Record, extent, &rule)
				rule.Place = Place{Worker: i, Number: int64(n)}
				if err := visitors[i].Visit(&rule); err != nil {
					return err
				}
			}
			return errors.Join(in.Err, visitors[i].Done())
		})
	}
	return group.Wait()
}

// Drop takes the rules at some places out of the spool, which must have been replayed.
func (s *Spool) Drop(ctx context.Context, isDropped func(Place) bool) error {
	for i, w := range s.workers {
		kept, err := s.create()
		if err != nil {
			return err
		}
		in := extsort.NewReader(w.file)
		out := extsort.NewWriter(kept)
		for place := (Place{Worker: i}); err == nil && in.Next(); place.Number++ {
			if !isDropped(place) {
				err = out.Write(in.Record)
			}
		}
		if err := errors.Join(err, in.Err, ctx.Err(), w.file.Remove()); err != nil {
			return err
		}
		w.file = kept
		w.out = out
	}
	return nil
}

// Remove deletes the spool's files.
func (s *Spool) Remove() (err error) {
	for _, w := range s.workers {
		err = errors.Join(err, w.file.Remove())
	}
	return err
}
