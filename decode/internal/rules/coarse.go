package rules

import (
	"cmp"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
)

// Coarse is the coarse grammar of a trie (DeNero et al. 2009, §5). Each label is
// replaced by the label that stands for it, and rules with an excluded label are left
// out. Rules that thereby become equal are one rule, with the best of their scores.
//
// So a coarse node stands for a set of fine nodes. If NN and NNS are both NOUN:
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
	fineNodes []NodeID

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
	node   NodeID
}

// NewCoarse returns the coarse grammar of a trie whose model has one.
func NewCoarse(fine *Trie) *Coarse {
	return &Coarse{Trie: Trie{Meta: fine.Meta, meter: fine.meter}, fine: fine}
}

// Reset starts the sentence that the fine trie has been given all its tables for.
func (c *Coarse) Reset() {
	c.reset()
	c.Labels = c.fine.Labels
	c.UnaryRank = c.fine.UnaryRank
	c.members = c.members[:0]
	c.fineNodes = c.fineNodes[:0]
	for _, table := range c.fine.Tables {
		c.addTable(table.Table, c)
		c.members = append(c.members, arena.Extend(&c.fineNodes, []NodeID{table.Root}))
	}
	c.sequences = c.sequences[:0]
	c.byHalves.Reset()
	c.byFine.Reset()
}

// project returns the coarse id of a label or sequence symbol, or index.Excluded.
func (c *Coarse) project(table TableID, id uint32) int32 {
	if int(id) < c.Labels {
		return c.CoarseLabel(id)
	}
	key := arena.Pair(table, id)
	if coarse, ok := c.byFine.Get(key); ok {
		return coarse
	}
	coarse := c.projectSequence(table, c.fine.Sequence(table, id))
	c.byFine.Intern(key, coarse)
	return coarse
}

func (c *Coarse) projectSequence(table TableID, rule index.Sequence) int32 {
	if !rule.Coarse {
		return index.Excluded
	}
	left := c.project(table, rule.Left)
	right := c.project(table, rule.Right)
	if left == index.Excluded || right == index.Excluded {
		return index.Excluded
	}
	id, added := c.byHalves.Intern(arena.Pair(left, right), int32(c.Labels+len(c.sequences)))
	if added {
		c.sequences = append(c.sequences, index.Sequence{Left: uint32(left), Right: uint32(right)})
	}
	return id
}

func (c *Coarse) addChildren(node NodeID) {
	table := c.Nodes[node].Table()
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

func (c *Coarse) addGroups(node NodeID) {
	first := len(c.Groups)
	c.groupOf.Reset()
	for _, member := range arena.Part(c.fineNodes, c.members[node]) {
		groups := c.fine.GroupsAt(member)
		for _, fine := range arena.Part(c.fine.Groups, groups) {
			lhs := c.CoarseLabel(fine.LHS)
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
	return c.sequences[int(symbol)-c.Labels]
}
