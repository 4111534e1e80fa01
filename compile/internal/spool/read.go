package spool

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"sync"

	"golang.org/x/sync/errgroup"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

const batchSize = 256 << 10

// Facts is what reading a table found out.
type Facts struct {
	Rules, Bad, EmptySource int64
	// FirstBad is the fault of the first bad line.
	FirstBad *text.Error
	// Unusual counts the rules without the format's usual number of scores, of
	// which the first is on line FirstUnusual.
	Unusual      int64
	FirstUnusual int
	Dense        int // the most unnamed numbers on a rule
	// LHS holds the left-hand sides; Starts, those of rules whose source is <s>;
	// Joins, those of rules that join their own label to another, as glue does.
	LHS, Starts, Joins map[string]bool
	// Frames says that a rule reaches from <s> to </s> over a gap.
	Frames bool
	// SourceLabels says that a rule had source-side labels, which are not kept.
	SourceLabels bool
}

func newFacts() *Facts {
	return &Facts{LHS: map[string]bool{}, Starts: map[string]bool{}, Joins: map[string]bool{}}
}

func (f *Facts) merge(other *Facts) {
	f.Rules, f.Bad, f.EmptySource = f.Rules+other.Rules, f.Bad+other.Bad, f.EmptySource+other.EmptySource
	f.Dense, f.Frames, f.SourceLabels = max(f.Dense, other.Dense), f.Frames || other.Frames, f.SourceLabels || other.SourceLabels
	if other.FirstBad != nil && (f.FirstBad == nil || other.FirstBad.Line < f.FirstBad.Line) {
		f.FirstBad = other.FirstBad
	}
	if other.Unusual > 0 && (f.Unusual == 0 || other.FirstUnusual < f.FirstUnusual) {
		f.FirstUnusual = other.FirstUnusual
	}
	f.Unusual += other.Unusual
	maps.Copy(f.LHS, other.LHS)
	maps.Copy(f.Starts, other.Starts)
	maps.Copy(f.Joins, other.Joins)
}

// batch is a run of lines on their way to a worker.
type batch struct {
	data  []byte
	lines []line
}

type line struct {
	number, end int
	fault       error
}

// Read parses table number n from in. Unless skipBad is set, the first bad line is an error.
func (s *Spool) Read(ctx context.Context, n int, in *text.Reader, format table.Format, skipBad bool) (*Facts, error) {
	full, free := make(chan *batch), make(chan *batch, len(s.workers)+1)
	for range cap(free) {
		free <- &batch{}
	}
	group, running := errgroup.WithContext(ctx)
	running, stop := context.WithCancel(running)
	defer stop()
	total := newFacts()
	var mu sync.Mutex
	for _, w := range s.workers {
		group.Go(func() error {
			facts, parser := newFacts(), &table.Parser{Format: format, Names: &w.names}
			for b := range full {
				if err := w.parse(n, in.Name, b, parser, facts); err != nil {
					return err
				}
				if free <- b; facts.Bad > 0 && !skipBad {
					stop()
				}
			}
			mu.Lock()
			defer mu.Unlock()
			total.merge(facts)
			return nil
		})
	}
	distribute(running, in, free, full)
	if err := errors.Join(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	if total.Bad > 0 && !skipBad {
		return nil, table.Refusal(total.FirstBad)
	}
	return total, in.Err()
}

func distribute(ctx context.Context, in *text.Reader, free <-chan *batch, full chan<- *batch) {
	defer close(full)
	for more := true; more && ctx.Err() == nil; {
		var b *batch
		select {
		case b = <-free:
		case <-ctx.Done():
			return
		}
		for b.data, b.lines = b.data[:0], b.lines[:0]; more && len(b.data) < batchSize; {
			if more = in.Scan(); more && !text.Blank(in.Text) {
				b.data = append(b.data, in.Text...)
				b.lines = append(b.lines, line{in.Number, len(b.data), in.Fault})
			}
		}
		select {
		case full <- b:
		case <-ctx.Done():
		}
	}
}

func (w *worker) parse(n int, file string, b *batch, p *table.Parser, facts *Facts) error {
	start, lastLHS := 0, uint32(grammar.MaxID)
	for _, l := range b.lines {
		err := l.fault
		if err == nil {
			err = p.Parse(b.data[start:l.end])
		}
		start = l.end
		switch {
		case errors.Is(err, table.ErrEmptySource) && p.Dialect.Toolkit() == table.Moses:
			facts.EmptySource++
			continue
		case err != nil:
			if facts.Bad++; facts.FirstBad == nil {
				facts.FirstBad = &text.Error{File: file, Line: l.number, Err: err}
			}
			continue
		}
		r := &p.Rule
		if facts.Rules++; len(r.Dense) != p.Usual && p.Usual > 0 {
			facts.Unusual, facts.FirstUnusual = facts.Unusual+1, cmp.Or(facts.FirstUnusual, l.number)
		}
		if facts.Dense = max(facts.Dense, len(r.Dense)); r.LHS != lastLHS {
			lastLHS, facts.LHS[w.labels.names[r.LHS]] = r.LHS, true
		}
		facts.SourceLabels = p.SourceLabels
		w.noteGlue(r, facts)
		if err := w.write(n, r, p.Count); err != nil {
			return err
		}
	}
	return nil
}

func (w *worker) noteGlue(r *grammar.Rule, facts *Facts) {
	is := func(s grammar.Symbol, word string) bool {
		return s.Kind() == grammar.Word && w.words.names[s.ID()] == word
	}
	switch first, last, own := r.Source[0], r.Source[len(r.Source)-1], grammar.Gap.Of(r.LHS); {
	case len(r.Source) == 1 && is(first, "<s>"):
		facts.Starts[w.labels.names[r.LHS]] = true
	case len(r.Source) == 2 && (first == own || last == own) && grammar.Gap.Count(r.Source) == 2:
		facts.Joins[w.labels.names[r.LHS]] = true
	case len(r.Source) == 3 && is(first, "<s>") && r.Source[1].Kind() == grammar.Gap && is(last, "</s>"):
		facts.Frames = true
	}
}
