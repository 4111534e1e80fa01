// Package extract makes a table of scored rules from sentence pairs and their links.
//
// A rule's probabilities are its count over the total of its source, and of its target. So
// the rules are sorted twice, on disk:
//
//	pairs → instances → sort by target → count → total → sort by source → total → text
package extract

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"iter"

	"github.com/klauspost/compress/gzip"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/ordered"
	"cairn/compile/internal/extsort"
	"cairn/index/links"
)

// Grammar is a kind of rule.
type Grammar int

// The grammars.
const (
	Hiero Grammar = iota
	StringToTree
	TreeToString
)

// Config says what to extract.
type Config struct {
	Grammar Grammar
	// MaxSpan limits the words under a Hiero rule. MaxSize limits a composed rule, and
	// MaxScope any string-to-tree rule.
	MaxSpan, MaxSize, MaxScope int
	// Extended leaves out doubtful Hiero rules, and has the config say that words are escaped and guessed.
	// Raw has it say that text is ordinary.
	Extended, Raw bool

	// Memory is the budget in bytes.
	Memory   int64
	Progress func(stage string, done, total int64)
}

// extractor is one run.
type extractor struct {
	Config
	corpus *bitext.Corpus
	space  *extsort.Space
}

// WriteRules writes the table, compressed with gzip, and returns the number of its rules.
func WriteRules(ctx context.Context, out io.Writer, corpus *bitext.Corpus, space *extsort.Space, config Config) (rules int64, err error) {
	x := &extractor{config, corpus, space}
	c := &counter{lexicon: newLexicon(corpus), discounts: &goodTuring{}}
	if err := corpus.Each(ctx, x.stage("counting links"), c.lexicon.add); err != nil {
		return 0, err
	}
	space.SetMemory(extsort.Share(x.Memory, corpus.Bytes()+c.lexicon.links.Bytes()))
	runs, instances, err := x.sortInstances(ctx)
	if err != nil {
		return 0, err
	}
	merged := extsort.Merge(runs)
	byTarget, err := addTotals(ctx, space, c.count(x.metered("counting rules", instances, recordsOf(merged))))
	if err := cmp.Or(merged.Close(), err); err != nil {
		return 0, err
	}
	runs, err = x.sortBySource(ctx, x.metered("sorting rules", c.rules, byTarget.all))
	if err := cmp.Or(byTarget.close(), err); err != nil {
		return 0, err
	}
	merged = extsort.Merge(runs)
	bySource, err := addTotals(ctx, space, x.metered("scoring rules", c.rules, recordsOf(merged)))
	if err := cmp.Or(merged.Close(), err); err != nil {
		return 0, err
	}
	err = x.write(ctx, out, x.trusted(x.metered("writing rules", c.rules, bySource.all), &rules), c.discounts.factors())
	return rules, cmp.Or(bySource.close(), err)
}

// trusted counts the rules that it yields. Under Extended, it leaves out a Hiero rule that has two
// gaps and was seen once. Such a rule has still counted towards the totals of the others.
func (x *extractor) trusted(rules iter.Seq[[]byte], count *int64) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for data := range rules {
			if x.Extended && x.Grammar == Hiero {
				if r := parseRecord(data, bitext.Source); len(r.order) == 2 && floatAt(r.numbers, instancesPlace) == 1 {
					continue
				}
			}
			*count++
			if !yield(data) {
				return
			}
		}
	}
}

func recordsOf(merged *extsort.Merger) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for merged.Next() {
			if !yield(merged.Record) {
				return
			}
		}
	}
}

func (x *extractor) stage(name string) func(done, total int64) {
	return func(done, total int64) { x.Progress(name, done, total) }
}

// metered reports on the progress through some records.
func (x *extractor) metered(stage string, total int64, records iter.Seq[[]byte]) iter.Seq[[]byte] {
	const interval = 1 << 16
	return func(yield func([]byte) bool) {
		var done int64
		for record := range records {
			if done%interval == 0 {
				x.Progress(stage, done, total)
			}
			done++
			if !yield(record) {
				return
			}
		}
	}
}

