package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Token is one step of a source tree written in prefix order, as fragments are
// in the trie: a Node symbol, a Close or a word.
type Token struct {
	Symbol grammar.Symbol
	// Copy is a word's spelling in a fallback rule's target, or Close to drop it.
	Copy grammar.Symbol
}

// Matcher finds the rules whose fragments match each node of a source tree.
type Matcher[T Value] struct {
	rules *rules.Set
	meter *meter.Meter

	tokens []Token
	nodes  []treeNode[T] // by token; only those of Node symbols are used
	edges  []treeEdge[T]
	gaps   []int32 // the edges' tails, as tokens
	path   []int32
	target []grammar.Symbol
	tails  []forest.Item
}

type treeNode[T Value] struct {
	item   forest.Item
	after  int32 // the token after its Close
	inside T
	edges  rules.Range
}

type treeEdge[T Value] struct {
	group int32
	value T
	gaps  rules.Range
}

// NewMatcher returns a matcher over the rules of set.
func NewMatcher[T Value](set *rules.Set, m *meter.Meter) *Matcher[T] {
	return &Matcher[T]{rules: set, meter: m}
}

// Parse runs the inside pass over a whole tree.
func (p *Matcher[T]) Parse(tokens []Token) {
	p.tokens, p.edges, p.gaps = tokens, p.edges[:0], p.gaps[:0]
	p.nodes = arena.Fill(p.nodes, len(tokens), treeNode[T]{inside: zero[T]()})
	var open []int32
	var words int16
	var inner int32
	for i, token := range tokens {
		switch {
		case token.Symbol.Kind() == grammar.Word:
			words++
		case token.Symbol != grammar.Close:
			p.nodes[i].item = forest.Item{Cell: int32(i), Start: words, Size: -inner}
			open, inner = append(open, int32(i)), inner+1
		default:
			at := open[len(open)-1]
			node := &p.nodes[at]
			open, node.after, node.item.End, node.item.Size = open[:len(open)-1], int32(i+1), words, node.item.Size+inner
			p.matchNode(at)
		}
	}
}

func (p *Matcher[T]) matchNode(at int32) {
	node := &p.nodes[at]
	node.edges.From = int32(len(p.edges))
	for t := range p.rules.Tables {
		if child := p.rules.Child(int32(t), p.tokens[at].Symbol); child >= 0 {
			p.path = p.path[:0]
			p.match(child, at+1, node, one[T]())
		}
	}
	if int(node.edges.From) == len(p.edges) || p.rules.Model.Spec.Fallback.When == grammar.Always {
		p.addFallback(at)
	}
	node.edges.To, node.item.Inside = int32(len(p.edges)), float32(node.inside)
}

// match extends a fragment of root that has reached a trie node and the token at.
func (p *Matcher[T]) match(trie, at int32, root *treeNode[T], v T) {
	p.meter.Tick(4)
	if at == root.after {
		for groups := p.rules.GroupsAt(trie); groups.From < groups.To; groups.From++ {
			p.addEdge(root, groups.From, v)
		}
		return
	}
	symbol := p.tokens[at].Symbol
	if child := p.rules.Child(trie, symbol); child >= 0 {
		p.match(child, at+1, root, v)
	}
	if symbol.Kind() == grammar.Node && symbol != grammar.Close {
		if child := p.rules.Child(trie, grammar.Gap.Of(symbol.ID())); child >= 0 {
			p.path = append(p.path, at)
			p.match(child, p.nodes[at].after, root, times(v, p.nodes[at].inside))
			p.path = p.path[:len(p.path)-1]
		}
	}
}

func (p *Matcher[T]) addEdge(node *treeNode[T], group int32, v T) {
	v = times(v, weight[T](&p.rules.Groups[group]))
	node.inside, p.gaps = plus(node.inside, v), append(p.gaps, p.path...)
	p.edges = append(p.edges, treeEdge[T]{group, v, rules.Range{From: int32(len(p.gaps) - len(p.path)), To: int32(len(p.gaps))}})
}

// addFallback adds the rule that keeps a node's children in order.
func (p *Matcher[T]) addFallback(at int32) {
	node, v, words := &p.nodes[at], one[T](), 0
	p.path, p.target = p.path[:0], p.target[:0]
	for child := at + 1; child < node.after-1; child++ {
		if token := p.tokens[child]; token.Symbol.Kind() == grammar.Node {
			p.target, p.path = append(p.target, grammar.Gap.Of(uint32(len(p.path)))), append(p.path, child)
			v, child = times(v, p.nodes[child].inside), p.nodes[child].after-1
		} else if words++; token.Copy != grammar.Close {
			p.target = append(p.target, token.Copy)
		}
	}
	p.addEdge(node, p.rules.AddFallback(0, words, p.target), v)
}

// Total returns the semiring's sum over all derivations.
func (p *Matcher[T]) Total() T { return p.nodes[0].inside }

// Roots implements forest.Chart. An item's Cell is its node's token.
func (p *Matcher[T]) Roots() []forest.Item { return []forest.Item{p.nodes[0].item} }

// Expand implements forest.Chart.
func (p *Matcher[T]) Expand(item forest.Item, b *forest.Builder) {
	node := &p.nodes[item.Cell]
	for _, e := range p.edges[node.edges.From:node.edges.To] {
		if loss := float32(node.inside - e.value); loss < b.Slack(0) {
			p.tails = p.tails[:0]
			for _, tail := range p.gaps[e.gaps.From:e.gaps.To] {
				p.tails = append(p.tails, p.nodes[tail].item)
			}
			b.Offer(0, e.group, loss, p.tails)
		}
	}
}
