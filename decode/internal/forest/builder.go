package forest

import (
	"cmp"
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
)

// Chart is a parser after its inside pass. It keeps scores but no edges, of
// which there may be billions; it finds the few that are wanted again on demand.
type Chart interface {
	// Roots returns the items that may stand at the top of a derivation.
	Roots() []Item
	// Expand offers b the edges into the wanted items of the cell that item is
	// in: first the unary ones, from the top of each chain down.
	Expand(item Item, b *Builder)
}

// Pruning says which edges a forest keeps. Each node keeps its best in any case.
type Pruning struct {
	// Margin drops edges whose max marginal is this far below the best derivation.
	Margin float32
	// Cap, if not 0, keeps only that many more edges per cell, the best by max marginal.
	Cap int
	// Shrink lowers the margin to what the cap allows, so that Forest.Margin is
	// a bound with no exceptions.
	Shrink bool
	// NodesOnly keeps no edges, for a pass that needs only max marginals.
	NodesOnly bool
}

// Builder makes a forest from the top down. That is a Viterbi outside pass
// (DeNero et al. 2009, §5.2) which visits only what is within the margin.
type Builder struct {
	Forest
	Meter *meter.Meter

	pruning Pruning
	ids     arena.Table       // by cell and label
	pending arena.Heap[int32] // the nodes yet to be expanded, by cell

	// The cell being expanded:
	cell       int32
	members    []int32
	wants      []want  // by label
	cut        float32 // what an edge's deficit must be under
	kept       []offer // those exempt from the cap
	candidates []offer
	items      []Item // the candidates' tails
	spare      []Item
	deficits   []float32
}

type want struct {
	node    int32
	deficit float32 // +Inf if the label is not wanted
	// floor is the least slack: just above 0 until the node has its best edge.
	floor float32
}

const justAboveZero = 1e-30

func infinity() float32 { return float32(math.Inf(1)) }

type offer struct {
	node, group   int32
	loss, deficit float32
	tails         rules.Range
}

// Slack returns the loss that an edge into label must stay under. It may fall
// with each Offer, and is not positive if no edge is wanted.
func (b *Builder) Slack(label uint32) float32 {
	w := &b.wants[label]
	if slack := b.cut - w.deficit; slack > w.floor {
		return slack
	}
	return w.floor
}

// Wanted yields the labels of the wanted items in the cell being expanded.
func (b *Builder) Wanted(yield func(label uint32) bool) {
	for _, node := range b.members {
		if !yield(b.Nodes[node].Label) {
			return
		}
	}
}

// Offer proposes an edge whose loss is under Slack. The parser must compute
// losses such that a node's best edge has a loss of exactly 0.
func (b *Builder) Offer(label uint32, group int32, loss float32, tails []Item) {
	b.Meter.Tick(4)
	w := &b.wants[label]
	o := offer{node: w.node, group: group, loss: loss, deficit: w.deficit + loss}
	best, unary := loss <= 0 && w.floor > 0, len(tails) == 1 && tails[0].Cell == b.cell
	if best {
		w.floor = 0
	}
	if best || unary || b.pruning.NodesOnly {
		b.keep(o, tails)
		return
	}
	o.tails = rules.Range{From: int32(len(b.items)), To: int32(len(b.items) + len(tails))}
	b.items, b.candidates = append(b.items, tails...), append(b.candidates, o)
	if limit := b.pruning.Cap; limit > 0 && len(b.candidates) >= 2*limit {
		b.applyCap()
	}
}

func (b *Builder) keep(o offer, tails []Item) {
	o.tails.From = int32(len(b.tails))
	for _, item := range tails {
		id, added := b.ids.Intern(arena.Pair(item.Cell, item.Label), int32(len(b.Nodes)))
		if added {
			b.Nodes = append(b.Nodes, Node{Item: item, Deficit: o.deficit})
		}
		node := &b.Nodes[id]
		node.Deficit = min(node.Deficit, o.deficit)
		switch {
		case item.Cell == b.cell && added:
			b.join(id)
		case item.Cell == b.cell:
			b.wants[item.Label].deficit = node.Deficit
		case added:
			b.pending.Push(-item.Cell, id)
		}
		b.tails = append(b.tails, id)
	}
	if o.tails.To = int32(len(b.tails)); b.pruning.NodesOnly {
		b.tails = b.tails[:0]
	} else {
		b.kept = append(b.kept, o)
	}
}

