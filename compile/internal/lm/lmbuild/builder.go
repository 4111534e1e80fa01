// Package lmbuild turns n-grams that come in any order into a stored language
// model, in bounded memory. Only the vocabulary is held whole.
//
// A reader of some file format calls AddUnigram for each word and then
// EndUnigrams. It gives the longer n-grams to the Collectors, which sort them on
// disk, and then calls Write.
package lmbuild

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/lm/gramkey"
	"cairn/compile/internal/quantize"
	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
	"cairn/index/ngram"
)

// AbsentProb is the log10 probability of <unk> in a model that lacks it.
const AbsentProb = -100

// Options configures a Builder.
type Options struct {
	// Words is the vocabulary that the model shares with the rules. The model's
	// other words are added to it.
	Words *vocab.Table
	// Space is for the sorts. It is cut to what Words leaves of Memory.
	Space  *extsort.Space
	Memory int64
	// Quantize stores the values above the unigrams in 8 bits.
	Quantize bool
	Unknown  Unknown
	// Classes, if not nil, makes it a class model. It has the class of each word id.
	Classes []ngram.Class
	// BlockRows is as in ngram.Layout.
	BlockRows int
	// Progress is told how many n-grams have been written.
	Progress func(done, total int64)
}

// Builder collects one model.
type Builder struct {
	Options
	// Order must be set before Write, and Hashed before anything is added.
	Order  int
	Hashed bool
	// Collectors has a collector for each thread, from EndUnigrams on.
	Collectors []*Collector

	known    []bool   // by vocabulary id
	unigrams []values // likewise
	hashIDs  []hashID // likewise, in a hashed model
	added    uint32   // the number of calls of AddUnigram
	width    gramkey.Width

	// What came of Unknown:
	flat           bool
	unknownPenalty float32
}

// values are an n-gram's two numbers.
type values struct{ prob, backoff float32 }

const valuesSize = 8

func (v values) append(dst []byte) []byte {
	dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(v.prob))
	return binary.LittleEndian.AppendUint32(dst, math.Float32bits(v.backoff))
}

func readValues(data []byte) values {
	return values{math.Float32frombits(binary.LittleEndian.Uint32(data)), math.Float32frombits(binary.LittleEndian.Uint32(data[4:]))}
}

// New returns a builder whose model has only <unk>, with AbsentProb.
func New(opts Options) *Builder {
	return &Builder{Options: opts, known: []bool{grammar.Unknown: true}, unigrams: []values{grammar.Unknown: {prob: AbsentProb}}}
}

// Knows reports whether a vocabulary id is among the unigrams.
func (b *Builder) Knows(word uint32) bool { return int(word) < len(b.known) && b.known[word] }

// AddUnigram adds a word and returns its vocabulary id. If the word is there
// already it reports false, except that <unk> is replaced. The words of a hashed
// model must come in the order of the ids that its hashes were made from.
func (b *Builder) AddUnigram(word []byte, e ngram.Entry) (id uint32, fresh bool) {
	id = b.Words.Add(word)
	if b.Knows(id) && id != grammar.Unknown {
		return id, false
	}
	b.known = setAt(b.known, id, true)
	b.unigrams = setAt(b.unigrams, id, values{e.Prob, e.Backoff})
	if b.Hashed {
		b.hashIDs = setAt(b.hashIDs, id, hashID{b.added, marksOf(e)})
	}
	b.added++
	return id, true
}

// setAt sets s[i], and first lengthens s with zeros if it must.
func setAt[T bool | values | hashID](s []T, i uint32, v T) []T {
	if missing := int(i) + 1 - len(s); missing > 0 {
		s = append(s, make([]T, missing)...)
	}
	s[i] = v
	return s
}

// EndUnigrams makes the Collectors.
func (b *Builder) EndUnigrams() error {
	if b.Words.Len() > grammar.MaxID {
		return fmt.Errorf("the vocabulary has more than %d words", grammar.MaxID)
	}
	if err := b.settleUnknown(); err != nil {
		return err
	}
	b.width = gramkey.WidthFor(len(b.known))
	held := b.Words.Bytes() + int64(len(b.known))*(1+valuesSize) + int64(len(b.hashIDs))*hashIDSize
	b.Space.SetMemory(extsort.Share(b.Memory, held))
	for range b.Space.Threads() {
		b.Collectors = append(b.Collectors, &Collector{builder: b, sorter: b.Space.NewSorter()})
	}
	return nil
}

