package compile

import (
	"cmp"
	"context"
	"errors"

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

func (c *compiler) readFilter(ctx context.Context) error {
	if c.Filter == "" {
		return nil
	}
	in, err := c.files.Lines(ctx, "filter", c.Filter)
	if err != nil {
		return err
	}
	f := &filter{words: make([]bool, c.words.Len()), pairs: map[[2]grammar.Symbol]bool{}}
	for record := range input.Records(in, &c.meta.Spec.Input) {
		sentence, err := input.Read(string(record.Text), &c.meta.Spec.Input, input.Limits{})
		if err = cmp.Or(record.Fault, err); err != nil {
			return &text.Error{File: in.Name, Line: record.Number, Err: err}
		}
		previous := grammar.Word.Of(grammar.Begin)
		for _, word := range append(sentence.Words, vocab.End) {
			next := grammar.Word.Of(c.word(word))
			f.words[previous.ID()], f.words[next.ID()], f.pairs[[2]grammar.Symbol{previous, next}] = true, true, true
			previous = next
		}
	}
	if c.filter = f; in.Number == 0 && in.Err() == nil {
		return text.FileError(in.Name, errors.New("the filter input is empty, so no rule would be kept"))
	}
	return in.Err()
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
