package baseline

import (
	"cmp"
	"slices"

	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// flatChart is what the two algorithms of Sennrich (2014, Figure 2) share. Spans are
// numbered by their vertices, where the figure numbers them by their words. Each
// needs a model in flat form.
type flatChart struct {
	trie  *rules.Trie
	words []grammar.Symbol
	chart table // by label
	// byRank lists the labels such that a unary rule's gap comes before its left-hand side.
	byRank []uint32
}

// Prepare implements Parser.
func (c *flatChart) Prepare(trie *rules.Trie, words []grammar.Symbol) {
	c.trie = trie
	c.words = words
	ranks := trie.Meta.UnaryRank
	c.byRank = c.byRank[:0]
	for label := range ranks {
		c.byRank = append(c.byRank, uint32(label))
	}
	slices.SortStableFunc(c.byRank, func(a, b uint32) int { return cmp.Compare(ranks[a], ranks[b]) })
}

func (c *flatChart) reset() { c.chart.reset(len(c.trie.Meta.Labels), len(c.words)) }

// gapScore returns the score of the label which leads to a trie node, over a span.
func (c *flatChart) gapScore(node rules.NodeID, i, j int) float32 {
	return *c.chart.at(i, j, symbol(c.trie.Nodes[node].Symbol.ID()))
}

// collect adds a node's target collection to a span.
func (c *flatChart) collect(node rules.NodeID, i, j int, score float32) {
	groups := c.trie.GroupsAt(node)
	for _, group := range c.trie.Groups[groups.From:groups.To] {
		if w := c.chart.at(i, j, symbol(group.LHS)); score+group.Best > *w {
			*w = score + group.Best
		}
	}
}

// closeCell stands where the figure runs cube pruning. The figure has no unary rules.
func (c *flatChart) closeCell(i, j int) {
	for _, label := range c.byRank {
		score := *c.chart.at(i, j, symbol(label))
		for table, spec := range c.trie.Tables {
			node := c.trie.Child(c.trie.Tables[table].Root, grammar.Gap.Of(label))
			if node != rules.NoNode && spec.Unary != grammar.UnaryNever && score > noScore() {
				c.collect(node, i, j, score)
			}
		}
	}
}

func (c *flatChart) best() float32 {
	best := noScore()
	for _, goal := range goals(c.trie) {
		best = max(best, *c.chart.at(0, len(c.words), symbol(goal)))
	}
	return best
}

// DotChart is Algorithm 1: CYK+, which stores its partial productions.
type DotChart struct {
	flatChart
	dots [][]dot // by start
}

// dot is a type-2 item: a prefix that has reached a trie node and a vertex.
type dot struct {
	node  rules.NodeID
	end   int32
	score float32
}

// Parse implements Parser.
func (p *DotChart) Parse() float32 {
	p.reset()
	n := len(p.words)
	p.dots = make([][]dot, n)
	for span := 1; span <= n; span++ {
		for i := 0; i+span <= n; i++ {
			j := i + span
			for table := range p.trie.Tables {
				p.start(p.trie.Tables[table].Root, i, j)
			}
			for _, d := range p.dots[i] {
				p.extend(d, i, j)
			}
			p.closeCell(i, j)
		}
	}
	return p.best()
}

// start is step 1 for a span of one word, and step 3 for any other.
func (p *DotChart) start(root rules.NodeID, i, j int) {
	if j == i+1 {
		if child := p.trie.Child(root, p.words[i]); child != rules.NoNode {
			p.addToChart(child, i, j, 0)
		}
		return
	}
	gaps := p.trie.Gaps(root)
	for child := gaps.From; child < gaps.To; child++ {
		if score := p.gapScore(child, i, j-1); score > noScore() && !p.trie.Leaf(child) {
			p.dots[i] = append(p.dots[i], dot{child, int32(j - 1), score})
		}
	}
}

// extend is step 2.
func (p *DotChart) extend(d dot, i, j int) {
	k := int(d.end)
	if k == j {
		return
	}
	if k+1 == j {
		if child := p.trie.Child(d.node, p.words[k]); child != rules.NoNode {
			p.addToChart(child, i, j, d.score)
		}
	}
	gaps := p.trie.Gaps(d.node)
	for child := gaps.From; child < gaps.To; child++ {
		if score := p.gapScore(child, k, j); score > noScore() {
			p.addToChart(child, i, j, d.score+score)
		}
	}
}

func (p *DotChart) addToChart(node rules.NodeID, i, j int, score float32) {
	p.collect(node, i, j, score)
	if !p.trie.Leaf(node) {
		p.dots[i] = append(p.dots[i], dot{node, int32(j), score})
	}
}

// Recursive is Algorithm 2: recursive CYK+.
type Recursive struct {
	// Compressed turns on the chart compression of §3.3.
	Compressed bool

	flatChart
	columns [][][]cell // by start and label
}

type cell struct {
	end   int
	score float32
}

// Parse implements Parser.
func (p *Recursive) Parse() float32 {
	p.reset()
	n := len(p.words)
	p.columns = make([][][]cell, n)
	for i := n - 1; i >= 0; i-- {
		for j := i + 1; j <= n; j++ {
			for table := range p.trie.Tables {
				if j == i+1 { // step 1
					p.consumeWord(p.trie.Tables[table].Root, i, i, 0)
				} else { // step 2
					p.consumeGaps(p.trie.Tables[table].Root, i, i, j-1, 0)
				}
			}
			p.closeCell(i, j)
		}
		if p.Compressed {
			p.compress(i)
		}
	}
	return p.best()
}

// consumeWord and consumeGaps are the two halves of the figure's consume. A prefix
// has reached node over the span from i to j, and goes on with the word at j, or
// with a label from j to k.
func (p *Recursive) consumeWord(node rules.NodeID, i, j int, score float32) {
	if child := p.trie.Child(node, p.words[j]); child != rules.NoNode {
		p.addToChart(child, i, j+1, score, false)
	}
}

func (p *Recursive) consumeGaps(node rules.NodeID, i, j, k int, score float32) {
	gaps := p.trie.Gaps(node)
	for child := gaps.From; child < gaps.To; child++ {
		if gap := p.gapScore(child, j, k); gap > noScore() {
			p.addToChart(child, i, k, score+gap, i == j)
		}
	}
}

func (p *Recursive) addToChart(node rules.NodeID, i, j int, score float32, unary bool) {
	if !unary {
		p.collect(node, i, j, score)
	}
	if j == len(p.words) || p.trie.Leaf(node) {
		return
	}
	p.consumeWord(node, i, j, score)
	if !p.Compressed {
		for k := j + 1; k <= len(p.words); k++ {
			p.consumeGaps(node, i, j, k, score)
		}
		return
	}
	gaps := p.trie.Gaps(node)
	for child := gaps.From; child < gaps.To; child++ {
		for _, c := range p.columns[j][p.trie.Nodes[child].Symbol.ID()] {
			p.addToChart(child, i, c.end, score+c.score, false)
		}
	}
}

// compress lists the cells of a finished row by label, as in the paper's Table 1.
func (p *Recursive) compress(i int) {
	p.columns[i] = make([][]cell, len(p.trie.Meta.Labels))
	for label := range p.columns[i] {
		for j := i + 1; j <= len(p.words); j++ {
			if score := *p.chart.at(i, j, symbol(label)); score > noScore() {
				p.columns[i][label] = append(p.columns[i][label], cell{j, score})
			}
		}
	}
}