func (b *Builder) join(node int32) {
	b.members = append(b.members, node)
	b.wants[b.Nodes[node].Label] = want{node, b.Nodes[node].Deficit, justAboveZero}
}

// applyCap keeps the best candidates and lowers the cut to the worst of them.
func (b *Builder) applyCap() {
	b.deficits = b.deficits[:0]
	for i := range b.candidates {
		b.deficits = append(b.deficits, b.candidates[i].deficit)
	}
	slices.Sort(b.deficits)
	if b.cut = b.deficits[b.pruning.Cap-1]; b.pruning.Shrink {
		b.Margin = b.cut
	}
	better, _ := slices.BinarySearch(b.deficits, b.cut)
	ties, kept, items := b.pruning.Cap-better, b.candidates[:0], b.spare[:0]
	for _, o := range b.candidates {
		if o.deficit == b.cut {
			ties--
		}
		if o.deficit < b.cut || o.deficit == b.cut && ties >= 0 {
			from := len(items)
			items = append(items, b.items[o.tails.From:o.tails.To]...)
			o.tails = rules.Range{From: int32(from), To: int32(len(items))}
			kept = append(kept, o)
		}
	}
	b.candidates, b.items, b.spare = kept, items, b.items
}

// Build makes the forest of a chart that has at least one root. The chart's
// labels are below labels, and goal is the group of the rule at the top.
func (b *Builder) Build(chart Chart, labels int, goal int32, pruning Pruning) {
	b.Forest = Forest{Nodes: b.Nodes[:0], Edges: b.Edges[:0], Order: b.Order[:0], tails: b.tails[:0], Margin: pruning.Margin}
	b.pruning, b.pending, b.wants = pruning, b.pending[:0], arena.Fill(b.wants, max(labels, 1), want{deficit: infinity()})
	b.ids.Reset()

	roots := chart.Roots()
	top := slices.MaxFunc(roots, func(a, b Item) int { return cmp.Compare(a.Inside, b.Inside) })
	top.Cell, top.Label, top.Size = -1, 0, top.Size+1
	b.Nodes = append(b.Nodes, Node{Item: top})
	b.begin(top.Cell)
	b.join(Goal)
	for i, root := range roots {
		if loss := top.Inside - root.Inside; loss < b.Slack(0) {
			b.Offer(0, goal, loss, roots[i:i+1])
		}
	}
	b.commit()
	for len(b.pending) > 0 {
		b.begin(-b.pending[0].Key)
		for len(b.pending) > 0 && b.pending[0].Key == -b.cell {
			b.join(b.pending.Pop().Value)
		}
		chart.Expand(b.Nodes[b.members[0]].Item, b)
		b.commit()
	}
	slices.Reverse(b.Order)
}

func (b *Builder) begin(cell int32) {
	b.cell, b.cut = cell, b.Margin
	b.members, b.kept, b.candidates, b.items = b.members[:0], b.kept[:0], b.candidates[:0], b.items[:0]
}

// commit turns the cell's surviving offers into edges.
func (b *Builder) commit() {
	for _, o := range slices.Backward(b.kept) {
		if o.tails.To-o.tails.From == 1 {
			if tail := &b.Nodes[b.tails[o.tails.From]]; tail.Cell == b.cell {
				b.Nodes[o.node].Level = max(b.Nodes[o.node].Level, tail.Level+1)
			}
		}
	}
	if limit := b.pruning.Cap; limit > 0 && len(b.candidates) > limit {
		b.applyCap()
	}
	for _, o := range b.candidates {
		b.keep(o, b.items[o.tails.From:o.tails.To])
	}
	slices.SortFunc(b.kept, func(x, y offer) int {
		if x.node != y.node {
			return int(x.node - y.node)
		}
		return cmp.Compare(x.loss, y.loss)
	})
	for i, o := range b.kept {
		edges := &b.Nodes[o.node].Edges
		if i == 0 || o.node != b.kept[i-1].node {
			edges.From = int32(len(b.Edges))
		}
		b.Edges = append(b.Edges, Edge{o.group, o.loss, o.tails})
		edges.To = int32(len(b.Edges))
	}
	slices.SortFunc(b.members, func(x, y int32) int { return cmp.Or(int(b.Nodes[y].Level-b.Nodes[x].Level), int(x-y)) })
	for _, node := range b.members {
		b.wants[b.Nodes[node].Label] = want{deficit: infinity()}
	}
	b.Order = append(b.Order, b.members...)
}
