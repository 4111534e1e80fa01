package parse

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// These are indexes into Trees.Nodes and Trees.Branchings.
type (
	TreeNodeID  int32
	BranchingID int32
)

// Trees is one parse tree of the input, or many that share their nodes. Then a node has
// several branchings, each a list of children.
type Trees struct {
	// Nodes has each node after its children.
	Nodes      []TreeNode
	Branchings []Branching
	Children   []TreeNodeID
	Roots      []TreeNodeID
	// OwnRules returns a group of rules that a branching has besides the tables' rules,
	// with its children that are not words in the gaps. matched says whether any rule of
	// the tables matches the node.
	OwnRules func(node TreeNodeID, branching BranchingID, matched bool) (group rules.GroupID, ok bool)
}

// TreeNode is a label over a span, or a word.
type TreeNode struct {
	Symbol     grammar.Symbol // of the kind Node or Word
	Start, End int16
	Branchings arena.IDs[BranchingID]
}

// IsWord reports whether the node is a leaf.
func (n *TreeNode) IsWord() bool { return n.Symbol.Kind() == grammar.Word }

// Branching is one way to build a node.
type Branching struct {
	Children arena.Range
	// Score is added to a derivation whose rules cover the branching. If it has any
	// features, Part stands for them among the arcs of the rule's edge.
	Score float32
	Part  lattice.ArcID
}

// NoPart is the Part of a branching that has no features.
const NoPart lattice.ArcID = -1

// matcher finds the rules whose fragments match each node of the trees. A node has few,
// so unlike the string parsers it keeps its edges.
//
// The trie has a fragment in prefix order. (NP [DT] (NN chat)) is six symbols:
//
//	NP   the gap DT   NN   chat   Close   Close
//
// So the matcher walks down from a node in that order. At each child it tries both the
// gap, and each of the child's branchings.
type matcher[S Semiring] struct {
	rules *rules.Set
	meter *meter.Meter

	trees *Trees
	nodes []matchedNode[S] // by TreeNodeID
	edges []treeEdge[S]
	// The edges' gaps and branchings:
	allGaps       []TreeNodeID
	allBranchings []BranchingID

	// The fragment being matched:
	root       TreeNodeID
	matched    bool         // whether any has been found for root
	todo       []TreeNodeID // the nodes still to come, and endOfNode, last first
	gaps       []TreeNodeID
	branchings []BranchingID // that it covers, and that have a Part
}

const endOfNode = -1

type matchedNode[S Semiring] struct {
	inside S
	// size is the most nodes, other than words, in any of its trees.
	size  int32
	edges arena.Range
}

type treeEdge[S Semiring] struct {
	group            rules.GroupID
	value            S
	gaps, branchings arena.Range
}

func (p *matcher[S]) parse(in *Input) {
	p.trees = &in.Trees
	p.nodes = arena.Fill(p.nodes, len(p.trees.Nodes), matchedNode[S]{inside: zero[S]()})
	p.edges = p.edges[:0]
	p.allGaps = p.allGaps[:0]
	p.allBranchings = p.allBranchings[:0]
	for id := range p.trees.Nodes {
		if !p.trees.Nodes[id].IsWord() {
			p.matchNode(TreeNodeID(id))
		}
	}
}

func (p *matcher[S]) matchNode(id TreeNodeID) {
	p.root = id
	p.matched = false
	p.todo = p.todo[:0]
	p.gaps = p.gaps[:0]
	p.branchings = p.branchings[:0]
	first := len(p.edges)
	for table := range p.rules.TableCount() {
		p.descend(p.rules.Tables[table].Root, id, one[S]())
	}
	branchings := p.trees.Nodes[id].Branchings
	for b := branchings.From; b < branchings.To; b++ {
		p.addOwnRules(b)
	}
	p.nodes[id].edges = arena.Since(p.edges, first)
}

func (p *matcher[S]) childrenOf(branching BranchingID) []TreeNodeID {
	return arena.Part(p.trees.Children, p.trees.Branchings[branching].Children)
}

