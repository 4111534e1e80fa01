package compile

import (
	"cmp"
	"context"
	"errors"
	"maps"

	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/text"
)

// filter knows the words of a test set, and which of them are neighbours.
type filter struct {
	words []bool
	pairs map[[2]grammar.Symbol]bool
}

// readFilter returns the filter of Options.Filter, or nil if there is none.
func (j *job) readFilter(ctx context.Context, spec grammar.Input, words *vocab.Table) (*filter, error) {
	if j.opts.Filter == "" {
		return nil, nil
	}
	in, err := j.files.Lines(ctx, "filter", j.opts.Filter)
	if err != nil {
		return nil, err
	}
	f := &filter{words: make([]bool, words.Len()), pairs: map[[2]grammar.Symbol]bool{}}
	asLattices := spec
	asLattices.Format = grammar.Lattices
	for record := range input.Records(in, &spec) {
		sentence, err := input.Read(string(record.Text), &spec, input.Limits{})
		if err = cmp.Or(record.Fault, err); err != nil {
			return nil, &text.Error{File: in.Name, Line: record.Number, Err: err}
		}
		f.add(&sentence, wordIDs(words))
		if sentence.Arcs != nil || asLattices.Tree {
			continue
		}
		// Any string model may be told to read lattices, whatever its toolkit would do.
		if lattice, err := input.Read(string(record.Text), &asLattices, input.Limits{}); err == nil {
			f.add(&lattice, wordIDs(words))
		}
	}
	if in.Number == 0 && in.Err() == nil {
		return nil, text.FileError(in.Name, errors.New("the filter input is empty, so no rule would be kept"))
	}
	return f, in.Err()
}

// add notes the words of a sentence or lattice, whose ids word gives.
func (f *filter) add(s *input.Sentence, word func(string) uint32) {
	// before holds, for each node, the words that can come last before it.
	before := map[int]map[grammar.Symbol]bool{0: {grammar.Word.Of(grammar.Begin): true}}
	follow := func(node int, next grammar.Symbol) {
		f.words[next.ID()] = true
		for previous := range before[node] {
			f.pairs[[2]grammar.Symbol{previous, next}] = true
		}
	}
	last := 0
	for i, spelling := range s.Words {
		arc := input.Arc{From: i, To: i + 1}
		if s.Arcs != nil {
			arc = s.Arcs[i]
		}
		last = max(last, arc.To)
		if before[arc.To] == nil {
			before[arc.To] = map[grammar.Symbol]bool{}
		}
		if s.Arcs != nil && s.Tokens[i] == input.Epsilon {
			maps.Copy(before[arc.To], before[arc.From])
			continue
		}
		next := grammar.Word.Of(word(spelling))
		follow(arc.From, next)
		before[arc.To][next] = true
	}
	f.words[grammar.Begin] = true
	follow(last, grammar.Word.Of(grammar.End))
}

// admits reports whether a rule with this source might apply to the test set.
func (f *filter) admits(source []grammar.Symbol) bool {
	var previous grammar.Symbol
	for _, s := range source {
		if s.Kind() == grammar.Node {
			continue
		}
		if s.Kind() == grammar.Word && (!f.words[s.ID()] || previous.Kind() == grammar.Word && !f.pairs[[2]grammar.Symbol{previous, s}]) {
			return false
		}
		previous = s
	}
	return true
}
