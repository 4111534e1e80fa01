package search

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/rules"
)

// Derivation is a rule of an edge, applied at a forest node.
type Derivation struct {
	Node forest.NodeID
	Edge forest.EdgeID
	Rule rules.RuleID
	// Children fill the rule's gaps, in source order.
	Children []*Derivation
}

// Scored is a derivation of the goal with the score that the search gave it.
type Scored struct {
	*Derivation
	Score float32
}

// KBest returns up to k derivations from the last search, best first. With
// distinct, no two have the same words: each hypothesis drops its own repeats,
// so the work does not grow with the grammar's spurious ambiguity.
func (g *Graph) KBest(k int, distinct bool) (out []Scored) {
	if g.goal == none {
		return nil
	}
	x := &extractor{graph: g, distinct: distinct && k > 1}
	for rank := range int32(k) {
		c, ok := x.nth(g.goal, rank)
		if !ok {
			break
		}
		out = append(out, Scored{g.layout.derivation(x, *c), c.score})
	}
	return out
}

// extractor enumerates derivations lazily (Huang and Chiang 2005, Algorithm 3). A
// hypothesis's next derivation is the best that has not been taken yet of another
// application, or else a derivation already taken with a tail's next derivation in it. So a
// hypothesis asks its tails for no more than it is asked for itself.
type extractor struct {
	graph    *Graph
	distinct bool
	// lists are made for the few hypotheses that are asked for.
	lists   []*list
	listIDs arena.Table // by hypothesis
	// seen has a hash of each hypothesis with the words of each derivation that has been found for it.
	seen arena.Table
}

// list is the derivations of one hypothesis.
type list struct {
	found      []choice
	queue      arena.Heap[float32, choiceID]
	candidates []choice
	// popped is the last candidate taken, whose successors are not queued yet, or none.
	popped choiceID
}

// choiceID is an index into a list's candidates.
type choiceID int32

// choice is a derivation: an application, and the rank of the derivation in each tail.
type choice struct {
	application applicationID
	ranks       []int32
	// last is the tail whose rank was raised last. Only it and later tails may be
	// raised next, so no choice is reached twice.
	last  int
	score float32
	words yield
}

// About how many bytes these take, with the slack of the slices and maps that hold them.
const (
	listBytes       = 350
	choiceBytes     = 120
	derivationBytes = 64
)

func (x *extractor) push(l *list, c choice) {
	x.graph.meter.Charge(choiceBytes)
	l.queue.Push(c.score, choiceID(arena.Push(&l.candidates, c)))
}

func (x *extractor) tailsOf(c choice) []hypothesisID {
	return x.graph.tailsOf(x.graph.applications[c.application])
}

func (x *extractor) listOf(id hypothesisID) *list {
	if place, added := x.listIDs.Intern(uint64(id), int32(len(x.lists))); !added {
		return x.lists[place]
	}
	g := x.graph
	g.meter.Charge(listBytes)
	l := &list{popped: none}
	for a := g.hypotheses[id].first; a != none; a = g.applications[a].next {
		x.push(l, choice{application: a, score: g.scoreOf(g.applications[a])})
	}
	x.lists = append(x.lists, l)
	return l
}

// nth returns the derivation of a hypothesis that has the given rank, from 0.
func (x *extractor) nth(id hypothesisID, rank int32) (*choice, bool) {
	l := x.listOf(id)
	for int(rank) >= len(l.found) {
		x.graph.meter.Tick(32)
		if l.popped != none {
			x.pushSuccessors(l, l.candidates[l.popped])
			l.popped = none
		}
		if len(l.queue) == 0 {
			return nil, false
		}
		l.popped = l.queue.Pop().Value
		c := &l.candidates[l.popped]
		if c.ranks == nil { // most candidates are never popped, and need none
			c.ranks = make([]int32, len(x.tailsOf(*c)))
		}
		if x.distinct {
			c.words = x.graph.layout.words(x, *c)
			if _, isNew := x.seen.Intern(c.words.hash^arena.Mix(uint64(id)), 0); !isNew {
				continue
			}
		}
		x.graph.meter.Charge(choiceBytes)
		l.found = append(l.found, *c)
	}
	return &l.found[rank], true
}

// child returns the derivation in tail i of c.
func (x *extractor) child(c choice, i int) choice {
	child, _ := x.nth(x.tailsOf(c)[i], c.ranks[i])
	return *child
}

func (x *extractor) pushSuccessors(l *list, c choice) {
	tails := x.tailsOf(c)
	for i := c.last; i < len(tails); i++ {
		if _, ok := x.nth(tails[i], c.ranks[i]+1); !ok {
			continue
		}
		next := choice{application: c.application, ranks: slices.Clone(c.ranks), last: i}
		next.ranks[i]++
		for j := range tails {
			next.score += x.child(next, j).score
		}
		next.score += x.graph.applications[c.application].local
		x.push(l, next)
	}
}
