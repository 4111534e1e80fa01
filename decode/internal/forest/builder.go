package forest

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
)

// Chart is a parser after its inside pass. It keeps scores but no edges, of
// which there may be billions; it finds the few that are wanted again on demand.
type Chart interface {
	// Labels returns a number that every item's label is below.
	Labels() int
	// Roots returns the items that may stand at the top of a derivation.
	Roots() []Item
	// Expand offers b the edges into the wanted items of the cell that item is
	// in: first the unary edges, from the top of each chain down. It is called for
	// the cells in ascending order.
	Expand(item Item, b *Builder)
}

// Pruning says which edges a forest keeps. Each node keeps its best in any case,
// so pruning never loses a parse.
type Pruning struct {
	// Margin drops the edges whose deficit is this or more.
	Margin float32
	// Cap, if not 0, is the most edges that a cell keeps besides its unary edges and each node's best
	// edge. The edges with the least deficits are kept.
	Cap int
	// Shrink lowers the margin to what the cap allows, so that Forest.Margin is
	// a bound with no exceptions.
	Shrink bool
}

// Offer is an edge that a chart proposes. Its slices are only borrowed.
type Offer struct {
	Label uint32 // of its node, in the cell being expanded
	Group rules.GroupID
	// Loss must be exactly 0 for a node's best edge, so a chart must add up
	// scores in the same order as its inside pass did.
	Loss  float32
	Tails []Item
	// Arcs are the input's arcs under the edge's words, and then any other parts of the
	// input that it uses and that have features. Score is the sum of their scores.
	Arcs  []lattice.ArcID
	Score float32
}

// Builder makes a forest from the top down. That is a Viterbi outside pass
// (DeNero et al. 2009, §5.2) which visits only what is within the margin.
//
// It takes the cells in ascending order: by start, and within a start the longest first. So a span
// comes before every span inside it. When a cell's turn comes, every edge that uses a
// node of the cell is known, and so is the node's deficit. With the margin 5, a
// node with the deficit 3 takes the edges whose loss is under 2. An edge with the loss
// 1.5 gives each of its tails the deficit 4.5, unless the tail's is lower.
type Builder struct {
	Forest
	Wants
	Meter *meter.Meter
	// Place, if not nil, returns the group that an edge gets in place of the group that was offered. That is for
	// features which depend on where a rule is used. Losses and deficits leave such features out.
	Place func(group rules.GroupID, start int16, arcs []lattice.ArcID) rules.GroupID `measure:"no"`

	pruning Pruning
	ids     arena.Table              // of the nodes, by cell and label
	pending arena.Heap[Cell, NodeID] // the nodes yet to be expanded; keyed by -cell, so the lowest cell comes out first

	// The cell being expanded:
	cell    Cell
	members []NodeID // its nodes
	nodeOf  []NodeID // by label, for its nodes
	kept    []keptEdge
	waiting waitingOffers
	order   []arena.SortKey // of kept
}

type keptEdge struct {
	Edge
	node NodeID
}

// goalCell comes before every cell of a chart.
const goalCell = -1

// Build makes the forest of a chart that has at least one root. goal is the group
// of the rule at the top.
func (b *Builder) Build(chart Chart, goal rules.GroupID, pruning Pruning) {
	b.Forest = Forest{Nodes: b.Nodes[:0], Edges: b.Edges[:0], Order: b.Order[:0], tails: b.tails[:0], arcs: b.arcs[:0], Margin: pruning.Margin}
	b.pruning = pruning
	b.pending = b.pending[:0]
	b.ids.Reset()
	b.Reset(chart.Labels(), pruning.Margin)
	b.nodeOf = arena.Resize(b.nodeOf, max(chart.Labels(), 1))

	b.expandGoal(chart.Roots(), goal)
	for len(b.pending) > 0 {
		b.beginCell(-b.pending[0].Key)
		for len(b.pending) > 0 && b.pending[0].Key == -b.cell {
			b.join(b.pending.Pop().Value)
		}
		chart.Expand(b.Nodes[b.members[0]].Item, b)
		b.endCell()
	}
	slices.Reverse(b.Order)
}

// expandGoal makes the goal node, with an edge from each root.
func (b *Builder) expandGoal(roots []Item, group rules.GroupID) {
	best := slices.MaxFunc(roots, func(a, b Item) int { return cmp.Compare(a.Inside, b.Inside) })
	largest := slices.MaxFunc(roots, func(a, b Item) int { return cmp.Compare(a.Size, b.Size) })
	b.Nodes = append(b.Nodes, Node{Item: Item{Cell: goalCell, Start: best.Start, End: best.End, Size: largest.Size + 1, Inside: best.Inside}})
	b.beginCell(goalCell)
	b.join(Goal)
	for i, root := range roots {
		if loss := best.Inside - root.Inside; loss < b.Slack(0) {
			b.Offer(&Offer{Group: group, Loss: loss, Tails: roots[i : i+1]})
		}
	}
	b.endCell()
}

func (b *Builder) beginCell(cell Cell) {
	b.cell = cell
	b.cut = b.Margin
	b.members = b.members[:0]
	b.kept = b.kept[:0]
	b.waiting.reset()
}

