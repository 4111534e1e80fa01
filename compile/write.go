package compile

import (
	"bytes"
	"context"
	"maps"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/spool"
	"cairn/index"
	"cairn/index/grammar"
)

// sortAndWrite sorts the rules into runs and merges the runs into the trie.
func (c *compiler) sortAndWrite(ctx context.Context) error {
	c.Progress("sorting", 0, -1)
	keys := keyCodec{symbols: uint32(len(c.meta.Labels) + c.summary.Symbols)}
	workers := make([]*encoder, c.spool.Workers())
	weights, _, _ := c.meta.Weights(nil) // with nothing to overlay, it cannot fail
	scorer, err := index.NewScorer(&c.meta, c.lms, weights)
	if err != nil {
		return err
	}
	for i := range workers {
		workers[i] = &encoder{
			compiler: c, scorer: scorer.Private(), keys: keys, sorter: c.space.NewSorter(),
			unary: map[[2]uint32]bool{}, anchors: map[anchor]struct{}{},
		}
	}
	all := workers[0]
	if c.shallow != nil {
		for _, r := range c.shallow.lifts() {
			if err := all.add(&r); err != nil {
				return err
			}
		}
	}
	if err := spool.Replay(ctx, c.spool, workers); err != nil {
		return err
	}
	if err := c.spool.Remove(); err != nil {
		return err
	}
	for _, w := range workers {
		for why, n := range w.dropped {
			c.dropped[why] += n
		}
		if w != all {
			all.runs, all.encoded, all.coarse = append(all.runs, w.runs...), all.encoded+w.encoded, all.coarse+w.coarse
			maps.Copy(all.unary, w.unary)
			maps.Copy(all.anchors, w.anchors)
		}
	}
	if c.summary.Anchors = len(all.anchors); c.wantsCoarse() {
		c.summary.CoarseRules = float64(all.coarse) / float64(max(all.encoded, 1))
	}
	c.meta.UnaryRank = rankUnary(len(c.meta.Labels), all.unary)

	c.space.SetMemory(0) // nothing more is sorted
	w := index.NewWriter(c.out)
	if err := c.writeTries(w, keys, all.runs, all.encoded); err != nil {
		return err
	}
	var sequences []index.Sequence
	for i := range c.summary.Symbols {
		rule := c.plan.Rules[i]
		sequences = append(sequences, index.Sequence{Left: rule.Left, Right: rule.Right, Coarse: c.subset == nil || c.subset[len(c.meta.Labels)+i]})
	}
	words := c.words.Words()
	c.words = nil // its hash table can go
	return w.Finish(&c.meta, words, sequences, nil)
}

func (c *compiler) writeTries(w *index.Writer, keys keyCodec, runs []extsort.File, total int64) error {
	var (
		path        []grammar.Symbol
		key         []byte
		table, open int // the record's table; the one being written
		rank        int
		done        int64
	)
	endTablesBefore := func(next int) (err error) {
		for ; open < next && err == nil; open++ {
			c.meta.Tables[open].Root, err = w.EndTable()
		}
		return err
	}
	merged := extsort.Merge(runs)
	for merged.Next() {
		record := merged.Record
		if done++; done%(1<<16) == 0 {
			c.Progress("writing", done, total)
		}
		if rank++; len(key) == 0 || !bytes.HasPrefix(record, key) {
			var read []byte
			table, path, read = keys.read(record, path[:0])
			key, rank = append(key[:0], read...), 1
			if err := endTablesBefore(table); err != nil {
				return err
			}
		}
		rule := record[len(key)+rankSize:]
		unary := len(path) == 1 && path[0].Kind() == grammar.Gap
		if c.TableLimit > 0 && rank > c.TableLimit && !unary && !c.meta.Spec.Tables[table].Glue {
			if c.shallow == nil || !c.shallow.inner[index.RuleLHS(rule)] {
				c.dropped[beyondTableLimit]++
			}
			continue
		}
		c.meta.Tables[table].Rules++
		if err := w.Add(path, rule); err != nil {
			return err
		}
	}
	if err := merged.Close(); err != nil {
		return err
	}
	return endTablesBefore(len(c.meta.Tables))
}
