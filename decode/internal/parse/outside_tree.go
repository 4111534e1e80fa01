package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lattice"
)

// treeOutside offers the edges that matcher has kept. A cell is one node of the trees, and its one
// item has that node's number for a label.
type treeOutside struct {
	*matcher[Viterbi]
	offer forest.Offer
}

func (e *treeOutside) item(id TreeNodeID) forest.Item {
	node := &e.trees.Nodes[id]
	return forest.Item{
		Cell: forest.Cell(len(e.nodes) - int(id)), Label: uint32(id), Start: node.Start, End: node.End,
		Size: e.nodes[id].size, Inside: float32(e.nodes[id].inside),
	}
}

// Labels implements forest.Chart.
func (e *treeOutside) Labels() int { return len(e.nodes) }

// Roots implements forest.Chart.
func (e *treeOutside) Roots() (roots []forest.Item) {
	for _, root := range e.trees.Roots {
		if e.nodes[root].inside != zero[Viterbi]() {
			roots = append(roots, e.item(root))
		}
	}
	return roots
}

// Expand implements forest.Chart.
func (e *treeOutside) Expand(item forest.Item, b *forest.Builder) {
	node := &e.nodes[item.Label]
	for _, edge := range arena.Part(e.edges, node.edges) {
		loss := lossOf(node.inside, edge.value)
		if loss >= b.Slack(item.Label) {
			continue
		}
		e.offer = forest.Offer{Label: item.Label, Group: edge.group, Loss: loss, Tails: e.offer.Tails[:0], Arcs: e.offer.Arcs[:0]}
		// The fragment's own words are the words that none of its gaps covers.
		word := item.Start
		for _, gap := range arena.Part(e.allGaps, edge.gaps) {
			tail := e.item(gap)
			e.addWords(word, tail.Start)
			e.offer.Tails = append(e.offer.Tails, tail)
			word = tail.End
		}
		e.addWords(word, item.End)
		for _, id := range arena.Part(e.allBranchings, edge.branchings) {
			e.offer.Arcs = append(e.offer.Arcs, e.trees.Branchings[id].Part)
			e.offer.Score += e.trees.Branchings[id].Score
		}
		b.Offer(&e.offer)
	}
}

// addWords adds the arcs of some words. A tree's arcs are numbered as its words are.
func (e *treeOutside) addWords(first, end int16) {
	for word := first; word < end; word++ {
		e.offer.Arcs = append(e.offer.Arcs, lattice.ArcID(word))
	}
}
