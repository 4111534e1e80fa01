package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
)

// treeEdges is the outside pass of matcher. A cell is one node of the tree, so
// every item has the label 0.
type treeEdges struct {
	*matcher[Viterbi]
	offer forest.Offer
}

// Labels implements forest.Chart.
func (e *treeEdges) Labels() int { return 1 }

// Roots implements forest.Chart.
func (e *treeEdges) Roots() []forest.Item { return []forest.Item{e.nodes[0].item} }

// Expand implements forest.Chart.
func (e *treeEdges) Expand(item forest.Item, b *forest.Builder) {
	node := &e.nodes[item.Cell]
	for _, edge := range arena.Part(e.edges, node.edges) {
		loss := lossOf(node.inside, edge.value)
		if loss >= b.Slack(0) {
			continue
		}
		e.offer = forest.Offer{Group: edge.group, Loss: loss, Tails: e.offer.Tails[:0], Arcs: e.offer.Arcs[:0]}
		// The fragment's own words are those that none of its gaps covers.
		word := item.Start
		for _, token := range arena.Part(e.gaps, edge.gaps) {
			tail := e.nodes[token].item
			e.addWords(word, tail.Start)
			e.offer.Tails = append(e.offer.Tails, tail)
			word = tail.End
		}
		e.addWords(word, item.End)
		b.Offer(&e.offer)
	}
}

// addWords adds the arcs of some words. Those of a tree are numbered as its words are.
func (e *treeEdges) addWords(first, end int16) {
	for word := first; word < end; word++ {
		e.offer.Arcs = append(e.offer.Arcs, int32(word))
	}
}
