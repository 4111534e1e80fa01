package decode

import (
	"cmp"
	"context"
	"iter"

	"cairn/decode/internal/learned"
	"cairn/index/memory"
	"cairn/store"
)

// Learned is a store of the pairs that have been learned. It belongs to no one model, so
// several decoders may share it. It is safe for concurrent use.
type Learned struct{ store *store.Writable }

// OpenLearned opens the store in dir for learning, and makes it if dir is missing or empty. Only one
// process can have it open so. The caller must Close it.
func OpenLearned(dir string) (*Learned, error) { return learnedOf(store.OpenWritable(dir)) }

// ReadLearned opens the store in dir for translating, with the pairs that it has now. Another process
// may be learning meanwhile. The caller must Close it.
func ReadLearned(dir string) (*Learned, error) { return learnedOf(store.ReadWritable(dir)) }

func learnedOf(s *store.Writable, err error) (*Learned, error) {
	if err != nil {
		return nil, err
	}
	return &Learned{s}, nil
}

// Close releases the store.
func (l *Learned) Close() error { return l.store.Close() }

// pairsAtOnce is how many pairs are read or aligned anew in one step.
const pairsAtOnce = 1000

// Pairs yields the pairs as they were typed, the oldest first.
func (l *Learned) Pairs() iter.Seq2[Pair, error] {
	return func(yield func(Pair, error) bool) {
		r := learned.Reader{View: l.store.View()}
		defer func() { _ = r.Close() }() // its error is yielded
		for ids := r.IDsFrom(0, pairsAtOnce); ids != nil; ids = r.IDsFrom(ids[len(ids)-1]+1, pairsAtOnce) {
			for _, id := range ids {
				typed, ok := r.Typed(id)
				if ok && !yield(Pair{Source: typed.Sides[0], Target: typed.Sides[1], Raw: &typed.IsRaw}, nil) {
					return
				}
			}
		}
		if r.Err() != nil {
			yield(Pair{}, r.Err())
		}
	}
}

// learnedShelf is the learned pairs of one request. It implements recall.Shelf.
type learnedShelf struct {
	learned.Reader
	decoder *Decoder
	ctx     context.Context
	aligner *aligner // made when first needed
}

func (d *Decoder) newLearnedShelf(ctx context.Context) *learnedShelf {
	return &learnedShelf{Reader: learned.Reader{View: d.opts.Learned.store.View()}, decoder: d, ctx: ctx}
}

// Pair aligns a pair afresh if it was last aligned for another model.
func (s *learnedShelf) Pair(id memory.PairID) *memory.Pair {
	if p := s.Aligned(id, s.decoder.digest()); p != nil {
		return p
	}
	typed, ok := s.Typed(id)
	if !ok || s.ctx.Err() != nil {
		return nil
	}
	if s.aligner == nil {
		s.aligner = s.decoder.newAligner(s.ctx)
	}
	p := s.aligner.cut(typed)
	s.aligner.align(p)
	return p
}

func (s *learnedShelf) close() error {
	err := s.Close()
	if s.aligner != nil {
		err = cmp.Or(err, s.aligner.close())
	}
	return err
}

func (d *Decoder) digest() string { return d.model.Store.Manifest.Digest }
