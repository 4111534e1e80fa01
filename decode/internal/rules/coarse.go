package rules

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
)

// Coarse is the coarse grammar of a trie (DeNero et al. 2009, §5). Each label is
// replaced by the one that stands for it, and rules with an excluded label are left
// out. Rules that thereby become equal are one rule, with the best of their scores.
//
// So a coarse node stands for a set of fine ones. If NN and NNS are both NOUN:
//
//	fine      a NN -> NP  -2      a NNS -> NP  -1      a NNS -> ADJP  -3
//	coarse    a NOUN -> X  -1
//
// It is built as far as the sentence needs it, and so follows new weights.
type Coarse struct {
	Trie
	fine *Trie

	// members holds, for each coarse node, its range of fineNodes.
	members   []arena.Range
	fineNodes []int32

	// Coarse sequence symbols are numbered after the labels, as they are met.
	sequences []index.Sequence
	byHalves  arena.Table
	byFine    arena.Table

	// Scratch memory:
	children []image
	groupOf  arena.Table // by left-hand side
}

// image is a fine node with the coarse symbol that leads to it.
type image struct {
	symbol grammar.Symbol
	node   int32
}

// NewCoarse returns the coarse grammar of a trie whose model has one. It serves only
// requests that have no table of their own.
func NewCoarse(fine *Trie) *Coarse {
	c := &Coarse{Trie: Trie{Meta: fine.Meta, Tables: slices.Clone(fine.Tables), meter: fine.meter}, fine: fine}
	for range c.Tables {
		c.sources = append(c.sources, c)
	}
	return c
}

// Reset starts the sentence that the fine trie has been reset for.
func (c *Coarse) Reset() {
	c.reset()
	c.members = c.members[:0]
	c.fineNodes = c.fineNodes[:0]
	for table := range c.Tables {
		c.members = append(c.members, arena.Extend(&c.fineNodes, []int32{int32(table)}))
	}
	c.sequences = c.sequences[:0]
	c.byHalves.Reset()
	c.byFine.Reset()
}

// project returns the coarse id of a label or sequence symbol, or index.Excluded.
func (c *Coarse) project(table int, id uint32) int32 {
	labels := len(c.Meta.Labels)
	if int(id) < labels {
		return c.Meta.Coarse[id]
	}
	key := arena.Pair(table, id)
	if coarse, ok := c.byFine.Get(key); ok {
		return coarse
	}
	coarse := c.projectSequence(table, c.fine.Sequence(table, id))
	c.byFine.Intern(key, coarse)
	return coarse
}

func (c *Coarse) projectSequence(table int, rule index.Sequence) int32 {
	if !rule.Coarse {
		return index.Excluded
	}
	left := c.project(table, rule.Left)
	right := c.project(table, rule.Right)
	if left == index.Excluded || right == index.Excluded {
		return index.Excluded
	}
	id, added := c.byHalves.Intern(arena.Pair(left, right), int32(len(c.Meta.Labels)+len(c.sequences)))
	if added {
		c.sequences = append(c.sequences, index.Sequence{Left: uint32(left), Right: uint32(right)})
	}
	return id
}

func (c *Coarse) addChildren(node int32) {
	table := int(c.Nodes[node].Table)
	c.children = c.children[:0]
	for _, member := range arena.Part(c.fineNodes, c.members[node]) {
		fine := c.fine.expanded(member)
		for child := fine.gaps; child < fine.end; child++ {
			symbol := c.fine.Nodes[child].Symbol
			if kind := symbol.Kind(); kind == grammar.Gap || kind == grammar.Lead {
				id := c.project(table, symbol.ID())
				if id == index.Excluded {
					continue
				}
				symbol = kind.Of(uint32(id))
			}
			c.children = append(c.children, image{symbol, child})
		}
	}
	slices.SortFunc(c.children, func(a, b image) int { return cmp.Compare(a.symbol, b.symbol) })
	for i, child := range c.children {
		at := arena.Push(&c.fineNodes, child.node)
		if i == 0 || child.symbol != c.children[i-1].symbol {
			c.addChild(node, child.symbol)
			c.members = append(c.members, arena.Range{From: at})
		}
		c.members[len(c.members)-1].To = at + 1
	}
}

func (c *Coarse) addGroups(node int32) {
	first := len(c.Groups)
	c.groupOf.Reset()
	for _, member := range arena.Part(c.fineNodes, c.members[node]) {
		groups := c.fine.GroupsAt(member)
		for _, fine := range arena.Part(c.fine.Groups, groups) {
			lhs := c.Meta.Coarse[fine.LHS]
			if lhs == index.Excluded {
				continue
			}
			id, added := c.groupOf.Intern(uint64(lhs), int32(len(c.Groups)))
			if added {
				c.Groups = append(c.Groups, Group{LHS: uint32(lhs), Best: fine.Best})
			}
			c.Groups[id].Best = max(c.Groups[id].Best, fine.Best)
		}
	}
	slices.SortFunc(c.Groups[first:], func(a, b Group) int { return cmp.Compare(a.LHS, b.LHS) })
}

func (c *Coarse) sequence(symbol uint32) index.Sequence {
	return c.sequences[int(symbol)-len(c.Meta.Labels)]
}
