package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"cairn/index/grammar"
	"cairn/index/text"
)

// The Egret parser writes a forest as a heading, the words, and a line for each edge. A
// node is known by its label and its first and last word. The number is a logarithm.
//
//	sentence 1 :
//	of man
//	IN[0,0] => of ||| -0.01
//	NN[1,1] => man ||| -0.02
//	PP[0,1] => IN[0,0] NN[1,1] ||| -0.17

// headingLines come before the first edge.
const headingLines = 2

func startsForest(line string) bool {
	return strings.HasPrefix(line, "sentence") && !strings.Contains(line, "=>")
}

// forestError is a fault on one of a forest's lines, counted from 1.
type forestError struct {
	line  int
	cause error
}

func (e forestError) Error() string { return fmt.Sprintf("line %d of the forest: %v", e.line, e.cause) }
func (e forestError) Unwrap() error { return e.cause }

// LinesBefore lets the reader of a file name the line itself.
func (e forestError) LinesBefore() int { return e.line - 1 }

// cutForestTarget is cutTarget for a forest, whose target follows its words.
func cutForestTarget(forest string, spec *grammar.Input) (source, target string) {
	lines := strings.SplitN(forest, "\n", headingLines+1)
	if len(lines) < headingLines {
		return forest, ""
	}
	lines[headingLines-1], target = cutTarget(lines[headingLines-1], spec)
	return strings.Join(lines, "\n"), target
}

type nodeName struct {
	label      string
	start, end int
}

// egretNode is a node with what is noted about it while reading.
type egretNode struct {
	Node
	line    int // where it was first named
	isChild bool
	// height is the number of nodes on the longest way down, once that is known.
	height int
}

// beingMeasured is the height of a node on the way down from the root.
const beingMeasured = -1

type egretReader struct {
	tokens []string
	words  []*Node // by position
	nodes  map[nodeName]*egretNode
	named  []*egretNode // in order
	last   *egretNode   // the head of the last edge
	line   int
	limits Limits
}

func readForest(record string, spec *grammar.Input, limits Limits) (Sentence, error) {
	if record == "" {
		return Sentence{}, nil
	}
	lines := strings.Split(record, "\n")
	if !startsForest(lines[0]) {
		return Sentence{}, errors.New(`a forest is expected, which starts with a line such as "sentence 1 :" (--input names another kind of input)`)
	}
	if len(lines) < headingLines {
		return Sentence{}, nil
	}
	edges := lines[headingLines:]
	if limits.Edges > 0 && len(edges) > limits.Edges {
		return Sentence{}, fmt.Errorf("the forest has %d edges and the limit is %d; have the parser prune it, or raise --max-edges", len(edges), limits.Edges)
	}
	r := egretReader{tokens: text.Fields(lines[1]), nodes: map[nodeName]*egretNode{}, limits: limits}
	r.words = make([]*Node, len(r.tokens))
	for i, line := range edges {
		r.line = headingLines + i + 1
		if err := r.addEdge(text.Fields(line)); err != nil {
			return Sentence{}, forestError{r.line, err}
		}
	}
	if len(edges) == 0 { // the parse failed
		return Sentence{Tokens: r.tokens}, nil
	}
	for _, n := range r.named {
		if err := r.measure(n, 1); err != nil {
			return Sentence{}, err
		}
		if spec.NormalizeForests {
			normalize(n.Edges)
		}
	}
	roots, err := r.roots(spec)
	return Sentence{Tokens: r.tokens, Forest: roots}, err
}

// parseName reads a token such as NP[0,2], and reports whether it is such a name.
func parseName(token string) (name nodeName, ok bool) {
	bracket := strings.LastIndexByte(token, '[')
	if bracket < 1 || !strings.HasSuffix(token, "]") {
		return name, false
	}
	from, to, _ := strings.Cut(token[bracket+1:len(token)-1], ",")
	first, firstErr := strconv.ParseUint(from, 10, 30)
	last, lastErr := strconv.ParseUint(to, 10, 30)
	return nodeName{token[:bracket], int(first), int(last) + 1}, firstErr == nil && lastErr == nil
}

func (n nodeName) String() string { return fmt.Sprintf("%.40s[%d,%d]", n.label, n.start, n.end-1) }

func nameOf(n *Node) nodeName { return nodeName{n.Label, n.Start, n.End} }

