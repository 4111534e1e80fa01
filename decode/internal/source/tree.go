package source

import (
	"cairn/decode/internal/parse"
	"cairn/index/grammar"
	"cairn/index/input"
)

func (s *Source) loadTree(root *input.Tree) {
	if s.spec.Input.Markers {
		marker := &input.Tree{}
		root = &input.Tree{Label: s.spec.Input.Root, Children: []*input.Tree{marker, root, marker}}
	}
	s.Input.Tree = s.Input.Tree[:0]
	s.treeLabels = map[int32]string{}
	s.addTokens(root, 0)
	var symbols []grammar.Symbol
	for _, token := range s.Input.Tree {
		symbols = append(symbols, token.Symbol)
	}
	s.rules.Reset(symbols)
}

// addTokens adds those of a tree whose first word is the given arc, and returns
// the arc after its last.
func (s *Source) addTokens(t *input.Tree, arc int32) int32 {
	tokens := &s.Input.Tree
	if len(t.Children) == 0 {
		*tokens = append(*tokens, parse.Token{Symbol: s.words[arc], Copy: s.copyOf(arc)})
		return arc + 1
	}
	label, known := s.rules.Meta.Label(t.Label)
	if !known {
		label = uint32(len(s.rules.Meta.Labels)) // which no rule has
	}
	s.treeLabels[int32(len(*tokens))] = t.Label
	*tokens = append(*tokens, parse.Token{Symbol: grammar.Node.Of(label)})
	for _, child := range t.Children {
		arc = s.addTokens(child, arc)
	}
	*tokens = append(*tokens, parse.Token{Symbol: grammar.Close})
	return arc
}

// TreeLabel returns the label of the tree's node that a token opens, as it was written.
func (s *Source) TreeLabel(token int32) string { return s.treeLabels[token] }
