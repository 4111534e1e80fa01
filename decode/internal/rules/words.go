package rules

import (
	"cairn/index"
	"cairn/index/grammar"
)

// StartsRule reports whether the stored source side of any rule starts with a word.
func StartsRule(reader *index.Reader, model *index.Meta, word grammar.Symbol) bool {
	for table := range model.Tables {
		if hasChild(reader, model.Root(table), word) {
			return true
		}
	}
	return false
}

func hasChild(reader *index.Reader, ref index.Ref, word grammar.Symbol) bool {
	var node index.Node
	reader.Node(&ref, &node)
	// A wide node keeps its words in buckets, each named for its first.
	var bucket, e index.Edge
	for node.Next(&e) {
		switch {
		case e.Bucket && e.Symbol <= word:
			bucket = e
		case e.Symbol == word:
			return true
		}
	}
	if !bucket.Bucket {
		return false
	}
	reader.Node(&bucket.Child, &node)
	for node.Next(&e) {
		if e.Symbol == word {
			return true
		}
	}
	return false
}
