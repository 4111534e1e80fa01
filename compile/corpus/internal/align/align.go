// Package align links the words of sentence pairs.
//
// A model explains each word of one side by a word of the other, or by the null word:
//
//	p(word i is explained by word j) ∝ p(j is the place to look) × p(word i | word j)
//
// In the reparameterised IBM Model 2 of Dyer, Chahuneau and Smith (2013), the place to look is
// near the diagonal. In the hidden Markov model, which starts from Model 2's words, it is near the last word's link.
//
// There is a model for each side. They are trained together by EM, since they look up the
// same pairs of words. Their best links are then merged.
package align

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"sync"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/extsort"
	"cairn/index/links"
)

// Each model has this many rounds of EM.
const rounds = 4

// Config says how to align.
type Config struct {
	// Model2 stops after that model, and takes every word as it is.
	Model2  bool
	Threads int
	// TableBytes bounds the table of word pairs, which takes half as much again while it grows. Create makes a temporary file.
	TableBytes int64
	Create     func() (extsort.File, error)
	Progress   func(stage string, done, total int64)
}

// aligner is one run.
type aligner struct {
	Config
	corpus   *bitext.Corpus
	standIns standIns
	model    *model
	segments []segment
	workers  []worker
}

// Align writes a line of links for each pair, and returns the number of links.
func Align(ctx context.Context, out io.Writer, corpus *bitext.Corpus, config Config) (links int64, err error) {
	a := &aligner{Config: config, corpus: corpus, model: newModel(corpus), workers: make([]worker, config.Threads)}
	a.model.words.MostBytes = config.TableBytes
	for i := range a.workers {
		a.workers[i].model = a.model
	}
	if err := a.train(ctx); err != nil {
		return 0, err
	}
	err = a.pass(ctx, func(int) error { return nil }, bitext.Pass{
		Threads: a.Threads, Progress: a.stage("writing links"),
		Work: func(thread int, batch bitext.Batch) ([]byte, error) { return a.lines(&a.workers[thread], batch), nil },
		Take: func(lines []byte) error {
			_, err := out.Write(lines)
			return err
		},
	})
	for _, w := range a.workers {
		links += w.written
	}
	return links, err
}

func (a *aligner) stage(name string) func(done, total int64) {
	return func(done, total int64) { a.Progress(name, done, total) }
}

func (a *aligner) train(ctx context.Context) error {
	m := a.model
	if !a.Model2 {
		if err := a.findStandIns(ctx); err != nil {
			return err
		}
	}
	if err := a.findSegments(ctx); err != nil {
		return err
	}
	for round := 1; round <= rounds; round++ {
		if err := a.round(ctx, fmt.Sprintf("Model 2, round %d of %d", round, rounds), (*worker).expect, sparse); err != nil {
			return err
		}
		if round > 1 { // before which the words said nothing
			m.maximizeTensions()
		}
		m.clearDistances()
	}
	for round := 1; round <= rounds && !a.Model2; round++ {
		if err := a.round(ctx, fmt.Sprintf("HMM, round %d of %d", round, rounds), (*worker).expectJointly, plain); err != nil {
			return err
		}
		m.maximizeJumps()
	}
	return nil
}

func (a *aligner) findStandIns(ctx context.Context) error {
	counts := newWordCounts(a.corpus)
	err := a.corpus.Each(ctx, a.stage("counting words"), counts.add)
	for side, words := range a.corpus.Words {
		a.standIns[side] = standInsOf(words, counts[side])
	}
	return err
}

// pass goes through the corpus with the probabilities of the last round. It calls done after each segment.
func (a *aligner) pass(ctx context.Context, done func(segment int) error, pass bitext.Pass) error {
	cursor := a.corpus.Start()
	for number, s := range a.segments {
		if err := a.load(s); err != nil {
			return err
		}
		var estimating sync.WaitGroup
		for thread := range a.Threads {
			estimating.Go(func() { a.model.estimate(a.model.words.Part(thread, a.Threads)) })
		}
		estimating.Wait()
		if err := cursor.Run(ctx, s.pairs, pass); err != nil {
			return err
		}
		if err := done(number); err != nil {
			return err
		}
	}
	return nil
}

// round calls expect for every pair that has words, and then does the M step for the words.
func (a *aligner) round(ctx context.Context, stage string, expect func(*worker, *bitext.Pair), weightOf estimator) error {
	work := func(thread int, batch bitext.Batch) ([]byte, error) {
		for pair := range batch.Pairs() {
			if len(pair.Words[bitext.Source]) > 0 {
				a.standIns.replace(pair)
				expect(&a.workers[thread], pair)
			}
		}
		return nil, nil
	}
	totals := a.model.newTotals()
	var runs []extsort.File
	keepCounts := func(segment int) error {
		if a.segments[segment].sums != nil {
			run, err := a.save(segment)
			runs = append(runs, run)
			return err
		}
		for key, e := range a.model.words.Part(0, 1) {
			totals.add(key, e.count)
		}
		return nil
	}
	err := a.pass(ctx, keepCounts, bitext.Pass{Threads: a.Threads, Progress: a.stage(stage), Work: work})
	if err == nil && runs != nil {
		err = a.merge(ctx, runs, totals)
	}
	a.model.maximizeWords(totals, weightOf)
	return err
}

func (a *aligner) linksOf(w *worker, pair *bitext.Pair) []bitext.Link {
	if len(pair.Words[bitext.Source]) == 0 {
		return nil
	}
	a.standIns.replace(pair)
	var directions [2][]bitext.Link
	if a.Model2 {
		w.lookUp(pair)
		directions = [2][]bitext.Link{w.bestLinks(pair, bitext.Source), w.bestLinks(pair, bitext.Target)}
	} else {
		w.infer(pair)
		directions = [2][]bitext.Link{w.trellises[bitext.Source].Likeliest(bitext.Source), w.trellises[bitext.Target].Likeliest(bitext.Target)}
	}
	return links.GrowDiagFinalAnd(len(pair.Words[bitext.Source]), len(pair.Words[bitext.Target]), directions)
}

func (a *aligner) lines(w *worker, batch bitext.Batch) (lines []byte) {
	for pair := range batch.Pairs() {
		links := a.linksOf(w, pair)
		for i, link := range links {
			if i > 0 {
				lines = append(lines, ' ')
			}
			lines = strconv.AppendInt(lines, int64(link[bitext.Source]), 10)
			lines = append(lines, '-')
			lines = strconv.AppendInt(lines, int64(link[bitext.Target]), 10)
		}
		lines = append(lines, '\n')
		w.written += int64(len(links))
	}
	return lines
}
