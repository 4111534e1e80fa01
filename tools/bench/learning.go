package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"cairn/decode"
	"cairn/tools/internal/bleu"
)

func (b *bench) tsvOf(name string, pairs []decode.Pair) string {
	return b.generate(name, func(line func(string)) {
		for _, p := range pairs {
			line(p.Source + "\t" + p.Target)
		}
	})
}

func (b *bench) emptyStore(name string) string {
	dir := filepath.Join(b.work, name)
	check(os.RemoveAll(dir))
	return dir
}

// learning teaches help's pairs to the model of messages.
func (b *bench) learning() {
	const fewPairs = 3000
	help := b.software("help")
	messages := b.software("messages")
	model, _ := b.trained(messages)
	pairs := b.pairsOf(help)
	few := b.emptyStore("learned-few")
	b.run("learn", "--learned", few, model, b.tsvOf("few.tsv", pairs[:fewPairs]))
	retrained, _ := b.trained(trainable{name: "messages-and-help", train: []string{b.tsvOf("both.tsv", append(b.pairsOf(messages), pairs[:fewPairs]...))}})
	many, typical, slow := b.manyLearned(model, slices.Concat(pairs, b.pairsOf(messages)))

	t := newTable("learning", "the model of messages | BLEU on help | words a second | memory")
	settings := []struct{ name, model, flags string }{
		{"as trained", model, ""},
		{"after learning 3,000 pairs of help", model, "--learned " + few},
		{"trained again with those pairs", retrained, ""},
		{"after learning 100,000 pairs", model, "--learned " + many},
	}
	var runs []func() outcome
	for _, s := range settings {
		runs = append(runs, func() outcome { return b.decode(s.model, help.input, s.flags) })
	}
	for i, o := range b.allInTurns(runs...) {
		t.add("%s | %.2f | %.0f | %.0f MB", settings[i].name, b.bleuOn(help, o), o.wordsPerSecond(), o.mb)
	}
	b.print(t)
	t = newTable("learning-time", "pairs in the store | its size | `POST /learn`, median | 99th percentile")
	t.add("100,000 | %.0f MB | %.1f ms | %.1f ms", megabytesOf(many), typical, slow)
	b.print(t)
	b.postEditor(model, pairs)
}

// manyLearned fills a store, and times 1,000 more pairs over HTTP, in milliseconds. A pair that is used again gets a number before it.
func (b *bench) manyLearned(model string, pairs []decode.Pair) (dir string, typical, slow float64) {
	const stored, timed = 100_000, 1000
	for i := 0; len(pairs) < stored+timed; i++ {
		pairs = append(pairs, decode.Pair{Source: fmt.Sprint(i, " ", pairs[i].Source), Target: fmt.Sprint(i, " ", pairs[i].Target)})
	}
	dir = b.emptyStore("learned-many")
	o := b.run("learn", "--learned", dir, model, b.tsvOf("many.tsv", pairs[:stored]))
	fmt.Printf("learning %d pairs at once takes %s\n", stored, b.cost(o))
	server, url := b.startServer(model, "--learned", dir)
	var times []float64
	for _, pair := range pairs[stored : stored+timed] {
		body, err := json.Marshal(pair)
		check(err)
		start := time.Now()
		resp, err := http.Post(strings.Replace(url, "translate", "learn", 1), "application/json", bytes.NewReader(body))
		check(err)
		answer, err := io.ReadAll(resp.Body)
		check(errors.Join(err, resp.Body.Close()))
		times = append(times, time.Since(start).Seconds()*1000)
		if resp.StatusCode != http.StatusOK {
			check(errors.New(string(answer)))
		}
	}
	check(errors.Join(server.Process.Signal(os.Interrupt), server.Wait()))
	slices.Sort(times)
	return dir, times[timed/2], times[timed*99/100]
}

// postEditor translates each source, and then learns its reference. A second decoder learns nothing.
func (b *bench) postEditor(model string, pairs []decode.Pair) {
	const pairsInPoint = 2000
	learned, err := decode.OpenLearned(b.emptyStore("learned-edits"))
	check(err)
	f := figure{name: "post-editing", title: "the model of messages, on help, with --fast", x: "lines so far", y: "BLEU of the last 2,000 lines"}
	var editors sync.WaitGroup
	var scores [2][]float64
	for i, store := range []*decode.Learned{learned, nil} {
		editors.Go(func() { scores[i] = edit(model, store, pairs, pairsInPoint) })
	}
	editors.Wait()
	check(learned.Close())
	for i, series := range []string{"learning each line", "without learning"} {
		for point, score := range scores[i] {
			f.add(series, float64((point+1)*pairsInPoint), score)
		}
		fmt.Printf("%s: BLEU %.1f\n", series, scores[i])
	}
	b.save(&f)
}

// edit returns the BLEU of each whole block of pairs.
func edit(model string, learned *decode.Learned, pairs []decode.Pair, pairsInBlock int) (scores []float64) {
	d, err := decode.Open(model, decode.Options{Learned: learned, Fast: true})
	check(err)
	for ; len(pairs) >= pairsInBlock; pairs = pairs[pairsInBlock:] {
		score := bleu.Corpus{Smoothed: true}
		for _, pair := range pairs[:pairsInBlock] {
			result, err := d.Translate(context.Background(), pair.Source)
			check(err)
			score.Add(bleu.Tokenize13a(result.Translations[0].Text), bleu.Tokenize13a(pair.Target))
			if learned != nil {
				check(d.Learn(context.Background(), []decode.Pair{pair}))
			}
		}
		scores = append(scores, score.Score())
	}
	check(d.Close())
	return scores
}
