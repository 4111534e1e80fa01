package baseline

import (
	"cairn/decode/internal/arena"
	"cairn/index/grammar"
)

// table holds a score for each symbol over each span.
type table struct {
	n, spans int
	rowStart []int // by start; the span (i, j) is number rowStart[i]+j
	scores   []float32
}

func (t *table) reset(symbols, n int) {
	t.n = n
	t.spans = 0
	t.rowStart = t.rowStart[:0]
	for i := range n {
		t.rowStart = append(t.rowStart, t.spans-i-1)
		t.spans += n - i
	}
	t.scores = arena.Fill(t.scores, symbols*t.spans, noScore())
}

func (t *table) at(i, j int, x symbol) *float32 { return &t.scores[int(x)*t.spans+t.rowStart[i]+j] }

// bounds is the least and the greatest of some positions.
type bounds struct{ min, max int16 }

func (b *bounds) include(position int) {
	b.min = min(b.min, int16(position))
	b.max = max(b.max, int16(position))
}

// cky is the parser of DeNero et al. (2009, §4), under the paper's names: w(i, j, X)
// is the best score of the symbol X over the words i+1 to j.
type cky struct {
	rules *ruleIndex
	words []grammar.Symbol
	// checkBounds turns on §4.4.
	checkBounds bool
	// pruning, if not nil, says what survived a coarse pass.
	pruning *pruning

	w table
	// ends[i][X] holds minEND(i, X) and maxEND(i, X); starts[j][X], minSTART and maxSTART.
	ends, starts [][]bounds
}

func (p *cky) parse() {
	n := len(p.words)
	p.w.reset(p.rules.symbols, n)
	p.ends = arena.Resize(p.ends, n+1)
	p.starts = arena.Resize(p.starts, n+1)
	for i := 0; i <= n && p.checkBounds; i++ {
		p.ends[i] = arena.Fill(p.ends[i], p.rules.symbols, bounds{min: int16(n + 1)})
		p.starts[i] = arena.Fill(p.starts[i], p.rules.symbols, bounds{min: int16(n + 1)})
	}
	for width := 1; width <= n; width++ {
		for i := 0; i+width <= n; i++ {
			j := i + width
			if p.pruning != nil && !p.pruning.keepsSpan(i, j) {
				continue
			}
			p.binaryPhase(i, j)
			p.lexicalPhase(p.rules.lexical, i, i, j, 0)
			p.unaryPhase(i, j)
		}
	}
}

func (p *cky) pruned(i, j int, x symbol) bool { return p.pruning != nil && !p.pruning.keeps(i, j, x) }

func (p *cky) update(i, j int, x symbol, score float32) {
	w := p.w.at(i, j, x)
	if score <= *w || p.pruned(i, j, x) {
		return
	}
	*w = score
	if p.checkBounds {
		p.ends[i][x].include(j)
		p.starts[j][x].include(i)
	}
}

// narrow limits the split points k to the points at which a child has been built.
func (p *cky) narrow(k bounds, built [][]bounds, position int, child symbol) bounds {
	if !p.checkBounds {
		return k
	}
	b := built[position][child]
	return bounds{max(k.min, b.min), min(k.max, b.max)}
}

// binaryPhase is §4.1, in the loop order of §4.4.
func (p *cky) binaryPhase(i, j int) {
	all := bounds{int16(i + 1), int16(j - 1)}
	for _, left := range p.rules.binary {
		forLeft := p.narrow(all, p.ends, i, left.symbol)
		if forLeft.min > forLeft.max {
			continue
		}
		for _, r := range left.rules {
			splits := p.narrow(forLeft, p.starts, j, r.right)
			if splits.min > splits.max || p.pruned(i, j, r.parent) {
				continue
			}
			best := noScore()
			for k := int(splits.min); k <= int(splits.max); k++ {
				if score := *p.w.at(i, k, left.symbol) + *p.w.at(k, j, r.right); score > best {
					best = score
				}
			}
			p.update(i, j, r.parent, r.score+best)
		}
	}
}

// lexicalPhase is §4.2: a depth-first search of the trie for the mappings of rules
// onto the span from i to j. The path to node covers the words up to at.
func (p *cky) lexicalPhase(node *trieNode, i, at, j int, score float32) {
	if at == j {
		for _, r := range node.rules {
			p.update(i, j, r.lhs, score+r.score)
		}
		return
	}
	if child := node.next[p.words[at]]; child != nil {
		p.lexicalPhase(child, i, at+1, j, score)
	}
	for _, gap := range node.gaps {
		for k := gap.firstEnd(at, j); k <= j; k++ {
			if w := *p.w.at(at, k, gap.symbol); w > noScore() {
				p.lexicalPhase(gap.child, i, k, j, score+w)
			}
		}
	}
}

// firstEnd returns where a gap may end at the earliest. One that no word follows
// must reach the span's end.
func (e trieEdge) firstEnd(start, spanEnd int) int {
	if e.child.next == nil {
		return spanEnd
	}
	return start + 1
}

// unaryPhase is §4.3.
func (p *cky) unaryPhase(i, j int) {
	for _, r := range p.rules.unary {
		p.update(i, j, r.parent, r.score+*p.w.at(i, j, r.child))
	}
}