func (c *Config) newFinder() finder {
	if c.Grammar == Hiero {
		return &hiero{Hiero: links.Hiero{MaxSpan: c.MaxSpan, MaxSymbols: maxSourceSymbols}, tightGaps: c.Extended}
	}
	return &ghkm{parsed: c.Grammar.Parsed(), maxSize: c.MaxSize, maxScope: c.MaxScope}
}

// Parsed returns the side that is trees, for a grammar that has one.
func (g Grammar) Parsed() bitext.Side {
	if g == TreeToString {
		return bitext.Source
	}
	return bitext.Target
}

// instanceSorter is one thread's part in sortInstances.
type instanceSorter struct {
	finder
	encoder
	*extsort.Sorter
	instances int64
}

func (s *instanceSorter) addBatch(batch bitext.Batch) (err error) {
	for pair := range batch.Pairs() {
		if len(pair.Links) == 0 {
			continue
		}
		s.find(pair, func(in *instance) {
			err = cmp.Or(err, s.Add(s.encode(pair, in)))
			s.instances++
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (x *extractor) sortInstances(ctx context.Context) (runs []extsort.File, instances int64, err error) {
	sorters := make([]instanceSorter, x.space.Threads())
	for i := range sorters {
		sorters[i] = instanceSorter{finder: x.newFinder(), Sorter: x.space.NewSorter()}
	}
	err = x.corpus.Run(ctx, bitext.Pass{
		Threads: len(sorters), Progress: x.stage("extracting"),
		Work: func(thread int, batch bitext.Batch) ([]byte, error) { return nil, sorters[thread].addBatch(batch) },
	})
	for i := 0; i < len(sorters) && err == nil; i++ {
		var own []extsort.File
		own, err = sorters[i].Runs()
		runs = append(runs, own...)
		instances += sorters[i].instances
	}
	return runs, instances, err
}

func (x *extractor) sortBySource(ctx context.Context, byTarget iter.Seq[[]byte]) ([]extsort.File, error) {
	sorter := x.space.NewSorter()
	var turned []byte
	for data := range byTarget {
		r := parseRecord(data, bitext.Target)
		turned = r.appendTo(turned[:0], bitext.Source)
		if err := cmp.Or(ctx.Err(), sorter.Add(turned)); err != nil {
			return nil, err
		}
	}
	return sorter.Runs()
}

// block is some records, which become one member of the gzip file.
type block struct {
	data []byte
	ends []int
}

func blocksOf(records iter.Seq[[]byte]) iter.Seq[block] {
	const blockBytes = 256 << 10
	return func(yield func(block) bool) {
		var b block
		for record := range records {
			b.data = append(b.data, record...)
			b.ends = append(b.ends, len(b.data))
			if len(b.data) < blockBytes {
				continue
			}
			if !yield(b) {
				return
			}
			b = block{}
		}
		yield(b)
	}
}

// blockWriter is one thread's part in write.
type blockWriter struct {
	speller
	text       []byte
	compressor *gzip.Writer
}

func (w *blockWriter) compress(b block) ([]byte, error) {
	w.text = w.text[:0]
	start := 0
	for _, end := range b.ends {
		w.text = w.appendRule(w.text, b.data[start:end])
		start = end
	}
	var out bytes.Buffer
	w.compressor.Reset(&out)
	_, err := w.compressor.Write(w.text)
	err = cmp.Or(err, w.compressor.Close())
	return out.Bytes(), err
}

func (x *extractor) write(ctx context.Context, out io.Writer, rules iter.Seq[[]byte], discounts factors) error {
	writers := make([]blockWriter, x.space.Threads())
	for i := range writers {
		writers[i] = blockWriter{speller: speller{grammar: x.Grammar, corpus: x.corpus, discounts: discounts}, compressor: gzip.NewWriter(nil)}
	}
	compress := func(thread int, b block) ([]byte, error) { return writers[thread].compress(b) }
	return ordered.Map(ctx, len(writers), blocksOf(rules), compress, func(member []byte) error {
		_, err := out.Write(member)
		return err
	})
}
