package align

import (
	"slices"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/wordpair"
	"cairn/index/links"
)

// worker is one thread's memory for a pair.
type worker struct {
	*model
	prior prior
	// cells has the entry of each source word with each target word, a source word at a time.
	cells     []*entry
	columns   int
	trellises [2]links.Trellis
	written   int64 // links
}

func (w *worker) lookUp(pair *bitext.Pair) {
	w.cells = w.cells[:0]
	w.columns = len(pair.Words[bitext.Target])
	for _, source := range pair.Words[bitext.Source] {
		for _, target := range pair.Words[bitext.Target] {
			w.cells = append(w.cells, w.words.Get(wordpair.Key{Source: source, Target: target}))
		}
	}
}

// cell returns the entry for word i of a side and word j of the other.
func (w *worker) cell(side bitext.Side, i, j int) *entry {
	if side == bitext.Source {
		return w.cells[i*w.columns+j]
	}
	return w.cells[j*w.columns+i]
}

// explanations is the ways to explain one word, each with its joint probability.
type explanations struct {
	byWord []float64
	byNull float64
	null   *entry
}

func (w *worker) start(pair *bitext.Pair, side bitext.Side) {
	w.prior.reset(len(pair.Words[side]), len(pair.Words[side.Other()]), w.tension[side])
}

func (w *worker) explain(side bitext.Side, i int, word uint32) explanations {
	row, sum := w.prior.weights(i)
	scale := (1 - nullProbability) / sum
	for j := range row {
		row[j] *= scale * float64(w.cell(side, i, j).probability[side])
	}
	null := w.words.Get(withNull(side, word))
	return explanations{row, nullProbability * float64(null.probability[side]), null}
}

// expect counts every link of a pair by its probability, which is the E step.
func (w *worker) expect(pair *bitext.Pair) {
	w.lookUp(pair)
	for _, side := range []bitext.Side{bitext.Source, bitext.Target} {
		w.start(pair, side)
		var linked, distance float64
		for i, word := range pair.Words[side] {
			ways := w.explain(side, i, word)
			total := ways.byNull
			for _, p := range ways.byWord {
				total += p
			}
			ways.null.count[side].add(ways.byNull / total)
			for j, joint := range ways.byWord {
				p := joint / total
				w.cell(side, i, j).count[side].add(p)
				linked += p
				distance += p * w.prior.distance(i, j)
			}
		}
		w.linked[side].add(linked)
		w.distance[side].add(distance)
	}
}

// bestLinks returns the likeliest link of each word of a side, unless that is to null.
func (w *worker) bestLinks(pair *bitext.Pair, side bitext.Side) (links []bitext.Link) {
	w.start(pair, side)
	for i, word := range pair.Words[side] {
		ways := w.explain(side, i, word)
		if best := slices.Max(ways.byWord); best > ways.byNull {
			var link bitext.Link
			link[side] = i
			link[side.Other()] = slices.Index(ways.byWord, best)
			links = append(links, link)
		}
	}
	return links
}
