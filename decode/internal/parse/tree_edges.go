package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
)

// treeEdges is the outside pass of matcher. A cell is one node of the trees, and its one
// item has that node's number for a label.
type treeEdges struct {
	*matcher[Viterbi]
	offer forest.Offer
}

func (e *treeEdges) item(id int32) forest.Item {
	node := &e.trees.Nodes[id]
	return forest.Item{
		Cell: int32(len(e.nodes)) - id, Label: uint32(id), Start: node.Start, End: node.End,
		Size: e.nodes[id].size, Inside: float32(e.nodes[id].inside),
	}
}

// Labels implements forest.Chart.
func (e *treeEdges) Labels() int { return len(e.nodes) }

// Roots implements forest.Chart.
func (e *treeEdges) Roots() (roots []forest.Item) {
	for _, root := range e.trees.Roots {
		if e.nodes[root].inside != zero[Viterbi]() {
			roots = append(roots, e.item(root))
		}
	}
	return roots
}

// Expand implements forest.Chart.
func (e *treeEdges) Expand(item forest.Item, b *forest.Builder) {
	node := &e.nodes[item.Label]
	for _, edge := range arena.Part(e.edges, node.edges) {
		loss := lossOf(node.inside, edge.value)
		if loss >= b.Slack(item.Label) {
			continue
		}
		e.offer = forest.Offer{Label: item.Label, Group: edge.group, Loss: loss, Tails: e.offer.Tails[:0], Arcs: e.offer.Arcs[:0]}
		// The fragment's own words are those that none of its gaps covers.
		word := item.Start
		for _, gap := range arena.Part(e.ids, edge.gaps) {
			tail := e.item(gap)
			e.addWords(word, tail.Start)
			e.offer.Tails = append(e.offer.Tails, tail)
			word = tail.End
		}
		e.addWords(word, item.End)
		for _, id := range arena.Part(e.ids, edge.branchings) {
			e.offer.Arcs = append(e.offer.Arcs, e.trees.Branchings[id].Part)
			e.offer.Score += e.trees.Branchings[id].Score
		}
		b.Offer(&e.offer)
	}
}

// addWords adds the arcs of some words. Those of a tree are numbered as its words are.
func (e *treeEdges) addWords(first, end int16) {
	for word := first; word < end; word++ {
		e.offer.Arcs = append(e.offer.Arcs, int32(word))
	}
}