func (r *egretReader) node(name nodeName) (*egretNode, error) {
	if name.start >= name.end || name.end > len(r.tokens) {
		return nil, fmt.Errorf("%s is not a span of the sentence, which has %d words", name, len(r.tokens))
	}
	n := r.nodes[name]
	if n == nil {
		n = &egretNode{Node: Node{Label: name.label, Start: name.start, End: name.end}, line: r.line}
		r.nodes[name] = n
		r.named = append(r.named, n)
	}
	return n, nil
}

func (r *egretReader) addEdge(fields []string) error {
	const shortest = 5
	n := len(fields)
	malformed := errors.New("expected an edge such as PP[0,1] => IN[0,0] NN[1,1] ||| -0.17")
	if n < shortest || fields[1] != "=>" || fields[n-2] != "|||" {
		return malformed
	}
	name, ok := parseName(fields[0])
	if !ok {
		return malformed
	}
	head, err := r.node(name)
	if err != nil {
		return err
	}
	var edge Edge
	if edge.Score, err = text.Number(fields[n-1]); err != nil {
		return fmt.Errorf("the score is %w", err)
	}
	if edge.Children, err = r.children(name, fields[2:n-2]); err != nil {
		return err
	}
	head.Edges = append(head.Edges, edge)
	r.last = head
	return nil
}

func (r *egretReader) children(head nodeName, tokens []string) (children []*Node, err error) {
	at := head.start
	for _, token := range tokens {
		if at >= head.end {
			return nil, untiled(head)
		}
		child, err := r.child(token, at)
		if err != nil {
			return nil, err
		}
		if child.Start != at {
			return nil, untiled(head)
		}
		children = append(children, child)
		at = child.End
	}
	if at != head.end {
		return nil, untiled(head)
	}
	return children, nil
}

func untiled(head nodeName) error {
	return fmt.Errorf("the children of %s do not cover its words one after another", head)
}

// child returns the node that a token names, or else the word at a position.
func (r *egretReader) child(token string, at int) (*Node, error) {
	name, isNode := parseName(token)
	if isNode && token != r.tokens[at] {
		n, err := r.node(name)
		if err != nil {
			return nil, err
		}
		n.isChild = true
		return &n.Node, nil
	}
	// The parser may spell a word its own way, such as -LRB-, and rules then do too.
	if r.words[at] == nil {
		r.words[at] = wordNode(token, at)
		r.tokens[at] = token
	}
	if token != r.tokens[at] {
		return nil, fmt.Errorf("word %d is %.40q here, but %.40q in an earlier edge", at, token, r.tokens[at])
	}
	return r.words[at], nil
}

// measure finds the height of a node that has been reached at some depth, and with it any cycle.
func (r *egretReader) measure(n *egretNode, depth int) error {
	switch {
	case len(n.Edges) == 0:
		return forestError{n.line, fmt.Errorf("no edge builds %s", nameOf(&n.Node))}
	case n.height == beingMeasured:
		return forestError{n.line, fmt.Errorf("%s is built from itself, and a forest must have no cycle", nameOf(&n.Node))}
	case r.limits.Depth > 0 && depth-1+max(n.height, 1) > r.limits.Depth:
		return fmt.Errorf("the forest is deeper than %d; raise --max-depth", r.limits.Depth)
	case n.height > 0:
		return nil
	}
	n.height = beingMeasured
	below := 0
	for _, edge := range n.Edges {
		for _, child := range edge.Children {
			if child == r.words[child.Start] {
				continue
			}
			lower := r.nodes[nameOf(child)]
			if err := r.measure(lower, depth+1); err != nil {
				return err
			}
			below = max(below, lower.height)
		}
	}
	n.height = below + 1
	return nil
}

// roots returns the head of the last edge or, for a model that adds a root of its own,
// every node that is no child. Only nodes that cover the sentence count.
func (r *egretReader) roots(spec *grammar.Input) (roots Forest, err error) {
	for _, n := range r.named {
		isRoot := n == r.last
		if spec.Markers {
			isRoot = !n.isChild
		}
		if isRoot && n.Start == 0 && n.End == len(r.tokens) {
			roots = append(roots, &n.Node)
		}
	}
	if roots == nil {
		return nil, forestError{r.line, fmt.Errorf("the root %s does not cover all %d words; the forest may be cut short", nameOf(&r.last.Node), len(r.tokens))}
	}
	return roots, nil
}

// normalize makes the scores the logarithms of probabilities that sum to 1.
func normalize(edges []Edge) {
	best := slices.MaxFunc(edges, func(a, b Edge) int { return cmp.Compare(a.Score, b.Score) }).Score
	sum := 0.0
	for _, e := range edges {
		sum += math.Exp(e.Score - best)
	}
	for i := range edges {
		edges[i].Score -= best + math.Log(sum)
	}
}
