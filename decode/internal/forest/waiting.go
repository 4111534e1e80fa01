package forest

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/rules"
)

// waitingOffers holds the offers for one cell that compete for a place under the cap.
type waitingOffers struct {
	list  []waitingOffer
	parts parts

	// Scratch memory:
	spare    parts
	deficits []float32
}

// waitingOffer is an Offer whose slices have been copied.
type waitingOffer struct {
	label       uint32
	group       rules.GroupID
	loss, score float32
	deficit     float32
	tails, arcs arena.Range
}

type parts struct {
	tails []Item
	arcs  []lattice.ArcID
}

func (p *parts) reset() {
	p.tails = p.tails[:0]
	p.arcs = p.arcs[:0]
}

func (c *waitingOffers) reset() {
	c.list = c.list[:0]
	c.parts.reset()
}

func (c *waitingOffers) add(o *Offer, deficit float32) {
	c.list = append(c.list, waitingOffer{
		label: o.Label, group: o.Group, loss: o.Loss, score: o.Score, deficit: deficit,
		tails: arena.Extend(&c.parts.tails, o.Tails),
		arcs:  arena.Extend(&c.parts.arcs, o.Arcs),
	})
}

// offer returns waiting offer i as it was offered.
func (c *waitingOffers) offer(i int) Offer {
	e := &c.list[i]
	return Offer{
		Label: e.label, Group: e.group, Loss: e.loss, Score: e.score,
		Tails: arena.Part(c.parts.tails, e.tails),
		Arcs:  arena.Part(c.parts.arcs, e.arcs),
	}
}

// keepBest keeps the n waiting offers with the least deficits, in the order in which
// they came, and returns the greatest deficit among them.
func (c *waitingOffers) keepBest(n int) (worst float32) {
	c.deficits = c.deficits[:0]
	for i := range c.list {
		c.deficits = append(c.deficits, c.list[i].deficit)
	}
	slices.Sort(c.deficits)
	worst = c.deficits[n-1]
	better, _ := slices.BinarySearch(c.deficits, worst)
	placesForTies := n - better

	kept := c.list[:0]
	c.spare.reset()
	for _, e := range c.list {
		if e.deficit > worst || e.deficit == worst && placesForTies == 0 {
			continue
		}
		if e.deficit == worst {
			placesForTies--
		}
		e.tails = arena.Extend(&c.spare.tails, arena.Part(c.parts.tails, e.tails))
		e.arcs = arena.Extend(&c.spare.arcs, arena.Part(c.parts.arcs, e.arcs))
		kept = append(kept, e)
	}
	c.list = kept
	c.parts, c.spare = c.spare, c.parts
	return worst
}
