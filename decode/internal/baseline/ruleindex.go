package baseline

import (
	"cmp"
	"slices"

	"cairn/index/grammar"
)

// ruleIndex holds a grammar's rules as the three phases of CKY need them. Rules with
// the same two sides are one, with the best of their scores.
type ruleIndex struct {
	symbols int
	binary  []leftChild
	unary   []unaryRule // a rule's child comes before its parent
	lexical *trieNode
}

// leftChild is the binary rules that have one left child.
type leftChild struct {
	symbol symbol
	rules  []binaryRule
}

type binaryRule struct {
	parent, right symbol
	score         float32
}

type unaryRule struct {
	parent, child symbol
	score         float32
}

type trieNode struct {
	// next holds every child; gaps holds the children that a gap leads to.
	next  map[grammar.Symbol]*trieNode
	gaps  []trieEdge
	rules []completion
}

type trieEdge struct {
	symbol symbol
	child  *trieNode
}

type completion struct {
	lhs   symbol
	score float32
}

func (n *trieNode) add(r rule) {
	for _, s := range r.source {
		if n.next == nil {
			n.next = map[grammar.Symbol]*trieNode{}
		}
		if n.next[s] == nil {
			n.next[s] = &trieNode{}
			if isGap(s) {
				n.gaps = append(n.gaps, trieEdge{symbol(s.ID()), n.next[s]})
			}
		}
		n = n.next[s]
	}
	if i := slices.IndexFunc(n.rules, func(c completion) bool { return c.lhs == r.lhs }); i >= 0 {
		n.rules[i].score = max(n.rules[i].score, r.score)
	} else {
		n.rules = append(n.rules, completion{r.lhs, r.score})
	}
}

// newIndex indexes a grammar. unaryRank is as in index.Meta.
func newIndex(g *sentenceGrammar, unaryRank []uint32) *ruleIndex {
	x := &ruleIndex{symbols: len(g.names), lexical: &trieNode{}}
	nonLexical := &trieNode{} // only to merge them
	for _, r := range g.rules {
		if r.lexical() {
			x.lexical.add(r)
		} else {
			nonLexical.add(r)
		}
	}
	for _, first := range nonLexical.gaps {
		for _, c := range first.child.rules {
			if c.lhs != first.symbol {
				x.unary = append(x.unary, unaryRule{c.lhs, first.symbol, c.score})
			}
		}
		left := leftChild{symbol: first.symbol}
		for _, second := range first.child.gaps {
			for _, c := range second.child.rules {
				left.rules = append(left.rules, binaryRule{c.lhs, second.symbol, c.score})
			}
		}
		x.binary = append(x.binary, left)
	}
	slices.SortStableFunc(x.unary, func(a, b unaryRule) int {
		return cmp.Compare(unaryRank[g.names[a.child].label], unaryRank[g.names[b.child].label])
	})
	return x
}
