package search

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/index/grammar"
)

// Derivation is a rule applied at a forest node.
type Derivation struct {
	Node, Rule int32
	// Children fill the rule's gaps, in source order.
	Children []*Derivation
}

// Scored is a derivation of the goal with the score that the search gave it.
type Scored struct {
	*Derivation
	Score float32
}

// extractor enumerates derivations lazily (Huang and Chiang 2005, Algorithm 3).
type extractor struct {
	*Searcher
	distinct bool
	lists    map[int32]*list // by hypothesis
}

type list struct {
	found      []choice
	queue      arena.Heap[float32]
	candidates []choice
	// popped is the last candidate taken, whose successors are not queued yet.
	popped int32
	seen   map[uint64]bool
}

// choice is an arc with a rank for each of its tails; see corner for moved.
type choice struct {
	arc   int32
	ranks []int32
	moved int
	score float32
	words yield
}

// KBest returns up to k derivations from the last search, best first. With
// distinct, no two have the same words: each hypothesis drops its own repeats,
// so the work does not grow with the grammar's spurious ambiguity.
func (s *Searcher) KBest(k int, distinct bool) (out []Scored) {
	x := extractor{s, distinct && k > 1, map[int32]*list{}}
	for rank := range int32(k) {
		c, ok := x.nth(s.goal, rank)
		if !ok {
			break
		}
		if s.linear {
			chain := x.chain(c)
			out = append(out, Scored{x.assemble(forest.Goal, &chain), c.score})
		} else {
			out = append(out, Scored{x.tree(forest.Goal, c), c.score})
		}
	}
	return out
}

func (x *extractor) nth(id, rank int32) (choice, bool) {
	l := x.lists[id]
	if l == nil {
		l = &list{popped: none}
		if x.lists[id] = l; x.distinct {
			l.seen = map[uint64]bool{}
		}
		for a := x.hypotheses[id].arc; a != none; a = x.arcs[a].next {
			l.push(choice{arc: a, score: x.arcScore(&x.arcs[a])})
		}
	}
	for int(rank) >= len(l.found) {
		x.meter.Tick(32)
		if l.popped != none {
			x.pushSuccessors(l, l.candidates[l.popped])
		}
		if l.popped = none; len(l.queue) == 0 {
			return choice{}, false
		}
		l.popped = l.queue.Pop().Value
		c := &l.candidates[l.popped]
		if c.ranks == nil {
			c.ranks = make([]int32, len(x.tailsOf(&x.arcs[c.arc])))
		}
		if x.distinct {
			if c.words = x.words(*c); l.seen[c.words.hash] {
				continue
			}
			l.seen[c.words.hash] = true
		}
		l.found = append(l.found, *c)
	}
	return l.found[rank], true
}

func (l *list) push(c choice) {
	l.queue.Push(c.score, int32(len(l.candidates)))
	l.candidates = append(l.candidates, c)
}

// child returns the derivation in tail i of c.
func (x *extractor) child(c choice, i int) choice {
	child, _ := x.nth(x.tailsOf(&x.arcs[c.arc])[i], c.ranks[i])
	return child
}

func (x *extractor) pushSuccessors(l *list, c choice) {
	tails := x.tailsOf(&x.arcs[c.arc])
	for i := c.moved; i < len(tails); i++ {
		if _, ok := x.nth(tails[i], c.ranks[i]+1); !ok {
			continue
		}
		next := choice{arc: c.arc, ranks: slices.Clone(c.ranks), moved: i}
		next.ranks[i]++
		for j := range tails {
			next.score += x.child(next, j).score
		}
		next.score += x.arcs[c.arc].local
		l.push(next)
	}
}

func (x *extractor) words(c choice) yield {
	switch {
	case !x.linear:
		return x.yieldOf(x.arcs[c.arc].rule, func(gap uint32) yield { return x.child(c, int(gap)).words })
	case len(c.ranks) == 0:
		return emptyYield()
	}
	return x.child(c, 0).words.then(x.scanned[c.arc])
}

func (x *extractor) tree(node int32, c choice) *Derivation {
	a := x.arcs[c.arc]
	d := &Derivation{Node: node, Rule: a.rule}
	for i, tail := range x.forest.Tails(a.edge) {
		d.Children = append(d.Children, x.tree(tail, x.child(c, i)))
	}
	return d
}

// chain returns the predictions of a left-to-right derivation, last first.
func (x *extractor) chain(c choice) (arcs []arc) {
	for ; len(c.ranks) > 0; c = x.child(c, 0) {
		arcs = append(arcs, x.arcs[c.arc])
	}
	return arcs
}

// assemble takes the derivation of a node from the end of a chain, in which rules
// were predicted top-down and in target order.
func (x *extractor) assemble(node int32, chain *[]arc) *Derivation {
	a := (*chain)[len(*chain)-1]
	*chain = (*chain)[:len(*chain)-1]
	tails := x.forest.Tails(a.edge)
	d := &Derivation{Node: node, Rule: a.rule, Children: make([]*Derivation, len(tails))}
	for _, symbol := range x.rules.Target(a.rule) {
		if symbol.Kind() == grammar.Gap {
			d.Children[symbol.ID()] = x.assemble(tails[symbol.ID()], chain)
		}
	}
	return d
}
