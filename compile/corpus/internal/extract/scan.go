package extract

import (
	"cmp"
	"context"
	"iter"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/extsort"
)

// This file goes through the instances of a corpus.

// scanner is one thread's part in a pass. Its hasher is ready for its pair.
type scanner struct {
	finder
	hasher
	pair *bitext.Pair
}

// eachPair visits the pairs that have links, on all threads.
func (x *extractor) eachPair(ctx context.Context, stage string, visit func(thread int, s *scanner) error) error {
	scanners := make([]*scanner, x.space.Threads())
	for i := range scanners {
		scanners[i] = &scanner{finder: x.newFinder()}
	}
	work := func(thread int, batch bitext.Batch) ([]byte, error) {
		s := scanners[thread]
		for s.pair = range batch.Pairs() {
			if len(s.pair.Links) == 0 {
				continue
			}
			s.reset(s.pair)
			if err := visit(thread, s); err != nil {
				return nil, err
			}
		}
		return nil, nil
	}
	return x.corpus.Run(ctx, bitext.Pass{Threads: len(scanners), Progress: x.stage(stage), Work: work})
}

// instanceFilter must give the same answer for all the instances of a rule.
type instanceFilter func(*scanner, *instance) bool

// instanceSorter is one thread's part in sortInstances.
type instanceSorter struct {
	encoder
	*extsort.Sorter
	instances int64
}

func (x *extractor) sortInstances(ctx context.Context, isWanted instanceFilter) (runs []extsort.File, instances int64, err error) {
	sorters := make([]*instanceSorter, x.space.Threads())
	for i := range sorters {
		sorters[i] = &instanceSorter{Sorter: x.space.NewSorter()}
	}
	err = x.eachPair(ctx, "extracting", func(thread int, s *scanner) (err error) {
		sorter := sorters[thread]
		s.find(s.pair, func(in *instance) {
			if isWanted == nil || isWanted(s, in) {
				err = cmp.Or(err, sorter.Add(sorter.encode(s.pair, in)))
				sorter.instances++
			}
		})
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	for _, sorter := range sorters {
		instances += sorter.instances
	}
	runs, err = runsOf(sorters)
	return runs, instances, err
}

// runsOf ends the sorter of each thread, and returns all their runs.
func runsOf[S interface {
	Runs() ([]extsort.File, error)
}](sorters []S) (runs []extsort.File, err error) {
	for _, sorter := range sorters {
		own, err := sorter.Runs()
		if err != nil {
			return nil, err
		}
		runs = append(runs, own...)
	}
	return runs, nil
}

// countedRules has the records of counted rules, in order of their targets. They can be read once, and then close must be called.
type countedRules struct {
	all   iter.Seq[[]byte]
	close func() error
}

// countRules takes the number of bytes that the filter holds.
func (x *extractor) countRules(ctx context.Context, held int64, isWanted instanceFilter) (countedRules, error) {
	c := &counter{lexicon: newLexicon(x.corpus)}
	if err := x.corpus.Each(ctx, x.stage("counting links"), c.lexicon.add); err != nil {
		return countedRules{}, err
	}
	x.space.SetMemory(extsort.Share(x.Memory, held+x.corpus.Bytes()+c.lexicon.links.Bytes()))
	runs, instances, err := x.sortInstances(ctx, isWanted)
	if err != nil {
		return countedRules{}, err
	}
	merged := extsort.Merge(runs)
	return countedRules{c.count(x.metered("counting rules", instances, recordsOf(merged))), merged.Close}, nil
}