// Collector takes n-grams of two or more words from one goroutine.
type Collector struct {
	builder *Builder
	sorter  *extsort.Sorter
	record  []byte
	count   int64
	// The values by order, for the codebooks.
	probs, backoffs [ngram.MaxOrder + 1]quantize.Histogram
}

// rank is a record's first byte. It sorts the highest order first.
func rank(order int) byte { return byte(ngram.MaxOrder - order) }

// Add adds an n-gram, given from its last word to its first. line is where it
// was read, or 0.
func (c *Collector) Add(reversed []uint32, prob, backoff float32, line int) error {
	record := append(c.record[:0], rank(len(reversed)))
	for _, word := range reversed {
		record = c.builder.width.Append(record, word)
	}
	v := values{prob, backoff}
	if reversed[0] == grammar.Unknown {
		v.prob -= c.builder.unknownPenalty
	}
	c.record = binary.AppendUvarint(v.append(record), uint64(line))
	return c.addRecord(len(reversed), v)
}

func (c *Collector) addRecord(order int, v values) error {
	c.count++
	if c.builder.Quantize {
		if c.probs[order] == nil {
			c.probs[order] = quantize.Histogram{}
			c.backoffs[order] = quantize.Histogram{}
		}
		c.probs[order].Add(v.prob)
		c.backoffs[order].Add(v.backoff)
	}
	return c.sorter.Add(c.record)
}

func (b *Builder) layout() ngram.Layout {
	layout := ngram.Layout{Order: b.Order, Hashed: b.Hashed, BlockRows: b.BlockRows}
	for order := 2; order <= b.Order; order++ {
		probs := quantize.Histogram{}
		backoffs := quantize.Histogram{}
		for _, c := range b.Collectors {
			probs.Merge(c.probs[order])
			backoffs.Merge(c.backoffs[order])
		}
		layout.Probs[order] = probs.Codebook(grammar.AsWritten)
		if order < b.Order {
			layout.Backoffs[order] = backoffs.Codebook(grammar.AsWritten)
		}
	}
	return layout
}

// Write writes the model's file. An n-gram that was added twice gives a *Duplicate.
func (b *Builder) Write(ctx context.Context, out io.Writer) error {
	s := &storer{Builder: b, total: int64(len(b.known))}
	var runs []extsort.File
	for _, c := range b.Collectors {
		own, err := c.sorter.Runs()
		if err != nil {
			return err
		}
		runs = append(runs, own...)
		s.total += c.count
	}
	var err error
	if s.out, err = ngram.NewWriter(out, b.layout()); err != nil {
		return err
	}
	if b.Classes != nil {
		if err := s.out.AddClasses(b.Classes); err != nil {
			return err
		}
	}
	s.sorted = extsort.Merge(runs)
	s.more = s.sorted.Next()
	if b.Hashed {
		err = s.storeHashed(ctx)
	} else {
		err = s.storeTrie(ctx)
	}
	if err != nil {
		return err
	}
	return s.sorted.Close()
}

// storer writes the sorted n-grams.
type storer struct {
	*Builder
	out         *ngram.Writer
	sorted      *extsort.Merger
	more        bool // whether sorted is at a record
	done, total int64
}

// peek returns the next n-gram's record without its rank, or nil if the n-grams
// of the given order are at an end.
func (s *storer) peek(order int) []byte {
	if !s.more || s.sorted.Record[0] != rank(order) {
		return nil
	}
	return s.sorted.Record[1:]
}

func (s *storer) store(ctx context.Context, row ngram.Row) error {
	const progressStep = 1 << 16
	s.done++
	if s.done%progressStep == 0 {
		s.Progress(min(s.done, s.total), s.total)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	if s.Quantize {
		row.Hints = 0 // they would add a quarter to a model that is meant to be small
	}
	return s.out.Add(row)
}

// unigram returns the row of a vocabulary id, as far as its values go.
func (b *Builder) unigram(id int) ngram.Row {
	v := b.unigrams[id]
	return ngram.Row{Entry: ngram.Entry{Prob: v.prob, Backoff: v.backoff}, Filler: !b.known[id], Flat: b.flat && uint32(id) == grammar.Unknown}
}
