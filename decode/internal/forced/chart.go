package forced

import (
	"cmp"
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Chart is the intersection of a forest with a target. It implements forest.Chart.
//
// An item is a node of the forest together with a span of the target that it can be
// translated as. From the bottom up, each rule of each edge is matched against the target,
// with the items of the edge's tails in its gaps:
//
//	target    0 -he-> 1 -sleeps-> 2 -today-> 3
//
//	N -> er         / he           gives N the item (0,1)
//	V -> schläft    / sleeps       gives V the item (1,2)
//	S -> heute V N  / N V today    gives S the item (0,3)
//	S -> heute V N  / today V N    gives nothing
//
// As in the parsers, only the items are kept, and Expand finds the edges again.
type Chart struct {
	rules  *rules.Set
	target *Target
	whole  *forest.Forest
	labels int
	// withEstimates says that scores include the rules' LM estimates.
	withEstimates bool

	items   []item
	ofNode  []arena.IDs[itemID] // by node; each sorted by span
	itemIDs arena.Table         // by span, for the node being filled

	admitted  admitted
	stepsLeft int

	// The rule being matched:
	match
	// visit gets each way in which the rule fits.
	visit func(end int16, score float32, count float64)
	offer forest.Offer
}

// itemID is an index into Chart.items.
type itemID int32

type item struct {
	node     forest.NodeID
	from, to int16
	// inside is the score of its best derivation, and count their number.
	inside float32
	count  float64
}

// match is a rule of an edge, with the part of the target that it has reached.
type match struct {
	edge  forest.EdgeID
	rule  rules.RuleID
	tails []forest.NodeID // the edge's nodes
	from  int16
	gaps  []itemID        // the item in each gap
	arcs  []lattice.ArcID // of the target
}

// Intersect fills the chart. whole's labels must be below the given number.
func (c *Chart) Intersect(set *rules.Set, whole *forest.Forest, labels int, target *Target) {
	c.IntersectWithin(math.MaxInt, set, whole, labels, target)
}

// IntersectWithin is Intersect, but gives up after matching so many symbols. It reports whether
// it finished. A target that repeats a word fits each node in many places, and can take very long.
func (c *Chart) IntersectWithin(steps int, set *rules.Set, whole *forest.Forest, labels int, target *Target) (finished bool) {
	c.stepsLeft = steps
	c.admitted.reset(set, target)
	c.rules = set
	c.whole = whole
	c.labels = labels
	c.target = target
	// Every derivation of a string has the same LM score, so estimates would only blur their order.
	c.withEstimates = !target.IsString()
	c.items = c.items[:0]
	c.ofNode = arena.Fill(c.ofNode, len(whole.Nodes), arena.IDs[itemID]{})
	for _, node := range whole.Order {
		if node != forest.Goal {
			c.fill(node)
		}
		if c.stepsLeft <= 0 {
			return false
		}
	}
	c.stepsLeft = math.MaxInt // for Expand
	return true
}

func (c *Chart) fill(node forest.NodeID) {
	first := len(c.items)
	c.itemIDs.Reset()
	c.visit = func(end int16, score float32, count float64) {
		id, added := c.itemIDs.Intern(arena.Pair(int32(c.from), int32(end)), int32(len(c.items)))
		if added {
			c.items = append(c.items, item{node: node, from: c.from, to: end, inside: float32(math.Inf(-1))})
		}
		c.items[id].inside = max(c.items[id].inside, score)
		c.items[id].count += count
	}
	c.eachRule(node, c.matchAnywhere)
	slices.SortFunc(c.items[first:], func(a, b item) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
	c.ofNode[node] = arena.IDsSince[itemID](c.items, first)
}

// eachRule sets up the match of each rule into a node whose tails all have items.
func (c *Chart) eachRule(node forest.NodeID, try func(side []grammar.Symbol, score float32)) {
	edges := c.whole.Nodes[node].Edges
	for c.edge = edges.From; c.edge < edges.To; c.edge++ {
		c.target.Meter.Tick(2)
		c.tails = c.whole.Tails(c.edge)
		if slices.ContainsFunc(c.tails, func(tail forest.NodeID) bool { return c.ofNode[tail].Empty() }) {
			continue
		}
		c.gaps = arena.Resize(c.gaps, len(c.tails))
		edge := &c.whole.Edges[c.edge]
		for _, c.rule = range c.admitted.of(edge.Group) {
			score := c.rules.Rules[c.rule].Score
			if c.withEstimates {
				score = c.rules.Rules[c.rule].Estimate
			}
			c.arcs = c.arcs[:0]
			try(c.rules.Target(c.rule), score+edge.Score)
		}
	}
}

// matchAnywhere matches a target side from each vertex at which its first symbol starts.
func (c *Chart) matchAnywhere(side []grammar.Symbol, score float32) {
	switch {
	case len(side) == 0:
		for vertex := range c.target.Graph.End() + 1 {
			c.from = int16(vertex)
			c.visit(c.from, score, 1)
		}
	case side[0].Kind() == grammar.Word:
		for _, arc := range c.target.Graph.With(side[0]) {
			c.from = c.target.Graph.Arcs[arc].From
			c.takeArc(arc, side, score, 1)
		}
	default:
		items := c.ofNode[c.tails[side[0].ID()]]
		for id := items.From; id < items.To; id++ {
			c.from = c.items[id].from
			c.takeItem(id, side, score, 1)
		}
	}
}

// matchFrom matches the rest of a target side from a vertex.
func (c *Chart) matchFrom(at int16, side []grammar.Symbol, score float32, count float64) {
	c.target.Meter.Tick(2)
	c.stepsLeft--
	switch {
	case c.stepsLeft <= 0:
	case len(side) == 0:
		c.visit(at, score, count)
	case side[0].Kind() == grammar.Word:
		leaving := c.target.Graph.LeavingIDs(int(at))
		for arc := leaving.From; arc < leaving.To; arc++ {
			if c.target.Graph.Arcs[arc].Word == side[0] {
				c.takeArc(arc, side, score, count)
			}
		}
	default:
		items := c.ofNode[c.tails[side[0].ID()]]
		skipped, _ := slices.BinarySearchFunc(arena.Part(c.items, items), at, func(i item, at int16) int { return cmp.Compare(i.from, at) })
		for id := items.From + itemID(skipped); id < items.To && c.items[id].from == at; id++ {
			c.takeItem(id, side, score, count)
		}
	}
}

// takeArc matches the first symbol of side, which is a word, and goes on.
func (c *Chart) takeArc(id lattice.ArcID, side []grammar.Symbol, score float32, count float64) {
	arc := &c.target.Graph.Arcs[id]
	c.arcs = append(c.arcs, id)
	c.matchFrom(arc.To, side[1:], score+arc.Score, count)
	c.arcs = c.arcs[:len(c.arcs)-1]
}

// takeItem matches the first symbol of side, which is a gap, and goes on.
func (c *Chart) takeItem(id itemID, side []grammar.Symbol, score float32, count float64) {
	c.gaps[side[0].ID()] = id
	tail := c.items[id]
	c.matchFrom(tail.to, side[1:], score+tail.inside, count*tail.count)
}

// forestItem gives each item a cell of its own.
func (c *Chart) forestItem(id itemID) forest.Item {
	out := c.whole.Nodes[c.items[id].node].Item
	out.Cell = forest.Cell(len(c.items) - int(id))
	out.Inside = c.items[id].inside
	return out
}

// eachRoot visits the items that cover both the source and the target.
func (c *Chart) eachRoot(visit func(id itemID)) {
	edges := c.whole.Nodes[forest.Goal].Edges
	for edge := edges.From; edge < edges.To; edge++ {
		items := c.ofNode[c.whole.Tails(edge)[0]]
		for id := items.From; id < items.To; id++ {
			if c.items[id].from == 0 && int(c.items[id].to) == c.target.Graph.End() {
				visit(id)
			}
		}
	}
}

// Count returns the number of derivations of the target.
func (c *Chart) Count() (count float64) {
	c.eachRoot(func(id itemID) { count += c.items[id].count })
	return count
}

// Labels implements forest.Chart.
func (c *Chart) Labels() int { return c.labels }

// Roots implements forest.Chart.
func (c *Chart) Roots() (roots []forest.Item) {
	c.eachRoot(func(id itemID) { roots = append(roots, c.forestItem(id)) })
	return roots
}

// Expand implements forest.Chart.
func (c *Chart) Expand(wanted forest.Item, b *forest.Builder) {
	it := c.items[len(c.items)-int(wanted.Cell)]
	c.visit = func(end int16, score float32, _ float64) {
		if loss := it.inside - score; end == it.to && loss < b.Slack(wanted.Label) {
			c.fillOffer(wanted.Label, loss)
			b.Offer(&c.offer)
		}
	}
	c.eachRule(it.node, func(side []grammar.Symbol, score float32) { c.matchFrom(it.from, side, score, 1) })
}

// fillOffer makes an edge of the finished match.
func (c *Chart) fillOffer(label uint32, loss float32) {
	edge := &c.whole.Edges[c.edge]
	o := &c.offer
	*o = forest.Offer{Label: label, Group: c.rules.Single(edge.Group, c.rule), Loss: loss, Score: edge.Score, Tails: o.Tails[:0], Arcs: o.Arcs[:0]}
	for _, id := range c.gaps {
		o.Tails = append(o.Tails, c.forestItem(id))
	}
	o.Arcs = append(o.Arcs, c.whole.Arcs(c.edge)...)
	for _, arc := range c.arcs {
		if part := c.target.Parts[arc]; part != parse.NoPart {
			o.Arcs = append(o.Arcs, part)
			o.Score += c.target.Graph.Arcs[arc].Score
		}
	}
}
