package corpus

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// This file reads the definitions of the rules as plainly as it can, for small random pairs.

type span struct{ start, end int }

func (s span) has(at int) bool      { return s.start <= at && at < s.end }
func (s span) holds(o span) bool    { return s.start <= o.start && o.end <= s.end }
func (s span) overlaps(o span) bool { return s.start < o.end && o.start < s.end }

type tree struct {
	label string
	span
	children []*tree // none for a part of speech
}

type randomPair struct {
	words [2][]string
	links [][2]int
	tree  *tree // of one side
}

func newRandomPair(r *rand.Rand, parsed int) (p randomPair) {
	for side, letters := range []string{"abc", "ABC"} {
		for range 1 + r.IntN(8) {
			p.words[side] = append(p.words[side], string(letters[r.IntN(len(letters))]))
		}
	}
	for range 1 + r.IntN(7) {
		source := r.IntN(len(p.words[0]))
		near := source*len(p.words[1])/len(p.words[0]) + r.IntN(3) - 1
		if link := [2]int{source, max(min(near, len(p.words[1])-1), 0)}; !slices.Contains(p.links, link) {
			p.links = append(p.links, link)
		}
	}
	p.tree = randomTree(r, span{0, len(p.words[parsed])})
	return p
}

// randomTree has no node with more than two children, so binarizing leaves it as it is.
func randomTree(r *rand.Rand, s span) *tree {
	t := &tree{label: fmt.Sprint("N", r.IntN(2)), span: s}
	switch {
	case r.IntN(6) == 0:
		t.children = []*tree{randomTree(r, s)}
	case s.end-s.start > 1:
		cut := s.start + 1 + r.IntN(s.end-s.start-1)
		t.children = []*tree{randomTree(r, span{s.start, cut}), randomTree(r, span{cut, s.end})}
	}
	return t
}

func (t *tree) penn(words []string) string {
	if t.children == nil {
		return "(" + t.label + " " + words[t.start] + ")"
	}
	out := "(" + t.label
	for _, child := range t.children {
		out += " " + child.penn(words)
	}
	return out + ")"
}

// box is a span of each side, with a label.
type box struct {
	spans [2]span
	label string
}

func (p randomPair) linksIn(b box) (count int) {
	for _, link := range p.links {
		if b.spans[0].has(link[0]) && b.spans[1].has(link[1]) {
			count++
		}
	}
	return count
}

func (p randomPair) isPhrase(b box) bool {
	leaves := func(link [2]int) bool { return b.spans[0].has(link[0]) != b.spans[1].has(link[1]) }
	return p.linksIn(b) > 0 && !slices.ContainsFunc(p.links, leaves)
}

// symbols spells a side of a rule. Gaps are numbered as the source has them.
func (p randomPair) symbols(side int, whole box, gaps []box) (out []string) {
	gaps = slices.SortedFunc(slices.Values(gaps), func(a, b box) int { return a.spans[0].start - b.spans[0].start })
	for at := whole.spans[side].start; at < whole.spans[side].end; at++ {
		switch g := slices.IndexFunc(gaps, func(g box) bool { return g.spans[side].has(at) }); {
		case g < 0:
			out = append(out, p.words[side][at])
		case at == gaps[g].spans[side].start:
			out = append(out, fmt.Sprint(gaps[g].label, "#", g))
		}
	}
	return out
}

func (p randomPair) stringRule(whole box, gaps []box) string {
	return fmt.Sprint(p.symbols(0, whole, gaps), " ", whole.label, p.symbols(1, whole, gaps))
}

func spansOf(words, longest int) (all []span) {
	for start := range words {
		for end := start + 1; end <= min(words, start+longest); end++ {
			all = append(all, span{start, end})
		}
	}
	return all
}

