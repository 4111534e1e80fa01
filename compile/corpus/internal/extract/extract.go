// Package extract makes a table of scored rules from sentence pairs and their links.
//
// A rule's probabilities are its count over the total of its source, and of its target. So
// the rules are sorted twice, on disk:
//
//	pairs → instances → sort by target → count → total → sort by source → total → text
//
// frequent.go and shard.go have two variants for large corpora.
package extract

import (
	"cmp"
	"context"
	"io"
	"iter"

	"cairn/compile/corpus/internal/bitext"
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
	// Frequent leaves out rare Hiero rules, if there are more than FewRules different rules; see votes.go.
	Frequent bool
	FewRules int64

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

// Report counts the rules of a table.
type Report struct {
	Rules int64
	// AllRules is how many there would be without Config.Frequent. It is an estimate if that left any out.
	AllRules int64
}

// WriteRules writes the table, compressed with gzip.
func WriteRules(ctx context.Context, out io.Writer, corpus *bitext.Corpus, space *extsort.Space, config Config) (Report, error) {
	x := &extractor{config, corpus, space}
	if x.Frequent {
		e, err := x.holdElection(ctx)
		if err != nil {
			return Report{}, err
		}
		if e.rules > x.FewRules {
			return x.writeFrequent(ctx, out, e)
		}
	}
	rules, err := x.sortRules(ctx, nil)
	if err != nil {
		return Report{}, err
	}
	return x.writeSorted(ctx, out, rules)
}

// sortedRules is rules in order of their sources, each with the total of its target.
type sortedRules struct {
	merged *extsort.Merger
	ruleCounts
}

// ruleCounts is what must be known of all the rules, to score one of them.
type ruleCounts struct {
	Rules     int64
	Discounts goodTuring
}

// sortRules takes all the instances, if isWanted is nil.
func (x *extractor) sortRules(ctx context.Context, isWanted instanceFilter) (sortedRules, error) {
	counted, err := x.countRules(ctx, 0, isWanted)
	if err != nil {
		return sortedRules{}, err
	}
	byTarget, err := addTotals(ctx, x.space, counted.all)
	if err := cmp.Or(counted.close(), err); err != nil {
		return sortedRules{}, err
	}
	rules, err := x.sortBySource(ctx, x.metered("sorting rules", byTarget.count, byTarget.all))
	return rules, cmp.Or(byTarget.close(), err)
}

func (x *extractor) writeSorted(ctx context.Context, out io.Writer, rules sortedRules) (Report, error) {
	bySource, err := addTotals(ctx, x.space, x.metered("scoring rules", rules.Rules, recordsOf(rules.merged)))
	if err := cmp.Or(rules.merged.Close(), err); err != nil {
		return Report{}, err
	}
	var written int64
	trusted := func(yield func([]byte) bool) {
		for data := range x.metered("writing rules", rules.Rules, bySource.all) {
			if !x.isTrusted(parseRecord(data, bitext.Source)) {
				continue
			}
			written++
			if !yield(data) {
				return
			}
		}
	}
	err = x.write(ctx, out, trusted, rules.Discounts.factors())
	return Report{written, written}, cmp.Or(bySource.close(), err)
}

// isTrusted is false under Extended for a Hiero rule that has two gaps and was seen once. Such a rule is not
// written, but counts towards the totals of the other rules.
func (x *extractor) isTrusted(r record) bool {
	return !x.Extended || x.Grammar != Hiero || len(r.order) != 2 || floatAt(r.numbers, instancesPlace) != 1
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

func (x *extractor) sortBySource(ctx context.Context, byTarget iter.Seq[[]byte]) (s sortedRules, err error) {
	sorter := x.space.NewSorter()
	var turned []byte
	for data := range byTarget {
		r := parseRecord(data, bitext.Target)
		s.Rules++
		s.Discounts.add(floatAt(r.numbers, countPlace))
		turned = r.appendTo(turned[:0], bitext.Source)
		if err := cmp.Or(ctx.Err(), sorter.Add(turned)); err != nil {
			return s, err
		}
	}
	runs, err := sorter.Runs()
	s.merged = extsort.Merge(runs)
	return s, err
}