// join makes a node a member of the current cell.
func (b *Builder) join(id NodeID) {
	node := &b.Nodes[id]
	b.members = append(b.members, id)
	b.nodeOf[node.Label] = id
	b.Add(node.Label, node.Deficit)
}

// Offer proposes an edge whose loss is under Slack. Slack may fall after each offer, as the cap tightens.
func (b *Builder) Offer(o *Offer) {
	b.Meter.Tick(4)
	deficit := b.Deficit(o.Label) + o.Loss
	// A unary edge adds to the cell's own nodes, so it cannot wait for the cell's end.
	unary := len(o.Tails) == 1 && o.Tails[0].Cell == b.cell
	if b.takeBest(o.Label, o.Loss) || unary {
		b.keep(o, deficit)
		return
	}
	b.waiting.add(o, deficit)
	if b.pruning.Cap > 0 && len(b.waiting.list) >= 2*b.pruning.Cap {
		b.applyCap()
	}
}

func (b *Builder) applyCap() {
	b.cut = b.waiting.keepBest(b.pruning.Cap)
	if b.pruning.Shrink {
		b.Margin = b.cut
	}
}

// keep makes an offer an edge, and its tails nodes.
func (b *Builder) keep(o *Offer, deficit float32) {
	edge := Edge{
		Group: o.Group, Loss: o.Loss, Score: o.Score,
		tails: int32(len(b.tails)), arity: uint16(len(o.Tails)),
		arcs: int32(len(b.arcs)), arcCount: uint16(len(o.Arcs)),
	}
	if b.Place != nil {
		edge.Group = b.Place(o.Group, b.Nodes[b.nodeOf[o.Label]].Start, o.Arcs)
	}
	b.arcs = append(b.arcs, o.Arcs...)
	for i := range o.Tails {
		b.tails = append(b.tails, b.tailNode(&o.Tails[i], deficit))
	}
	b.kept = append(b.kept, keptEdge{edge, b.nodeOf[o.Label]})
}

// tailNode returns the node of an item that an edge with the given deficit uses.
func (b *Builder) tailNode(item *Item, deficit float32) NodeID {
	id, added := arena.InternID(&b.ids, arena.Pair(item.Cell, item.Label), NodeID(len(b.Nodes)))
	if added {
		b.Nodes = append(b.Nodes, Node{Item: *item, Deficit: deficit})
	}
	node := &b.Nodes[id]
	if deficit < node.Deficit {
		node.Deficit = deficit
	}
	switch {
	case item.Cell == b.cell && added:
		b.join(id)
	case item.Cell == b.cell:
		b.byLabel[item.Label].deficit = node.Deficit
	case added:
		b.pending.Push(-item.Cell, id)
	}
	return id
}

// endCell settles which waiting offers stay, and adds the cell to the forest.
func (b *Builder) endCell() {
	b.setLevels()
	if b.pruning.Cap > 0 && len(b.waiting.list) > b.pruning.Cap {
		b.applyCap()
	}
	for i := range b.waiting.list {
		offer := b.waiting.offer(i)
		b.keep(&offer, b.waiting.list[i].deficit)
	}
	b.addEdges()
	slices.SortFunc(b.members, func(x, y NodeID) int {
		return cmp.Or(cmp.Compare(b.Nodes[y].Level, b.Nodes[x].Level), cmp.Compare(x, y))
	})
	for _, node := range b.members {
		b.Remove(b.Nodes[node].Label)
	}
	b.Order = append(b.Order, b.members...)
}

// setLevels follows the unary edges, which came from the top of each chain down.
func (b *Builder) setLevels() {
	for _, e := range slices.Backward(b.kept) {
		if e.arity != 1 {
			continue
		}
		if tail := &b.Nodes[b.tails[e.tails]]; tail.Cell == b.cell {
			b.Nodes[e.node].Level = max(b.Nodes[e.node].Level, tail.Level+1)
		}
	}
}

// addEdges gives each node of the cell its kept edges, best first.
func (b *Builder) addEdges() {
	// Count each node's edges, and so find its part of the forest's.
	for i := range b.kept {
		b.Nodes[b.kept[i].node].Edges.To++
	}
	first := EdgeID(len(b.Edges))
	next := first
	for _, id := range b.members {
		count := b.Nodes[id].Edges.To
		b.Nodes[id].Edges = arena.IDs[EdgeID]{From: next, To: next}
		next += count
	}

	// Put the edges' keys in their nodes' parts, and sort each part.
	b.order = arena.Resize(b.order, len(b.kept))
	for i := range b.kept {
		edges := &b.Nodes[b.kept[i].node].Edges
		b.order[edges.To-first] = arena.NewSortKey(b.kept[i].Loss, i)
		edges.To++
	}
	for _, id := range b.members {
		edges := b.Nodes[id].Edges
		slices.Sort(b.order[edges.From-first : edges.To-first])
	}
	for _, key := range b.order {
		b.Edges = append(b.Edges, b.kept[key.Index()].Edge)
	}
}
