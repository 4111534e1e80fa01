package compile

import (
	"context"
	"maps"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/scratch"
	"cairn/compile/internal/spool"
	"cairn/index"
	"cairn/index/grammar"
)

// sortRules encodes the rules that the filter admits, and sorts them into runs. The spool is gone afterwards.
func (j *job) sortRules(ctx context.Context, rules *ruleSet, plan *storagePlan, scorer *index.Scorer, filter *filter) (*findings, error) {
	j.opts.Progress("sorting", 0, -1)
	workers := make([]*encoder, rules.spool.Workers())
	for i := range workers {
		workers[i] = &encoder{
			ruleSet: rules, plan: plan, filter: filter, scorer: scorer.Private(), keys: newKeyCodec(rules.meta, plan),
			sorter: j.space.NewSorter(), found: newFindings(), path: scratch.Slice[grammar.Symbol](), record: scratch.Slice[byte](),
		}
	}
	for _, r := range rules.addedRules() {
		if err := workers[0].add(&r); err != nil {
			return nil, err
		}
	}
	if err := spool.Replay(ctx, rules.spool, spool.WholeRules, workers); err != nil {
		return nil, err
	}
	all := newFindings()
	for _, w := range workers {
		all.merge(&w.found)
	}
	j.space.SetMemory(0) // nothing more is sorted
	return &all, rules.spool.Remove()
}

// encoder scores, transforms and sorts one worker's rules. It is a spool.Visitor.
type encoder struct {
	*ruleSet
	plan   *storagePlan
	filter *filter // or nil
	scorer *index.Scorer
	keys   keyCodec
	sorter *extsort.Sorter
	found  findings

	// Scratch memory:
	path   []grammar.Symbol
	record []byte
}

// findings is what an encoder makes, and what it notes on the way for the model's
// description and the summary.
type findings struct {
	runs    []extsort.File
	dropped tally
	// encoded counts the rules in the runs; coarse, the rules among them that the coarse grammar has.
	encoded, coarse int64
	unary           map[[2]uint32]bool // the left-hand side and gap of each unary rule
	anchors         map[anchor]bool
}

// anchor is a symbol such as S\NNP: a left-hand side that lacks its leading gap.
type anchor struct{ lhs, lead uint32 }

func newFindings() findings { return findings{unary: map[[2]uint32]bool{}, anchors: map[anchor]bool{}} }

func (f *findings) merge(other *findings) {
	f.runs = append(f.runs, other.runs...)
	f.dropped.merge(&other.dropped)
	f.encoded += other.encoded
	f.coarse += other.coarse
	maps.Copy(f.unary, other.unary)
	maps.Copy(f.anchors, other.anchors)
}

func (e *encoder) Visit(r *spool.Rule) error {
	if e.filter != nil && !e.meta.Spec.Tables[r.Table].Glue && !e.filter.admits(r.Source) {
		e.found.dropped[outsideFilter]++
		return nil
	}
	why, err := e.prepare(r, e.add)
	e.found.dropped[why]++
	return err
}

func (e *encoder) Done() (err error) {
	e.found.runs, err = e.sorter.Runs()
	return err
}

func (e *encoder) add(r *spool.Rule) error {
	e.scorer.Estimate(&r.Rule)
	if e.meta.Quantized {
		e.meta.Quantize(r.Table, &r.Rule)
	}
	score, estimate := e.scorer.Score(r.Table, grammar.Word.Count(r.Source), &r.Rule, false)
	e.path = e.plan.appendPath(e.path[:0], r.Source)
	e.note(r.Table, &r.Rule, e.path)
	e.record = e.keys.append(e.record[:0], r.Table, e.path, estimate)
	e.record = e.meta.AppendScoredRule(e.record, r.Table, &r.Rule, score)
	return e.sorter.Add(e.record)
}

func isUnary(path []grammar.Symbol) bool { return len(path) == 1 && path[0].Kind() == grammar.Gap }

func (e *encoder) note(table int, r *grammar.Rule, path []grammar.Symbol) {
	e.found.encoded++
	if e.plan.coarse.hasRule(r.LHS, path) {
		e.found.coarse++
	}
	if isUnary(path) && e.meta.Spec.Tables[table].Unary != grammar.UnaryNever {
		e.found.unary[[2]uint32{r.LHS, path[0].ID()}] = true
	}
	// Binary rules have a lead in LNF too, so only lexical rules count as anchored.
	if last := path[len(path)-1]; last.Kind() == grammar.Lead && path[0].Kind() == grammar.Word {
		e.found.anchors[anchor{r.LHS, last.ID()}] = true
	}
}
