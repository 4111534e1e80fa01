package baseline

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
)

// DeNero is the parser of DeNero et al. (2009), with any of its techniques. It
// needs a model in a normal form.
type DeNero struct {
	// Anchored turns LNF into anchored LNF, and Bounds bounds the split points.
	Anchored, Bounds bool
	// Margin, if not 0, is the margin of a first pass with the model's coarse grammar.
	Margin float32

	fine, coarse           cky
	fineGoals, coarseGoals []symbol
	pruning                pruning
}

// Prepare implements Parser. It builds the sentence's grammars.
func (d *DeNero) Prepare(trie *rules.Trie, words []grammar.Symbol) {
	g := filtered(trie, words)
	if d.Anchored {
		g.anchor()
	}
	d.fineGoals = nil
	for _, label := range goals(trie) {
		if s, ok := g.ids[name{kind: base, label: label}]; ok {
			d.fineGoals = append(d.fineGoals, s)
		}
	}
	d.fine.rules = newIndex(g, trie.Meta.UnaryRank)
	d.fine.words = words
	d.fine.checkBounds = d.Bounds
	if d.Margin == 0 {
		return
	}
	projected, images := g.project(trie.Meta.Coarse)
	d.coarseGoals = nil
	for _, s := range d.fineGoals {
		if images[s] != noSymbol {
			d.coarseGoals = append(d.coarseGoals, images[s])
		}
	}
	d.coarse.rules = newIndex(projected, trie.Meta.UnaryRank)
	d.coarse.words = words
	d.coarse.checkBounds = d.Bounds
	// A subset says nothing of what the rules that it lacks need. So it prunes only
	// base symbols (§5).
	subset := slices.Contains(trie.Meta.Coarse, index.Excluded) || slices.Contains(images, noSymbol)
	for s, n := range g.names {
		if subset && n.kind != base {
			images[s] = noSymbol
		}
	}
	d.pruning.images = images
}

func (p *cky) best(goals []symbol) float32 {
	best := noScore()
	for _, goal := range goals {
		best = max(best, *p.w.at(0, len(p.words), goal))
	}
	return best
}

// Parse implements Parser. If pruning leaves no parse, it parses again without.
func (d *DeNero) Parse() float32 {
	if d.Margin != 0 {
		d.coarse.parse()
		d.pruning.outsidePass(&d.coarse, d.coarseGoals, d.Margin)
		d.fine.pruning = &d.pruning
		d.fine.parse()
		if best := d.fine.best(d.fineGoals); best > noScore() {
			return best
		}
	}
	d.fine.pruning = nil
	d.fine.parse()
	return d.fine.best(d.fineGoals)
}

// pruning is max marginal thresholding (§5.2). A symbol's outside score is the score of
// the best derivation around it, and its max marginal is that plus its inside score.
type pruning struct {
	// images holds the coarse symbol that decides on each fine one. One that has
	// noSymbol is kept wherever anything is.
	images []symbol

	coarse    *cky
	outside   table
	threshold float32
	spans     []bool // by number: whether any coarse symbol survived there

	path []placedGap // scratch
}

type placedGap struct {
	symbol     symbol
	start, end int
}

func (p *pruning) survives(i, j int, x symbol) bool {
	return *p.coarse.w.at(i, j, x)+*p.outside.at(i, j, x) > p.threshold
}

func (p *pruning) keepsSpan(i, j int) bool { return p.spans[p.outside.rowStart[i]+j] }

func (p *pruning) keeps(i, j int, fine symbol) bool {
	return p.images[fine] == noSymbol || p.survives(i, j, p.images[fine])
}

// raise offers a symbol an outside score.
func (p *pruning) raise(i, j int, x symbol, outside float32) {
	if old := p.outside.at(i, j, x); outside > *old {
		*old = outside
		if p.survives(i, j, x) {
			p.spans[p.outside.rowStart[i]+j] = true
		}
	}
}

// outsidePass runs the three phases backwards, from the widest span down. What has
// not survived cannot help anything below it to, so it is passed over.
func (p *pruning) outsidePass(coarse *cky, goals []symbol, margin float32) {
	n := len(coarse.words)
	p.coarse = coarse
	p.threshold = coarse.best(goals) - margin
	p.outside.reset(coarse.rules.symbols, n)
	p.spans = arena.Fill(p.spans, p.outside.spans, false)
	for _, goal := range goals {
		p.raise(0, n, goal, 0)
	}
	for width := n; width > 0; width-- {
		for i := 0; i+width <= n; i++ {
			j := i + width
			if !p.keepsSpan(i, j) {
				continue
			}
			for _, r := range slices.Backward(coarse.rules.unary) {
				p.raise(i, j, r.child, *p.outside.at(i, j, r.parent)+r.score)
			}
			p.lexicalOutside(coarse.rules.lexical, i, i, j, 0)
			p.binaryOutside(i, j)
		}
	}
}

func (p *pruning) binaryOutside(i, j int) {
	c := p.coarse
	for _, left := range c.rules.binary {
		splits := c.narrow(bounds{int16(i + 1), int16(j - 1)}, c.ends, i, left.symbol)
		if splits.min > splits.max {
			continue
		}
		for _, r := range left.rules {
			if !p.survives(i, j, r.parent) {
				continue
			}
			around := *p.outside.at(i, j, r.parent) + r.score
			for k := int(splits.min); k <= int(splits.max); k++ {
				p.raise(i, k, left.symbol, around+*c.w.at(k, j, r.right))
				p.raise(k, j, r.right, around+*c.w.at(i, k, left.symbol))
			}
		}
	}
}

func (p *pruning) lexicalOutside(node *trieNode, i, at, j int, score float32) {
	c := p.coarse
	if at == j {
		for _, r := range node.rules {
			whole := *p.outside.at(i, j, r.lhs) + r.score + score
			for _, g := range p.path {
				p.raise(g.start, g.end, g.symbol, whole-*c.w.at(g.start, g.end, g.symbol))
			}
		}
		return
	}
	if child := node.next[c.words[at]]; child != nil {
		p.lexicalOutside(child, i, at+1, j, score)
	}
	for _, gap := range node.gaps {
		for k := gap.firstEnd(at, j); k <= j; k++ {
			if w := *c.w.at(at, k, gap.symbol); w > noScore() {
				p.path = append(p.path, placedGap{gap.symbol, at, k})
				p.lexicalOutside(gap.child, i, k, j, score+w)
				p.path = p.path[:len(p.path)-1]
			}
		}
	}
}
