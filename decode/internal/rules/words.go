package rules

import (
	"iter"
	"slices"

	"cairn/index"
	"cairn/index/grammar"
)

// StartsRule reports whether the stored source side of any rule starts with a word.
func StartsRule(reader *index.Reader, model *index.Meta, word grammar.Symbol) bool {
	for table := range model.Tables {
		if _, ok := childOf(reader, model.Root(table), word); ok {
			return true
		}
	}
	return false
}

// nodesOfWord yields, for each table that has one, the node whose path is that word alone.
func nodesOfWord(reader *index.Reader, model *index.Meta, word grammar.Symbol) iter.Seq2[int, *index.Node] {
	return func(yield func(table int, node *index.Node) bool) {
		var node index.Node
		for table := range model.Tables {
			child, ok := childOf(reader, model.Root(table), word)
			if !ok {
				continue
			}
			reader.Node(&child, &node)
			if !yield(table, &node) {
				return
			}
		}
	}
}

// IsWholeSource reports whether the stored source side of any rule is that word alone.
func IsWholeSource(reader *index.Reader, model *index.Meta, word grammar.Symbol) bool {
	for _, node := range nodesOfWord(reader, model, word) {
		if !node.List.Empty() {
			return true
		}
	}
	return false
}

// TargetsOfWord returns the targets of the first rules whose source side is that word alone, table by table.
func TargetsOfWord(reader *index.Reader, model *index.Meta, word grammar.Symbol, most int) (targets [][]grammar.Symbol) {
	var rule grammar.Rule
	for table, node := range nodesOfWord(reader, model, word) {
		for len(targets) < most && reader.NextRule(&node.List, table, &rule) != nil {
			targets = append(targets, slices.Clone(rule.Target))
		}
	}
	return targets
}

func childOf(reader *index.Reader, ref index.Ref, word grammar.Symbol) (child index.Ref, ok bool) {
	e, ok := lastEdgeUpTo(reader, ref, word)
	if ok && e.Bucket { // a wide node keeps its words in buckets, each named for its first
		e, ok = lastEdgeUpTo(reader, e.Child, word)
	}
	return e.Child, ok && e.Symbol == word
}

// lastEdgeUpTo returns a node's last edge whose symbol is not above a word.
func lastEdgeUpTo(reader *index.Reader, ref index.Ref, word grammar.Symbol) (last index.Edge, ok bool) {
	var node index.Node
	reader.Node(&ref, &node)
	var e index.Edge
	for node.Next(&e) && e.Symbol <= word {
		last = e
		ok = true
	}
	return last, ok
}
