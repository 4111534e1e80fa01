package decode_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

// packedNode is a node of a forest, with each of its lists of children. A word has none.
type packedNode struct {
	label      string
	start, end int
	edges      []packedEdge
}

type packedEdge struct {
	children []*packedNode
	score    float64
}

const weightParse = 0.6

type forestMaker struct {
	r     *rand.Rand
	words []string
	nodes map[string]*packedNode
	lines []string
}

func (n *packedNode) name() string {
	if n.edges == nil {
		return n.label
	}
	return fmt.Sprintf("%s[%d,%d]", n.label, n.start, n.end-1)
}

func (m *forestMaker) node(label string, start, end int) *packedNode {
	key := fmt.Sprint(label, start, end)
	if m.nodes[key] != nil {
		return m.nodes[key]
	}
	n := &packedNode{label: label, start: start, end: end}
	m.nodes[key] = n
	edges := map[string]packedEdge{}
	for range 1 + m.r.IntN(2) {
		edge := packedEdge{m.children(n), value(m.r, -2, 0)}
		var names []string
		for _, child := range edge.children {
			names = append(names, child.name())
		}
		edges[strings.Join(names, " ")] = edge
	}
	for _, names := range slices.Sorted(maps.Keys(edges)) {
		n.edges = append(n.edges, edges[names])
		m.lines = append(m.lines, fmt.Sprintf("%s => %s ||| %g", n.name(), names, edges[names].score))
	}
	return n
}

func (m *forestMaker) children(n *packedNode) (children []*packedNode) {
	switch {
	case n.label == "A" && m.r.IntN(4) == 0:
		return []*packedNode{m.node("B", n.start, n.end)}
	case n.end == n.start+1:
		return []*packedNode{{label: m.words[n.start]}}
	}
	for at := n.start; at < n.end; {
		end := min(at+1+m.r.IntN(n.end-n.start-1), n.end)
		if len(children) == 2 {
			end = n.end
		}
		children = append(children, m.node(pick(m.r, []string{"A", "B"}), at, end))
		at = end
	}
	return children
}

type scoredTree struct {
	tree
	score float64
}

// trees lists a node's, each with the weighted sum of its normalised scores.
func (n *packedNode) trees() (all []scoredTree) {
	if n.edges == nil {
		return []scoredTree{{tree: tree{label: n.label}}}
	}
	total := 0.0
	for _, edge := range n.edges {
		total += math.Exp(edge.score)
	}
	for _, edge := range n.edges {
		partial := []scoredTree{{tree{label: n.label}, weightParse * (edge.score - math.Log(total))}}
		for _, child := range edge.children {
			var longer []scoredTree
			for _, before := range partial {
				for _, next := range child.trees() {
					longer = append(longer, scoredTree{tree{n.label, append(slices.Clip(before.children), next.tree)}, before.score + next.score})
				}
			}
			partial = longer
		}
		all = append(all, partial...)
	}
	return all
}

func TestAForestEqualsItsTrees(t *testing.T) {
	for seed, tested := 0, 0; tested < seeds(60); seed++ {
		r := rand.New(rand.NewPCG(uint64(seed), 9))
		m := forestMaker{r: r, words: slices.Repeat(randomSentence(r), 2)[:2], nodes: map[string]*packedNode{}}
		m.words = append(m.words, slices.Repeat([]string{"a"}, r.IntN(3))...)
		trees := m.node("A", 0, len(m.words)).trees()
		// Whether a rule matches a node depends on all of its trees, so here every node has a fallback rule.
		s := treeSystem{lm: randomLM(r, 1+seed%4), alwaysCopies: true}
		s.extract(r, pick(r, trees).tree)
		s.extract(r, pick(r, trees).tree)
		var all []candidate
		for _, parsed := range trees[:min(len(trees), tooMany)] {
			for _, c := range s.derive(parsed.tree) {
				all = append(all, candidate{c.words, c.score + parsed.score})
			}
			if len(all) >= tooMany {
				break
			}
		}
		c := stringCase{"sentence 1 :\n" + strings.Join(m.words, " "), rank(slices.Clone(all), nil, false), rank(all, []backoffLM{s.lm}, true)}
		if c.withLM == nil {
			continue
		}
		tested++
		model := s.compile(t)
		opts := latticeOptions("travatar")
		opts.Input = "forest"
		opts.Weights = append(opts.Weights, decode.Feature{Name: "parse", Values: []float64{weightParse}})
		edges := "\n" + strings.Join(m.lines, "\n")
		checkTreeModel(t, fmt.Sprint("seed ", seed), model, stringCase{c.sentence + edges, c.withoutLM, c.withLM}, opts)
		opts.Forced = true
		for _, forced := range c.randomTargets(r) {
			forced.sentence += edges
			checkTreeModel(t, fmt.Sprint("forced, seed ", seed), model, forced, opts)
		}
	}
}

func TestMosesScoresAForestAsItIs(t *testing.T) {
	d := open(t, compileFiles(t, map[string]string{
		"rules": "[S [A] [B b]] ||| v [X][X] [X] ||| 1 ||| 0-1\n[T [A] b] ||| [X][X] w [X] ||| 1 ||| 0-0\n[A a] ||| u [X] ||| 1 ||| 0-0\n",
		"config": "[search-algorithm]\n9\n[inputtype]\n6\n[feature]\nSyntaxInputWeight name=Parse\n" +
			"RuleTable name=TM num-features=1 path=rules\n[weight]\nParse= 2\n",
	}, compile.Options{}), decode.Options{})
	got := nbest(t, d, "sentence 1 :\na b\nA[0,0] => a ||| -1\nB[1,1] => b ||| -2\nS[0,1] => A[0,0] B[1,1] ||| -3\nT[0,1] => A[0,0] b ||| -7", 5)
	if len(got) != 2 || got[0].Text != "v u" || got[0].Score != -12 || got[1].Text != "u w" || got[1].Score != -16 {
		t.Errorf("got %+v", got)
	}
	r, err := d.Translate(t.Context(), "sentence 2 :\nno parse\n")
	must(t, err)
	if !r.NoParse || r.Translations[0].Text != "no parse" {
		t.Errorf("a failed parse gives %+v", r)
	}
}