func (p randomPair) countHiero(counts map[string]float64, maxSpan int) {
	var phrases []box
	for _, source := range spansOf(len(p.words[0]), maxSpan) {
		for _, target := range spansOf(len(p.words[1]), maxSpan) {
			if b := (box{[2]span{source, target}, "X"}); p.isPhrase(b) {
				phrases = append(phrases, b)
			}
		}
	}
	choices := [][]box{nil}
	for i, a := range phrases {
		choices = append(choices, []box{a})
		for _, b := range phrases[:i] {
			if touching := (span{a.spans[0].start - 1, a.spans[0].end + 1}); !touching.overlaps(b.spans[0]) && !a.spans[1].overlaps(b.spans[1]) {
				choices = append(choices, []box{a, b})
			}
		}
	}
	for _, whole := range phrases {
		var rules []string
		for _, gaps := range choices {
			if p.allowsHiero(whole, gaps) {
				rules = append(rules, p.stringRule(whole, gaps))
			}
		}
		for _, rule := range rules {
			counts[rule] += 1 / float64(len(rules))
		}
	}
}

func (p randomPair) allowsHiero(whole box, gaps []box) bool {
	links := p.linksIn(whole)
	for _, g := range gaps {
		if !whole.spans[0].holds(g.spans[0]) || !whole.spans[1].holds(g.spans[1]) || g.spans[0].end-g.spans[0].start < 2 {
			return false
		}
		links -= p.linksIn(g)
	}
	return links > 0 && len(p.symbols(0, whole, gaps)) <= 5
}

// treeOracle lists GHKM rules. With no limit on their size, they are all the ways to cut a
// tree at frontier nodes.
type treeOracle struct {
	randomPair
	parsed int
	counts map[string]float64
}

// boxOf gives a node the least span of the string that holds its links, and the root all of it.
func (o treeOracle) boxOf(t *tree) box {
	b := box{label: t.label}
	b.spans[o.parsed] = t.span
	covered := span{len(o.words[1-o.parsed]), 0}
	for _, link := range o.links {
		if t.has(link[o.parsed]) {
			covered = span{min(covered.start, link[1-o.parsed]), max(covered.end, link[1-o.parsed]+1)}
		}
	}
	if t == o.tree {
		covered = span{0, len(o.words[1-o.parsed])}
	}
	b.spans[1-o.parsed] = covered
	return b
}

func (o treeOracle) isFrontier(t, parent *tree) bool {
	return o.isPhrase(o.boxOf(t)) && (o.parsed == 0 || o.boxOf(t).spans[0] != o.boxOf(parent).spans[0])
}

// cut is one way to end a rule below some node.
type cut struct {
	gaps      []box
	text      string // in Travatar's syntax, with unnumbered gaps
	nodes     int
	isMinimal bool
}

// cuts returns the cuts that keep a node inside the rule, and counts the rules at and below it.
func (o treeOracle) cuts(t *tree, isFrontier bool) []cut {
	all := []cut{{text: t.label + " (", nodes: 1, isMinimal: true}}
	if t.children == nil {
		all[0].text += ` "` + o.words[o.parsed][t.start] + `"`
	}
	for _, child := range t.children {
		options := o.cuts(child, o.isFrontier(child, t))
		if o.isFrontier(child, t) {
			for i := range options {
				options[i].isMinimal = false
			}
			options = append(options, cut{[]box{o.boxOf(child)}, "x:" + child.label, 1, true})
		}
		var longer []cut
		for _, a := range all {
			for _, b := range options {
				longer = append(longer, cut{slices.Concat(a.gaps, b.gaps), a.text + " " + b.text, a.nodes + b.nodes, a.isMinimal && b.isMinimal})
			}
		}
		all = longer
	}
	for i := range all {
		all[i].text += " )"
		if isFrontier && (all[i].isMinimal || all[i].nodes <= 15) {
			o.count(o.boxOf(t), all[i])
		}
	}
	return all
}

func (o treeOracle) count(whole box, c cut) {
	if o.parsed == 0 {
		gaps := slices.Clone(c.gaps)
		for i := range gaps {
			gaps[i].label = "x"
		}
		o.counts[c.text+" ||| "+strings.Join(o.symbols(1, whole, gaps), " ")]++
		return
	}
	// A place between two symbols, or at an end, counts if it has no word beside it.
	scope := 0
	symbols := slices.Concat([]string{"#"}, o.symbols(0, whole, c.gaps), []string{"#"})
	for i := 1; i < len(symbols); i++ {
		if strings.Contains(symbols[i-1], "#") && strings.Contains(symbols[i], "#") {
			scope++
		}
	}
	if scope <= 2 {
		o.counts[o.stringRule(whole, c.gaps)]++
	}
}
