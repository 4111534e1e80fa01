package rules

import (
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

// IsWholeSource reports whether the stored source side of any rule is that word alone.
func IsWholeSource(reader *index.Reader, model *index.Meta, word grammar.Symbol) bool {
	var node index.Node
	for table := range model.Tables {
		child, ok := childOf(reader, model.Root(table), word)
		if !ok {
			continue
		}
		reader.Node(&child, &node)
		if !node.List.Empty() {
			return true
		}
	}
	return false
}

// TargetsOfWord returns the targets of the first rules whose source side is that word alone, table by table.
func TargetsOfWord(reader *index.Reader, model *index.Meta, word grammar.Symbol, most int) (targets [][]grammar.Symbol) {
	var node index.Node
	var rule grammar.Rule
	for table := range model.Tables {
		child, ok := childOf(reader, model.Root(table), word)
		if !ok {
			continue
		}
		reader.Node(&child, &node)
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
