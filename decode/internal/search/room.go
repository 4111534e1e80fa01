package search

import (
	"math"

	"cairn/decode/internal/forest"
)

// BasePops is the usual pop limit, and BaseMargin the margin that suits it, in LM units.
const (
	BasePops   = 1000
	BaseMargin = 6.5
)

// These constants say how much room Guided gives a node: how far a point's prospect may be below
// the node's best score. One more LM unit of room costs about half as much work again.
const (
	// baseRoom is that of a node which every good derivation has, at the pop limit BasePops
	// and the margin BaseMargin, in a sentence of up to shortSentence words.
	baseRoom = 11.5
	// A factor on the pop limit adds its logarithm times popsGrowth, or below 1, times popsDecline.
	// A low limit needs less of that, since it also crowds a node sooner.
	popsGrowth  = 1.2
	popsDecline = 0.65
	// A wider margin adds marginShare of the difference, up to widestMargin.
	marginShare  = 0.65
	widestMargin = 16
	// A longer sentence has more places to go wrong. It gets lengthGrowth times the logarithm of
	// how much longer it is, up to longSentence words.
	shortSentence = 14
	longSentence  = 42
	lengthGrowth  = 1.5

	// Each unit of a node's deficit, and of its surprise, takes this much.
	deficitToll  = 0.9
	surpriseToll = 0.6
	// A node at the start of a string gets more, since glue rules join all the rest to it.
	// So does each node of a tree, which has few.
	startRoom = 2
	treeRoom  = 1.2

	// A node loses crowdingToll each time that it has scored as many points as the pop limit.
	// That bounds its work even if all scores are equal.
	crowdingToll = 0.2

	// keptShare of the room is how far a hypothesis may be below its node's best. That falls by
	// plentyToll when the node has firstPlenty hypotheses, and each time that their number doubles.
	keptShare   = 0.62
	plentyToll  = 0.8
	firstPlenty = 32
	// A low pop limit lowers that number, to one hypothesis for so many pops, but not below
	// leastPlenty or the length of the list that is wanted.
	popsForEachPlenty = 16
	leastPlenty       = 4
)

// sentenceRoom returns the room of a node that every good derivation has.
func (s *Guided) sentenceRoom() float32 {
	goal := &s.forest.Nodes[forest.Goal]
	words := min(max(float64(goal.End), shortSentence), longSentence)
	room := baseRoom + float64(lengthGrowth*math.Log(words/shortSentence))
	logFactor := math.Log(float64(s.opts.PopLimit) / BasePops)
	room += float64(popsGrowth*max(logFactor, 0)) + float64(popsDecline*min(logFactor, 0))
	margin := min(s.opts.Margin, s.units(widestMargin))
	return s.units(float32(room)) + float32(marginShare*(margin-s.units(BaseMargin)))
}

// openRoom sets the limits of the node that is about to be filled.
func (s *Guided) openRoom() {
	if s.opts.PopLimit == 0 {
		s.room = float32(math.Inf(1))
		return
	}
	node := &s.forest.Nodes[s.node]
	s.room = s.fullRoom - float32(deficitToll*node.Deficit) - s.units(surpriseToll*s.surprises.byNode[s.node])
	switch {
	case s.rules.Meta.Spec.Input.Tree:
		s.room += s.units(treeRoom)
	case node.Start == 0:
		s.room += s.units(startRoom)
	}
	s.slack = max(keptShare*s.room, 0)
	s.plenty = min(firstPlenty, max(leastPlenty, s.opts.PopLimit/popsForEachPlenty, s.opts.KBest))
}

// narrowRoom is called for each point that has been scored, with whether it counts towards the pop limit.
func (s *Guided) narrowRoom(counts bool) {
	if s.opts.PopLimit == 0 {
		return
	}
	if len(s.unsorted) == s.plenty {
		s.plenty *= 2
		s.slack = max(s.slack-s.units(plentyToll), 0)
	}
	if counts {
		s.pops--
	}
	if s.pops == 0 {
		s.pops = s.opts.PopLimit
		s.room -= s.units(crowdingToll)
	}
}
