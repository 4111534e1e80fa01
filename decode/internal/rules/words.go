package rules

import (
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

func childOf(reader *index.Reader, ref index.Ref, word grammar.Symbol) (child index.Ref, ok bool) {
	var node index.Node
	reader.Node(&ref, &node)
	// A wide node keeps its words in buckets, each named for its first.
	var bucket, e index.Edge
	for node.Next(&e) {
		switch {
		case e.Bucket && e.Symbol <= word:
			bucket = e
		case e.Symbol == word:
			return e.Child, true
		}
	}
	if !bucket.Bucket {
		return child, false
	}
	reader.Node(&bucket.Child, &node)
	for node.Next(&e) {
		if e.Symbol == word {
			return e.Child, true
		}
	}
	return child, false
}
