package extract

import (
	"slices"

	"cairn/compile/corpus/internal/bitext"
	"cairn/index/grammar"
	"cairn/index/links"
)

// maxNodes limits the nodes of a composed rule, gaps included, as in Moses.
const maxNodes = 15

// ghkm finds the rules of Galley et al. (2004, 2006), for a pair of which one side is a tree.
//
// A frontier node is a node whose words make a phrase with some of the string. Its minimal rule
// goes down to the next frontier nodes, which are its gaps. A composed rule has some of
// those gaps filled by their own rules. With the links ne-not, va-go and pas-not:
//
//	(VP (RB not) (VB go)) / ne va pas       VB and VP are frontier nodes, and RB is not
//	minimal     (VB go) / va,    (VP (RB not) VB) / ne VB pas
//	composed    (VP (RB not) (VB go)) / ne va pas
//
// An unlinked word of the string belongs to the lowest node above the links of its two
// neighbours, or else to the root. The 2006 paper tries every place for it.
type ghkm struct {
	parsed bitext.Side
	// maxSize limits the inner nodes of a composed rule, apart from parts of speech.
	maxSize int
	// maxScope applies to a source that is a string.
	maxScope int

	links.Projector
	pair     *bitext.Pair
	nodes    []ghkmNode // one for each node of the tree
	instance instance
	source   []grammar.Symbol // scratch
}

type ghkmNode struct {
	// span is the part of the string that the node is linked to.
	span       bitext.Span
	isFrontier bool
	// size is what the node adds to a rule's.
	size int
	// next is the first node that is not under it.
	next int
	// rules starts with the minimal one.
	rules []fragment
}

// fragment is a rule, as the part of the tree between some node and its gaps.
type fragment struct {
	gaps        []int // nodes
	nodes, size int
}

func (g *ghkm) find(pair *bitext.Pair, found func(*instance)) {
	g.pair = pair
	g.Reset(pair.Lengths(), pair.Links)
	g.findFrontier()
	g.findSizes()
	for n := range slices.Backward(g.nodes) { // children before their parents
		if !g.nodes[n].isFrontier {
			continue
		}
		g.nodes[n].rules = g.compose(g.minimal(n))
		for _, rule := range g.nodes[n].rules {
			if in := g.instanceOf(n, rule); g.parsed == bitext.Source || g.scopeOf(in) <= g.maxScope {
				found(in)
			}
		}
	}
}

func (g *ghkm) findFrontier() {
	g.nodes = g.nodes[:0]
	g.nodes = append(g.nodes, ghkmNode{span: bitext.Span{End: len(g.pair.Words[g.parsed.Other()])}, isFrontier: true})
	for _, n := range g.pair.Tree[1:] {
		span := g.Project(g.parsed, n.Span)
		// A string rule that is only a gap is avoided, by keeping the highest of the nodes
		// over one span (Chung et al. 2011).
		isUnary := g.parsed == bitext.Target && span == g.nodes[n.Parent].span
		g.nodes = append(g.nodes, ghkmNode{span: span, isFrontier: !isUnary && g.IsConsistent(g.parsed, n.Span, span)})
	}
	for n, node := range slices.Backward(g.pair.Tree) {
		g.nodes[n].next = max(g.nodes[n].next, n+1)
		g.nodes[node.Parent].next = max(g.nodes[node.Parent].next, g.nodes[n].next)
	}
}

func (g *ghkm) findSizes() {
	for n, node := range g.pair.Tree {
		isPartOfSpeech := node.Len() == 1 && g.nodes[n].next == n+1
		if !isPartOfSpeech || g.holdsUnlinked(node.Span) {
			g.nodes[n].size = 1
		}
	}
}

// holdsUnlinked reports whether an unlinked word of the string belongs to the node over one
// word. Moses counts such a node in a rule's size.
func (g *ghkm) holdsUnlinked(word bitext.Span) bool {
	span := g.Linked(g.parsed)[word.Start]
	var left bitext.Span // the linked span of the last linked word
	waiting := false
	for _, linked := range g.Linked(g.parsed.Other())[span.Start:span.End] {
		if waiting && left == word && linked == word {
			return true
		}
		waiting = linked.Len() == 0
		if !waiting {
			left = linked
		}
	}
	return false
}

func (g *ghkm) minimal(root int) fragment {
	var f fragment
	for n := root; n < g.nodes[root].next; {
		f.nodes++
		if n > root && g.nodes[n].isFrontier {
			f.gaps = append(f.gaps, n)
			n = g.nodes[n].next
		} else {
			f.size += g.nodes[n].size
			n++
		}
	}
	return f
}

// compose returns a minimal rule, and all that can be made of it within the limits.
func (g *ghkm) compose(minimal fragment) []fragment {
	rules := []fragment{minimal}
	for _, open := range minimal.gaps {
		for _, outer := range rules { // which are the rules from before this gap
			at := slices.Index(outer.gaps, open)
			for _, inner := range g.nodes[open].rules {
				f := fragment{nodes: outer.nodes + inner.nodes - 1, size: outer.size + inner.size}
				if f.nodes <= maxNodes && f.size <= g.maxSize {
					f.gaps = slices.Concat(outer.gaps[:at], inner.gaps, outer.gaps[at+1:])
					rules = append(rules, f)
				}
			}
		}
	}
	return rules
}

func (g *ghkm) phraseOf(n int) (p phrase) {
	p.spans[g.parsed] = g.pair.Tree[n].Span
	p.spans[g.parsed.Other()] = g.nodes[n].span
	if g.parsed == bitext.Target {
		p.label = g.pair.Tree[n].Label
	}
	return p
}

func (g *ghkm) instanceOf(root int, rule fragment) *instance {
	in := &g.instance
	in.phrase = g.phraseOf(root)
	in.share = 1
	in.gaps = in.gaps[:0]
	for _, n := range rule.gaps {
		in.gaps = append(in.gaps, g.phraseOf(n))
	}
	if g.parsed == bitext.Source {
		in.fragment = g.appendTree(in.fragment[:0], root, rule.gaps)
	}
	return in
}

func (g *ghkm) appendTree(symbols []symbol, n int, gaps []int) []symbol {
	node := g.pair.Tree[n]
	if slices.Contains(gaps, n) {
		return append(symbols, gap.of(node.Label))
	}
	symbols = append(symbols, opening.of(node.Label))
	child := n + 1
	for at := node.Start; at < node.End; {
		if child < g.nodes[n].next && g.pair.Tree[child].Start == at {
			symbols = g.appendTree(symbols, child, gaps)
			at = g.pair.Tree[child].End
			child = g.nodes[child].next
		} else {
			symbols = append(symbols, word.of(g.pair.Words[g.parsed][at]))
			at++
		}
	}
	return append(symbols, closing)
}

// scopeOf returns that of a rule's source.
func (g *ghkm) scopeOf(in *instance) int {
	g.source = g.source[:0]
	for at := in.spans[bitext.Source].Start; at < in.spans[bitext.Source].End; {
		if i := in.gapAt(bitext.Source, at); i >= 0 {
			g.source = append(g.source, grammar.Gap.Of(0))
			at = in.gaps[i].spans[bitext.Source].End
		} else {
			g.source = append(g.source, grammar.Word.Of(0))
			at++
		}
	}
	return grammar.Scope(g.source)
}
