// Package bitext holds a parallel corpus as word ids in a temporary file, so that it
// can be gone through many times, on many threads, in little memory.
package bitext

import (
	"cmp"
	"context"
	"encoding/binary"
	"hash"
	"io"
	"iter"

	"cairn/compile/corpus/internal/ordered"
	"cairn/compile/internal/extsort"
	"cairn/compile/internal/vocab"
	"cairn/index/links"
)

// These are package links' own.
type (
	Side = links.Side
	Link = links.Link
	Span = links.Span
)

// The sides.
const (
	Source = links.Source
	Target = links.Target
)

// Node is a constituent of a parse tree. Words are not nodes.
type Node struct {
	Span
	Label uint32
	// Parent is a place in the tree; the root is its own.
	Parent int
}

// Pair is a sentence with its translation. One that was skipped has no words.
type Pair struct {
	Words [2][]uint32 // by side
	// Links are in order of their targets, and then of their sources.
	Links []Link
	// Tree is the parsed side's tree, if a side is parsed. A node comes before its children, and they from left to right.
	Tree []Node
}

// Lengths returns the number of words of each side.
func (p *Pair) Lengths() [2]int { return [2]int{len(p.Words[Source]), len(p.Words[Target])} }

// Corpus is a list of pairs.
type Corpus struct {
	// Words numbers the words of each side from 1, since 0 is Null.
	Words  [2]*vocab.Table
	Labels vocab.Table
	// Pairs includes the pairs that were skipped.
	Pairs   int64
	Skipped Skipped

	file extsort.File
}

// Null is the empty word, which an unlinked word is said to be linked to.
const Null = 0

// Bytes returns the memory that the corpus takes.
func (c *Corpus) Bytes() int64 { return c.Words[Source].Bytes() + c.Words[Target].Bytes() }

// Digest writes all that the corpus holds to a hash.
func (c *Corpus) Digest(to hash.Hash) error {
	for _, table := range []*vocab.Table{c.Words[Source], c.Words[Target], &c.Labels} {
		for id := range table.Len() {
			_, _ = io.WriteString(to, table.Word(uint32(id))+"\n") // a hash does not fail
		}
	}
	_, err := io.Copy(to, c.file.Reader())
	return err
}

// A pair's record is varints: each of its four lists, after the list's length.

func appendNumbers(record []byte, numbers ...int) []byte {
	for _, n := range numbers {
		record = binary.AppendUvarint(record, uint64(n))
	}
	return record
}

func (p *Pair) appendTo(record []byte) []byte {
	for _, words := range p.Words {
		record = appendNumbers(record, len(words))
		for _, word := range words {
			record = appendNumbers(record, int(word))
		}
	}
	record = appendNumbers(record, len(p.Links))
	for _, link := range p.Links {
		record = appendNumbers(record, link[Source], link[Target])
	}
	record = appendNumbers(record, len(p.Tree))
	for _, n := range p.Tree {
		record = appendNumbers(record, n.Start, n.End, int(n.Label), n.Parent)
	}
	return record
}

func (p *Pair) clear() {
	p.Words[Source] = p.Words[Source][:0]
	p.Words[Target] = p.Words[Target][:0]
	p.Links = p.Links[:0]
	p.Tree = p.Tree[:0]
}

// Batch is the records of some consecutive pairs.
type Batch []byte

func (b *Batch) number() int {
	n, size := binary.Uvarint(*b)
	*b = (*b)[size:]
	return int(n)
}

// Pairs yields them. Each is valid until the next.
func (b Batch) Pairs() iter.Seq[*Pair] {
	return func(yield func(*Pair) bool) {
		var p Pair
		for rest := b; len(rest) > 0; {
			p.clear()
			for side := range p.Words {
				for range rest.number() {
					p.Words[side] = append(p.Words[side], uint32(rest.number()))
				}
			}
			for range rest.number() {
				p.Links = append(p.Links, Link{rest.number(), rest.number()})
			}
			for range rest.number() {
				p.Tree = append(p.Tree, Node{Span{Start: rest.number(), End: rest.number()}, uint32(rest.number()), rest.number()})
			}
			if !yield(&p) {
				return
			}
		}
	}
}

// Pass is one reading of a whole corpus.
type Pass struct {
	Threads int
	// Progress is told how many pairs are done.
	Progress func(done, total int64)
	// Work takes a batch on one of the threads, and may return some text.
	Work func(thread int, batch Batch) ([]byte, error)
	// Take, if not nil, gets the texts that Work returns, in the order of the batches.
	Take func(text []byte) error
}

// Run does a pass. Its batches are the same for any number of threads.
func (c *Corpus) Run(ctx context.Context, pass Pass) error { return c.Start().Run(ctx, c.Pairs, pass) }

// Cursor goes through a corpus a stretch at a time.
type Cursor struct {
	corpus *Corpus
	in     *extsort.Reader
	done   int64 // pairs
}

// Start returns a cursor at the first pair.
func (c *Corpus) Start() *Cursor { return &Cursor{corpus: c, in: extsort.NewReader(c.file)} }

// Run does a pass over the next pairs.
func (c *Cursor) Run(ctx context.Context, pairs int64, pass Pass) error {
	const batchPairs = 256
	end := c.done + pairs
	batches := func(yield func(Batch) bool) {
		for left := pairs; ; left -= batchPairs {
			var batch Batch
			for n := int64(0); n < min(batchPairs, left) && c.in.Next(); n++ {
				batch = append(batch, c.in.Record...)
			}
			if batch == nil || !yield(batch) {
				return
			}
		}
	}
	err := ordered.Map(ctx, pass.Threads, batches, pass.Work, func(text []byte) error {
		c.done = min(c.done+batchPairs, end)
		pass.Progress(c.done, c.corpus.Pairs)
		if pass.Take == nil {
			return nil
		}
		return pass.Take(text)
	})
	return cmp.Or(err, c.in.Err)
}

// Each calls visit for every pair, in order.
func (c *Corpus) Each(ctx context.Context, progress func(done, total int64), visit func(*Pair)) error {
	return c.Run(ctx, Pass{Threads: 1, Progress: progress, Work: func(_ int, batch Batch) ([]byte, error) {
		for pair := range batch.Pairs() {
			visit(pair)
		}
		return nil, nil
	}})
}
