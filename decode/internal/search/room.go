package search

import "math"

// A node's room is how far below its best score the search looks. Numbers has the formula.

// widestMargin, in LM units, keeps the room finite where the margin is not.
const widestMargin = 16

// openRoom sets the limits of the node that is about to be filled.
func (s *Guided) openRoom() {
	if s.opts.PopLimit == 0 {
		s.room = float32(math.Inf(1))
		return
	}
	n := &s.opts.Numbers
	node := &s.forest.Nodes[s.node]
	s.room = min(s.opts.Margin, s.units(widestMargin)) + s.units(s.opts.Width*n.Room)
	s.room -= float32(n.Deficit*node.Deficit) + s.units(n.Surprise*s.surprises.byNode[s.node])
	kept := n.Kept
	if s.opts.KBest > 1 { // a list's later entries are made of worse hypotheses
		kept = (1 + kept) / 2
	}
	s.keepWithin = max(kept*s.room, 0)
}

// countPoint notes that a point has been scored which counts towards the pop limit.
func (s *Guided) countPoint() {
	s.pops--
	if s.pops == 0 {
		s.pops = s.opts.PopLimit
		s.room -= s.units(s.opts.Numbers.Crowding)
	}
}
