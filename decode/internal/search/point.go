package search

import (
	"cairn/decode/internal/forest"
	"cairn/decode/internal/rules"
)

// An edge's cube has a dimension for its rules and one for the hypotheses of each
// gap, each sorted best first. A point of the cube is one choice along each. Without
// the language models the corner would be best, and scores would fall from there:
//
//	                    hypotheses of the gap
//	                    -1    -2    -4
//	rules       -1      -2    -3    -5
//	            -3      -4    -5    -7
//
// The language models upset that order, but not by much, so the good points are
// found by working outwards from the corner.

// point is a point of an edge's cube.
type point struct {
	node forest.NodeID
	edge forest.EdgeID
	rule rules.RuleID
	// places is where cubes.places has the hypothesis in each gap.
	places int32
}

// dimension is ruleDimension, or a gap's number counted from 1.
type dimension int32

const ruleDimension dimension = 0

// cubes makes the points of the batch being filled.
type cubes struct {
	bottomUp
	places []hypothesisID
}

func (c *cubes) gapsOf(p point) []hypothesisID {
	return c.places[p.places:][:len(c.forest.Tails(p.edge))]
}

// eachCorner starts a batch, and visits the corner of each edge into its nodes.
func (c *cubes) eachCorner(nodes []forest.NodeID, visit func(point)) {
	c.places = c.places[:0]
	c.eachEdge(nodes, func(node forest.NodeID, edge forest.EdgeID) {
		p := point{node: node, edge: edge, rule: c.rulesOf(edge).From, places: int32(len(c.places))}
		c.places = c.appendBestTails(c.places, edge)
		visit(p)
	})
}

// dimensions returns how many dimensions a point's cube has.
func (c *cubes) dimensions(p point) dimension { return dimension(1 + len(c.forest.Tails(p.edge))) }

// next returns the point one step along a dimension, unless the cube ends there.
func (c *cubes) next(p point, along dimension) (next point, ok bool) {
	next = p
	if along == ruleDimension {
		next.rule++
		return next, next.rule < c.rulesOf(p.edge).To
	}
	gap := along - 1
	tails := c.forest.Tails(p.edge)
	gaps := c.places[p.places:][:len(tails)]
	if gaps[gap]+1 == c.lists[tails[gap]].To {
		return next, false
	}
	next.places = int32(len(c.places))
	for i, hypothesis := range gaps {
		if dimension(i) == gap {
			hypothesis++
		}
		c.places = append(c.places, hypothesis)
	}
	return next, true
}
