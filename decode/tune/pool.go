package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"golang.org/x/sync/errgroup"

	"cairn/decode"
	"cairn/decode/bleu"
	"cairn/decode/tune/internal/optimize"
)

// pool holds the candidates of all rounds so far, with the newest first.
type pool struct {
	sentences  []Sentence
	references []*bleu.References
	lists      optimize.Lists
	numbering  numbering
	opts       *Options
}

func newPool(sentences []Sentence, opts *Options) *pool {
	p := &pool{sentences: sentences, lists: make(optimize.Lists, len(sentences)), numbering: numbering{first: map[string]int32{}}, opts: opts}
	for _, s := range sentences {
		var references []string
		for _, reference := range s.References {
			references = append(references, opts.Tokenize(reference))
		}
		p.references = append(p.references, bleu.NewReferences(references...))
	}
	return p
}

// entry is what is kept of a translation until its features have been numbered.
type entry struct {
	features []decode.Feature
	counts   bleu.Counts
}

// translate decodes every sentence, and adds the lists. It returns the BLEU of their first
// entries, and the number of candidates that are new.
func (p *pool) translate(ctx context.Context, d *decode.Decoder, stage string) (score float64, added int, err error) {
	// Lists are merged in order, so that features are numbered in the same way for any threads.
	chunk := 32 * p.opts.Threads
	var sum bleu.Counts
	for first := 0; first < len(p.sentences); first += chunk {
		p.opts.Progress(stage, int64(first), int64(len(p.sentences)))
		lists := make([][]entry, min(chunk, len(p.sentences)-first))
		failures := make([]error, len(lists))
		var group errgroup.Group
		group.SetLimit(p.opts.Threads)
		for i := range lists {
			group.Go(func() error {
				lists[i], failures[i] = p.entries(ctx, d, first+i)
				return nil
			})
		}
		_ = group.Wait() // each has its own error, so that the first sentence's is reported
		for i, list := range lists {
			if failures[i] != nil {
				return 0, 0, failures[i]
			}
			sum.Add(&list[0].counts, 1)
			added += p.merge(first+i, list)
		}
	}
	return sum.Score(), added, nil
}

func (p *pool) entries(ctx context.Context, d *decode.Decoder, id int) (list []entry, err error) {
	s := p.sentences[id]
	result, err := d.Do(ctx, decode.Request{Input: s.Input, ID: id, NBest: p.opts.NBest, Distinct: true, Unseen: true})
	if errors.Is(err, decode.ErrInput) {
		err = fmt.Errorf("%s: %w", cmp.Or(s.Place, fmt.Sprint("sentence ", id+1)), err)
	}
	for _, t := range result.Translations {
		list = append(list, entry{t.Features, p.references[id].Count(p.opts.Tokenize(t.Text))})
	}
	return list, err
}

// merge puts a new list before a sentence's old candidates. It drops any old candidate that the
// list repeats, and the oldest if the sentence has had its share of the memory.
func (p *pool) merge(id int, list []entry) (added int) {
	var merged []optimize.Candidate
	for _, e := range list {
		merged = append(merged, optimize.Candidate{Features: p.values(e.features), Counts: e.counts})
	}
	added = len(list)
	for _, old := range p.lists[id] {
		isSame := func(c optimize.Candidate) bool {
			return c.Counts == old.Counts && slices.Equal(c.Features, old.Features)
		}
		if slices.ContainsFunc(merged[:len(list)], isSame) {
			added--
		} else {
			merged = append(merged, old)
		}
	}
	room := p.opts.Memory / 2 / int64(len(p.sentences))
	kept := 0
	for ; kept < len(merged) && (kept < len(list) || room > 0); kept++ {
		room -= int64(unsafe.Sizeof(optimize.Candidate{})) + int64(len(merged[kept].Features))*int64(unsafe.Sizeof(optimize.Value{}))
	}
	p.lists[id] = slices.Clone(merged[:kept])
	return added
}

func (p *pool) values(features []decode.Feature) (values []optimize.Value) {
	for _, f := range features {
		place := p.numbering.placeOf(f)
		for i, v := range f.Values {
			if v != 0 {
				values = append(values, optimize.Value{Feature: place + int32(i), Value: float32(v)})
			}
		}
	}
	return slices.Clone(values) // which has no spare room
}
