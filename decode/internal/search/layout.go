package search

import (
	"cairn/decode/internal/forest"
	"cairn/index/grammar"
)

// layout says what an application's tails are, and so how to read a derivation out
// of a graph.
type layout interface {
	// arity returns the number of tails that an application of an edge has.
	arity(edge forest.EdgeID) int
	words(x *extractor, c choice) yield
	derivation(x *extractor, c choice) *Derivation
}

// treeLayout is the usual layout: the tails are the hypotheses in the rule's gaps.
type treeLayout struct{ graph *Graph }

func (l treeLayout) arity(edge forest.EdgeID) int { return len(l.graph.forest.Tails(edge)) }

func (l treeLayout) words(x *extractor, c choice) yield {
	return l.graph.yieldOf(l.graph.applications[c.application].rule, func(gap uint32) yield { return x.child(c, int(gap)).words })
}

func (l treeLayout) derivation(x *extractor, c choice) *Derivation {
	return l.subtree(x, forest.Goal, c)
}

func (l treeLayout) subtree(x *extractor, node forest.NodeID, c choice) *Derivation {
	a := l.graph.applications[c.application]
	l.graph.meter.Charge(derivationBytes)
	d := &Derivation{Node: node, Edge: a.edge, Rule: a.rule}
	for gap, tail := range l.graph.forest.Tails(a.edge) {
		d.Children = append(d.Children, l.subtree(x, tail, x.child(c, gap)))
	}
	return d
}

// chainLayout is Incremental's layout: the one tail is the hypothesis that was extended.
// Only the axiom has none.
type chainLayout struct{ search *Incremental }

func (l chainLayout) arity(edge forest.EdgeID) int {
	if edge == none {
		return 0
	}
	return 1
}

func (l chainLayout) words(x *extractor, c choice) yield {
	if len(c.ranks) == 0 {
		return emptyYield()
	}
	return x.child(c, 0).words.then(l.search.scanned[c.application])
}

func (l chainLayout) derivation(x *extractor, c choice) *Derivation {
	var chain []application // last first
	for ; len(c.ranks) > 0; c = x.child(c, 0) {
		chain = append(chain, l.search.applications[c.application])
	}
	return l.assemble(forest.Goal, &chain)
}

// assemble takes the derivation of a node from the end of a chain, in which rules
// were predicted top-down and in target order.
func (l chainLayout) assemble(node forest.NodeID, chain *[]application) *Derivation {
	last := len(*chain) - 1
	a := (*chain)[last]
	*chain = (*chain)[:last]
	tails := l.search.forest.Tails(a.edge)
	l.search.meter.Charge(derivationBytes)
	d := &Derivation{Node: node, Edge: a.edge, Rule: a.rule, Children: make([]*Derivation, len(tails))}
	for _, symbol := range l.search.rules.Target(a.rule) {
		if symbol.Kind() == grammar.Gap {
			d.Children[symbol.ID()] = l.assemble(tails[symbol.ID()], chain)
		}
	}
	return d
}
