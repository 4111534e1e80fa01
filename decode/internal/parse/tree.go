package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Token is one step of a source tree written in prefix order, as fragments are in
// the trie. (NP (DT le) (NN chat)) is eight tokens:
//
//	NP  DT  le  Close  NN  chat  Close  Close
//
// So a fragment matches a node if its path in the trie spells the node's tokens,
// where a gap stands for all the tokens of a node with its label.
type Token struct {
	Symbol grammar.Symbol
	// Copy is what a fallback rule writes for a word: one word, or none.
	Copy []grammar.Symbol
}

func (t *Token) isWord() bool { return t.Symbol.Kind() == grammar.Word }
func (t *Token) closes() bool { return t.Symbol == grammar.Close }
func (t *Token) opens() bool  { return !t.isWord() && !t.closes() }

// matcher finds the rules whose fragments match each node of a source tree. A node
// has few, so unlike the string parsers it keeps its edges.
type matcher[S Semiring] struct {
	rules *rules.Set
	meter *meter.Meter

	tokens []Token
	nodes  []treeNode[S] // by the token that opens each
	edges  []treeEdge[S]
	gaps   []int32 // the edges' tails, as tokens

	// Scratch memory:
	unclosed []int32
	path     []int32 // the gaps of the fragment being matched
	target   []grammar.Symbol
}

type treeNode[S Semiring] struct {
	item   forest.Item // its Cell is its token
	after  int32       // the token after its Close
	inside S
	edges  arena.Range
}

type treeEdge[S Semiring] struct {
	group int32
	value S
	gaps  arena.Range
}

// parse matches each node when it closes, and so after its children.
func (p *matcher[S]) parse(in *Input) {
	p.tokens = in.Tree
	p.nodes = arena.Fill(p.nodes, len(p.tokens), treeNode[S]{inside: zero[S]()})
	p.edges = p.edges[:0]
	p.gaps = p.gaps[:0]
	p.unclosed = p.unclosed[:0]
	var words int16
	for i := range p.tokens {
		switch token := &p.tokens[i]; {
		case token.isWord():
			words++
		case token.opens():
			p.nodes[i].item = forest.Item{Cell: int32(i), Start: words, Size: 1}
			p.unclosed = append(p.unclosed, int32(i))
		default:
			p.close(int32(i), words)
		}
	}
}

func (p *matcher[S]) close(token int32, words int16) {
	depth := len(p.unclosed) - 1
	at := p.unclosed[depth]
	p.unclosed = p.unclosed[:depth]
	node := &p.nodes[at]
	node.after = token + 1
	node.item.End = words
	if depth > 0 {
		p.nodes[p.unclosed[depth-1]].item.Size += node.item.Size
	}

	first := len(p.edges)
	for table := range p.rules.Tables {
		if child := p.rules.Child(int32(table), p.tokens[at].Symbol); child != rules.NoNode {
			p.path = p.path[:0]
			p.match(node, child, at+1, one[S]())
		}
	}
	if len(p.edges) == first || p.rules.Meta.Spec.Fallback.When == grammar.Always {
		p.addFallback(at)
	}
	node.edges = arena.Since(p.edges, first)
	node.item.Inside = float32(node.inside)
}

// match extends a fragment of root that has reached a trie node and the token at.
func (p *matcher[S]) match(root *treeNode[S], trieNode, at int32, v S) {
	p.meter.Tick(4)
	if at == root.after {
		groups := p.rules.GroupsAt(trieNode)
		for g := groups.From; g < groups.To; g++ {
			p.addEdge(root, g, v)
		}
		return
	}
	token := &p.tokens[at]
	if child := p.rules.Child(trieNode, token.Symbol); child != rules.NoNode {
		p.match(root, child, at+1, v)
	}
	if !token.opens() {
		return
	}
	if child := p.rules.Child(trieNode, grammar.Gap.Of(token.Symbol.ID())); child != rules.NoNode {
		p.path = append(p.path, at)
		p.match(root, child, p.nodes[at].after, times(v, p.nodes[at].inside))
		p.path = p.path[:len(p.path)-1]
	}
}

// addEdge adds an edge with the gaps of p.path, whose values multiply to v.
func (p *matcher[S]) addEdge(node *treeNode[S], group int32, v S) {
	v = times(v, valueOfGroup[S](&p.rules.Groups[group]))
	node.inside = plus(node.inside, v)
	p.edges = append(p.edges, treeEdge[S]{group, v, arena.Extend(&p.gaps, p.path)})
}

// addFallback adds the rule that keeps a node's children in order.
func (p *matcher[S]) addFallback(at int32) {
	node := &p.nodes[at]
	p.path = p.path[:0]
	p.target = p.target[:0]
	v := one[S]()
	words := 0
	for child := at + 1; !p.tokens[child].closes(); {
		if p.tokens[child].isWord() {
			p.target = append(p.target, p.tokens[child].Copy...)
			words++
			child++
			continue
		}
		p.target = append(p.target, grammar.Gap.Of(uint32(len(p.path))))
		p.path = append(p.path, child)
		v = times(v, p.nodes[child].inside)
		child = p.nodes[child].after
	}
	p.addEdge(node, p.rules.AddSingle(&p.rules.Config.Fallbacks[0], words, p.target), v)
}

func (p *matcher[S]) total() S { return p.nodes[0].inside }