// cover adds a branching to the fragment, and returns the fragment's new value.
func (p *matcher[S]) cover(branching BranchingID, v S) S {
	b := &p.trees.Branchings[branching]
	if b.Part == NoPart {
		return v
	}
	p.branchings = append(p.branchings, branching)
	if isCounting[S]() {
		return v
	}
	return times(v, S(b.Score))
}

// descend extends a fragment that has reached a trie node into a node of the trees.
func (p *matcher[S]) descend(trieNode rules.NodeID, id TreeNodeID, v S) {
	node := &p.trees.Nodes[id]
	inside := p.rules.Child(trieNode, node.Symbol)
	if inside == rules.NoNode {
		return
	}
	waiting := len(p.todo)
	covered := len(p.branchings)
	for b := node.Branchings.From; b < node.Branchings.To; b++ {
		p.todo = append(p.todo, endOfNode)
		for _, child := range slices.Backward(p.childrenOf(b)) {
			p.todo = append(p.todo, child)
		}
		p.match(inside, p.cover(b, v))
		p.todo = p.todo[:waiting]
		p.branchings = p.branchings[:covered]
	}
}

// match extends a fragment by what comes next. It leaves todo as it found it.
func (p *matcher[S]) match(trieNode rules.NodeID, v S) {
	p.meter.Tick(4)
	if len(p.todo) == 0 {
		groups := p.rules.GroupsAt(trieNode)
		for g := groups.From; g < groups.To; g++ {
			p.matched = true
			p.addEdge(g, v)
		}
		return
	}
	rest := len(p.todo) - 1
	next := p.todo[rest]
	p.todo = p.todo[:rest]
	switch {
	case next == endOfNode:
		p.follow(trieNode, grammar.Close, v)
	case p.trees.Nodes[next].IsWord():
		p.follow(trieNode, p.trees.Nodes[next].Symbol, v)
	default:
		p.descend(trieNode, next, v)
		p.gaps = append(p.gaps, next)
		p.follow(trieNode, grammar.Gap.Of(p.trees.Nodes[next].Symbol.ID()), times(v, p.nodes[next].inside))
		p.gaps = p.gaps[:len(p.gaps)-1]
	}
	p.todo = append(p.todo[:rest], next)
}

func (p *matcher[S]) follow(trieNode rules.NodeID, symbol grammar.Symbol, v S) {
	if child := p.rules.Child(trieNode, symbol); child != rules.NoNode {
		p.match(child, v)
	}
}

// addEdge adds the fragment with a group of its rules. v is its value without them.
func (p *matcher[S]) addEdge(group rules.GroupID, v S) {
	v = times(v, valueOfGroup[S](&p.rules.Groups[group]))
	if v == zero[S]() {
		return
	}
	node := &p.nodes[p.root]
	node.inside = plus(node.inside, v)
	edge := treeEdge[S]{group: group, value: v}
	edge.gaps = arena.Extend(&p.allGaps, p.gaps)
	edge.branchings = arena.Extend(&p.allBranchings, p.branchings)
	p.edges = append(p.edges, edge)
}

// addOwnRules adds the own rules of one of root's branchings, and notes the size that it gives root.
func (p *matcher[S]) addOwnRules(branching BranchingID) {
	p.gaps = p.gaps[:0]
	p.branchings = p.branchings[:0]
	v := p.cover(branching, one[S]())
	size := int32(1)
	for _, child := range p.childrenOf(branching) {
		if !p.trees.Nodes[child].IsWord() {
			p.gaps = append(p.gaps, child)
			v = times(v, p.nodes[child].inside)
			size += p.nodes[child].size
		}
	}
	p.nodes[p.root].size = max(p.nodes[p.root].size, size)
	if group, ok := p.trees.OwnRules(p.root, branching, p.matched); ok {
		p.addEdge(group, v)
	}
}

func (p *matcher[S]) total() S {
	total := zero[S]()
	for _, root := range p.trees.Roots {
		total = plus(total, p.nodes[root].inside)
	}
	return total
}
