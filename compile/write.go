package compile

import (
	"bytes"
	"context"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/pairstore"
	"cairn/compile/internal/vocab"
	"cairn/index"
	"cairn/index/grammar"
)

// write merges the sorted runs into the tries, and then writes the vocabulary and the finished
// description. It returns the findings with the rules that the table limit dropped.
func (j *job) write(rules *ruleSet, plan *storagePlan, sorted *findings, words *vocab.Table) (*findings, error) {
	meta := rules.meta
	meta.UnaryRank = index.RankUnary(len(meta.Labels), sorted.unary)
	tries := &trieWriter{ruleSet: rules, opts: &j.opts, out: index.NewWriter(j.out), keys: newKeyCodec(meta, plan)}
	if err := tries.writeAll(sorted.runs, sorted.encoded); err != nil {
		return nil, err
	}
	written := *sorted
	written.dropped[beyondTableLimit] += tries.beyondLimit
	// This is the last use of the vocabulary, so its hash table can be collected meanwhile.
	return &written, tries.out.Finish(meta, words.Words(), plan.sequenceRules(len(meta.Labels)), nil)
}

// trieWriter takes the sorted records.
type trieWriter struct {
	*ruleSet
	opts *Options
	out  *index.Writer
	keys keyCodec
	// beyondLimit counts the rules that the table limit has dropped.
	beyondLimit int64

	// The list being written, which is the rules that have one key:
	key   []byte
	table int
	path  []grammar.Symbol
	rules int
}

func (w *trieWriter) writeAll(runs []extsort.File, total int64) error {
	const progressStep = 1 << 16
	merged := extsort.Merge(runs)
	for done := int64(1); merged.Next(); done++ {
		if done%progressStep == 0 {
			w.opts.Progress("writing", done, total)
		}
		if err := w.add(merged.Record); err != nil {
			return err
		}
	}
	if err := merged.Close(); err != nil {
		return err
	}
	return w.moveToTable(len(w.meta.Tables))
}

// moveToTable ends the tables before the given table.
func (w *trieWriter) moveToTable(table int) (err error) {
	for ; w.table < table && err == nil; w.table++ {
		w.meta.Tables[w.table].Root, err = w.out.EndTable()
	}
	return err
}

func (w *trieWriter) add(record []byte) error {
	if len(w.key) == 0 || !bytes.HasPrefix(record, w.key) {
		table, path, key := w.keys.read(record, w.path[:0])
		w.key = append(w.key[:0], key...)
		w.path = path
		w.rules = 0
		if err := w.moveToTable(table); err != nil {
			return err
		}
	}
	w.rules++
	rule := ruleOf(record, w.key)
	if w.opts.TableLimit == 0 || w.rules <= w.opts.TableLimit || isUnary(w.path) || w.meta.Spec.Tables[w.table].Glue {
		w.meta.Tables[w.table].Rules++
		return w.out.AddScored(w.path, rule)
	}
	// The copies that a shallow grammar makes of a rule are not counted again.
	if w.shallow == nil || !w.shallow.inner[index.RuleLHS(rule)] {
		w.beyondLimit++
	}
	return nil
}

// storePairs writes the translation memory, if there is one.
func (j *job) storePairs(ctx context.Context, words *vocab.Table) (index.Memory, error) {
	if j.opts.Pairs == nil {
		return index.Memory{}, nil
	}
	j.opts.Progress("storing the pairs", 0, -1)
	// The table of linked words grows with the corpus, so the sorts leave it room.
	memory := extsort.Share(j.opts.Memory, words.Bytes())
	j.space.SetMemory(memory / 2)
	defer j.space.SetMemory(memory)
	stored, err := pairstore.Write(ctx, j.out, j.space, j.opts.Pairs)
	stored.GivesRules = j.opts.PairsGiveRules
	return stored, err
}
