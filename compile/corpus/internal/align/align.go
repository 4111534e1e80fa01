// Package align links the words of sentence pairs, with the reparameterised IBM Model 2 of
// Dyer, Chahuneau and Smith (2013).
//
// The model explains each word of one side by a word of the other, or by the null word:
//
//	p(word i is explained by word j) ∝ prior(i, j) × p(word i | word j)
//
// There is one for each side. They are trained together by EM, since they look up the
// same pairs of words. Their best links are then merged.
package align

import (
	"context"
	"fmt"
	"io"
	"strconv"

	"cairn/compile/corpus/internal/bitext"
)

// iterations is the number of rounds of EM, after which the links are read off.
const iterations = 4

// Align writes a line of links for each pair, and returns the number of links.
func Align(ctx context.Context, out io.Writer, corpus *bitext.Corpus, threads int, progress func(stage string, done, total int64)) (links int64, err error) {
	stage := func(name string) func(done, total int64) {
		return func(done, total int64) { progress(name, done, total) }
	}
	m := newModel(corpus)
	if err := corpus.Each(ctx, stage("collecting word pairs"), m.add); err != nil {
		return 0, err
	}
	workers := make([]worker, threads)
	for i := range workers {
		workers[i].model = m
	}
	for iteration := 1; iteration <= iterations; iteration++ {
		expect := func(thread int, batch bitext.Batch) ([]byte, error) {
			for pair := range batch.Pairs() {
				workers[thread].expect(pair)
			}
			return nil, nil
		}
		name := fmt.Sprintf("aligning, round %d of %d", iteration, iterations)
		if err := corpus.Run(ctx, bitext.Pass{Threads: threads, Progress: stage(name), Work: expect}); err != nil {
			return 0, err
		}
		m.maximizeWords()
		if iteration > 1 { // before which the words said nothing
			m.maximizeTensions()
		}
		m.clearDistances()
	}
	err = corpus.Run(ctx, bitext.Pass{
		Threads: threads, Progress: stage("writing links"),
		Work: func(thread int, batch bitext.Batch) ([]byte, error) { return workers[thread].lines(batch), nil },
		Take: func(lines []byte) error {
			_, err := out.Write(lines)
			return err
		},
	})
	for _, w := range workers {
		links += w.written
	}
	return links, err
}

func (w *worker) lines(batch bitext.Batch) (lines []byte) {
	for pair := range batch.Pairs() {
		w.lookUp(pair)
		links := growDiagFinalAnd(len(pair.Words[bitext.Source]), len(pair.Words[bitext.Target]), [2][]bitext.Link{
			w.bestLinks(pair, bitext.Source), w.bestLinks(pair, bitext.Target),
		})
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
