package main

import (
	"fmt"
	"strings"
)

// huck reproduces the grid of Huck et al. (2013) on the first half of de-hiero's input.
func (b *bench) huck() {
	t := newTable("huck", "grammar | recombination | k | BLEU | mean score | words a second | memory | recombination factor")
	figures := []*figure{
		{name: "huck-score", y: "mean model score"}, {name: "huck-bleu", y: "BLEU"},
		{name: "huck-speed", y: "words a second", logY: true}, {name: "huck-memory", y: "MB"},
	}
	for _, grammar := range [][2]string{{"deep", ""}, {"shallow-1", "--shallow 1"}} {
		for _, scheme := range []struct {
			name, flags string
			sizes       []int
		}{
			{"T", "--recombine translation --count-recombined=false", []int{10, 100, 1000, 10_000}},
			// As in the paper, this one runs out of time and memory early.
			{"LM", "--count-recombined=false", []int{10, 30, 100}},
			{"LM, counted", "", []int{10, 100, 1000, 10_000}},
		} {
			for _, k := range scheme.sizes {
				o := b.decode(b.model(hiero, grammar[1]), b.input(hiero)[:50], fmt.Sprintf("--search cube --margin inf %s --pop-limit %d", scheme.flags, k))
				values := []float64{o.score(), b.bleu(hiero, o), o.stat("words") / o.cpu, o.mb}
				t.add("%s | %s | %d | %.2f | %.3f | %.0f | %.0f MB | %.2f", grammar[0], scheme.name, k, values[1], values[0], values[2], values[3],
					o.stat("derivations")/o.stat("after_recombination"))
				for i, f := range figures {
					f.add(grammar[0]+", "+scheme.name, float64(k), values[i])
				}
			}
		}
	}
	for _, f := range figures {
		f.title = "de-hiero, cube pruning"
		f.x = "k-best generation size"
		f.logX = true
		b.save(f)
	}
	b.print(t)
}

// joinTrees puts consecutive trees under one root, to make trees of about the given length.
func joinTrees(trees []string, words int) (out []string) {
	length := func(tree string) int { return len(strings.Fields(tree)) - strings.Count(tree, "(") }
	for first := range trees {
		var children []string
		for next := first; length(strings.Join(children, " ")) < words*9/10; next++ {
			children = append(children, strings.TrimSuffix(strings.TrimPrefix(trees[next%len(trees)], "(ROOT "), ")"))
		}
		if tree := "(ROOT " + strings.Join(children, " ") + ")"; length(tree) <= words*11/10 && len(out)*words < 2000 {
			out = append(out, tree)
		}
	}
	return out
}

// trees compares incremental decoding with cube pruning (Huang and Mi 2010) on en-t2s.
func (b *bench) trees() {
	model, input := b.model(t2s, ""), b.input(t2s)
	t := newTable("incremental", "search | beam or pop limit | time | gap | BLEU")
	f := figure{name: "incremental-score", title: "en-t2s", x: "time for 100 trees (Y)", y: "mean model score", logX: true}
	searches := []string{"incremental", "cube", "auto"}
	for _, search := range searches {
		for _, limit := range []int{10, 100, 1000, 5000} {
			o := b.decode(model, input, fmt.Sprintf("--search %s --pop-limit %d", search, limit))
			t.add("%s | %d | %.2f Y | %.4f | %.2f", search, limit, o.cpu/b.y, b.best(t2s)-o.score(), b.bleu(t2s, o))
			f.add(search, o.cpu/b.y, o.score())
		}
	}
	b.save(&f)
	b.print(t)

	t = newTable("length", "ms a word, at default limits | 10 words | 20 | 50 | 100 | 100 ÷ 10")
	f = figure{name: "incremental-length", title: "en-t2s", x: "words in the tree", y: "ms a tree"}
	for _, search := range searches {
		var perWord []float64
		for _, words := range []int{10, 20, 50, 100} {
			trees := joinTrees(input, words)
			o := b.timed(model, trees, "--search "+search)
			ms := 1000 * o.stat("parse_s", "forest_s", "search_s")
			perWord = append(perWord, ms/o.stat("words"))
			f.add(search, o.stat("words")/float64(len(trees)), ms/float64(len(trees)))
		}
		t.add("%s | %.2f | %.2f | %.2f | %.2f | %.2f", search, perWord[0], perWord[1], perWord[2], perWord[3], perWord[3]/perWord[0])
	}
	b.save(&f)
	b.print(t)
}
