// Package kneserney estimates an interpolated modified Kneser-Ney language model
// (Chen and Goodman 1998) in bounded memory, by the four steps of Heafield,
// Pouzyrevsky, Clark and Koehn (2013). A sort stands between each two:
//
//	count        every n-gram of the highest order, in suffix order
//	adjust       derive all orders with their adjusted counts, and the discounts
//	normalise    in context order, share out each context's probability
//	interpolate  in suffix order, add what each n-gram gets from its suffix
//
// The context of "a b c" is "a b" and its suffix is "b c". Suffix order sorts by
// c, then b, then a; context order sorts by b, then a, then c.
//
// The arithmetic is in float32 and the words are numbered as they first appear,
// so the numbers and the order of the entries are the same as from KenLM's lmplz.
package kneserney

import (
	"context"
	"io"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/lm/gramkey"
	"cairn/compile/internal/vocab"
)

// progressStep is the number of records between two reports of progress.
const progressStep = 1 << 16

// Config says what model to estimate.
type Config struct {
	Order int
	// Prune has, for each order from 1, the count at or below which an n-gram is
	// left out. It must not fall from one order to the next.
	Prune    []uint64
	Warn     func(error)
	Progress func(stage string, done, total int64)
}

// estimator carries one estimate through the four steps.
type estimator struct {
	Config
	space *extsort.Space
	words *vocab.Table
	width gramkey.Width
	// orders[n] describes the n-grams; orders[0] is not used.
	orders []orderFacts
}

// Estimate writes the model of a text in ARPA format, and returns the number of
// n-grams of each order from 1. The text must have a sentence.
func Estimate(ctx context.Context, out io.Writer, text *Text, space *extsort.Space, config Config) ([]int64, error) {
	e := &estimator{
		Config: config,
		space:  space,
		words:  text.Words,
		width:  gramkey.WidthFor(text.Words.Len()),
		orders: make([]orderFacts, config.Order+1),
	}
	occurrences, err := e.count(ctx, text)
	if err != nil {
		return nil, err
	}
	adjusted, err := e.adjust(ctx, occurrences, text.Tokens+text.Sentences)
	if err != nil {
		return nil, err
	}
	e.chooseDiscounts()
	shares, backoffs, err := e.normalise(ctx, adjusted)
	if err != nil {
		return nil, err
	}
	var counts []int64
	for _, facts := range e.orders[1:] {
		counts = append(counts, facts.kept)
	}
	err = e.writeARPA(ctx, out, counts, func(ctx context.Context, emit func(gram) error) error {
		return e.interpolate(ctx, shares, backoffs, emit)
	})
	return counts, err
}

// meter reports the progress of one step.
type meter struct {
	report      func(stage string, done, total int64)
	stage       string
	done, total int64
}

func (e *estimator) newMeter(stage string, total int64) *meter {
	return &meter{report: e.Progress, stage: stage, total: total}
}

// tick counts a record, and returns an error once ctx has ended.
func (m *meter) tick(ctx context.Context) error {
	m.done++
	if m.done%progressStep != 0 {
		return nil
	}
	m.report(m.stage, m.done, m.total)
	return ctx.Err()
}
