package baseline

import (
	"slices"

	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
)

// symbol numbers a non-terminal of a sentenceGrammar.
type symbol int32

const noSymbol symbol = -1

// name says what a symbol stands for.
type name struct {
	kind kind
	// label is a base symbol's label. first and second are the parts of any other symbol.
	label         uint32
	first, second symbol
	// excluded marks a sequence that the subset grammar lacks.
	excluded bool
}

type kind uint8

const (
	base       kind = iota // NP
	sequence               // first+second
	lacksLeft              // first\second: a first that lacks a second on its left
	lacksRight             // first/second
)

// rule is the source side of some rules, with the best of their scores. The id of
// each gap is a symbol.
type rule struct {
	lhs    symbol
	source []grammar.Symbol
	score  float32
}

func gapOf(s symbol) grammar.Symbol { return grammar.Gap.Of(uint32(s)) }
func isGap(s grammar.Symbol) bool   { return s.Kind() == grammar.Gap }
func (r rule) lexical() bool        { return grammar.Word.Count(r.source) > 0 }

// sentenceGrammar is the source projection of the rules that apply to one sentence
// (DeNero et al. 2009, §2), in a normal form.
type sentenceGrammar struct {
	names []name
	ids   map[name]symbol
	rules []rule
}

func newGrammar() *sentenceGrammar { return &sentenceGrammar{ids: map[name]symbol{}} }

func (g *sentenceGrammar) intern(n name) (s symbol, added bool) {
	if s, ok := g.ids[n]; ok {
		return s, false
	}
	s = symbol(len(g.names))
	g.ids[n] = s
	g.names = append(g.names, n)
	return s, true
}

func (g *sentenceGrammar) addBinary(lhs, left, right symbol) {
	g.rules = append(g.rules, rule{lhs: lhs, source: []grammar.Symbol{gapOf(left), gapOf(right)}})
}

// filter makes the LNF grammar of a sentence from a trie in a normal form.
type filter struct {
	*sentenceGrammar
	trie  *rules.Trie
	words []grammar.Symbol
	table int
}

func filtered(trie *rules.Trie, words []grammar.Symbol) *sentenceGrammar {
	f := filter{sentenceGrammar: newGrammar(), trie: trie, words: words}
	anywhere := vertices(0, len(words))
	for f.table = range trie.Tables {
		f.walk(trie.Tables[f.table].Root, nil, anywhere)
	}
	return f.sentenceGrammar
}

func vertices(first, last int) (all []int) {
	for vertex := first; vertex <= last; vertex++ {
		all = append(all, vertex)
	}
	return all
}

// walk adds the rules at and below a node, whose path can end at the given vertices.
func (f *filter) walk(node rules.NodeID, path []grammar.Symbol, ends []int) {
	if len(ends) == 0 {
		return
	}
	f.addRules(node, path)
	longer := func(s grammar.Symbol) []grammar.Symbol { return append(slices.Clip(path), s) }
	gaps := f.trie.Gaps(node)
	for child := gaps.From; child < gaps.To; child++ {
		f.walk(child, longer(f.trie.Nodes[child].Symbol), vertices(ends[0]+1, len(f.words)))
	}
	leads := f.trie.Leads(node)
	for child := leads.From; child < leads.To; child++ {
		lead := grammar.Gap.Of(f.trie.Nodes[child].Symbol.ID())
		f.addRules(child, slices.Concat([]grammar.Symbol{lead}, path))
	}
	words := f.trie.Keyed(node)
	for child := words.From; child < words.To; child++ {
		word := f.trie.Nodes[child].Symbol
		var after []int
		for _, end := range ends {
			if end < len(f.words) && f.words[end] == word {
				after = append(after, end+1)
			}
		}
		f.walk(child, longer(word), after)
	}
}

func (f *filter) addRules(node rules.NodeID, path []grammar.Symbol) {
	groups := f.trie.GroupsAt(node)
	unary := len(path) == 1 && isGap(path[0])
	if groups.Empty() || unary && f.trie.Tables[f.table].Unary == grammar.UnaryNever {
		return
	}
	source := slices.Clone(path)
	for i, s := range source {
		if isGap(s) {
			source[i] = gapOf(f.symbolOf(s.ID()))
		}
	}
	for _, group := range f.trie.Groups[groups.From:groups.To] {
		f.rules = append(f.rules, rule{f.symbolOf(group.LHS), source, group.Best})
	}
}

// symbolOf returns the symbol for an id of the trie. A new sequence gets its rule.
func (f *filter) symbolOf(id uint32) symbol {
	if int(id) < len(f.trie.Meta.Labels) {
		s, _ := f.intern(name{kind: base, label: id})
		return s
	}
	stored := f.trie.Sequence(rules.TableID(f.table), id)
	n := name{kind: sequence, first: f.symbolOf(stored.Left), second: f.symbolOf(stored.Right), excluded: !stored.Coarse}
	s, added := f.intern(n)
	if added {
		f.addBinary(s, n.first, n.second)
	}
	return s
}

// anchor turns LNF into anchored LNF (§3.3), by splitting off both outer gaps:
//
//	S -> NNP no daba VP    becomes    S -> NNP S\NNP
//	                                  S\NNP -> S\NNP/VP VP
//	                                  S\NNP/VP -> no daba
func (g *sentenceGrammar) anchor() {
	for i := range len(g.rules) {
		r := g.rules[i]
		if !r.lexical() {
			continue
		}
		if first := r.source[0]; isGap(first) {
			rest, added := g.intern(name{kind: lacksLeft, first: r.lhs, second: symbol(first.ID())})
			if added {
				g.addBinary(r.lhs, symbol(first.ID()), rest)
			}
			r.lhs = rest
			r.source = r.source[1:]
		}
		if last := r.source[len(r.source)-1]; isGap(last) {
			rest, added := g.intern(name{kind: lacksRight, first: r.lhs, second: symbol(last.ID())})
			if added {
				g.addBinary(r.lhs, rest, symbol(last.ID()))
			}
			r.lhs = rest
			r.source = r.source[:len(r.source)-1]
		}
		g.rules[i] = r
	}
}

// project returns the coarse grammar (§5), and the image in it of each symbol, which
// is noSymbol for a symbol that it leaves out. coarse is as in index.Meta.
func (g *sentenceGrammar) project(coarse []int32) (projected *sentenceGrammar, images []symbol) {
	projected = newGrammar()
	for _, n := range g.names { // a symbol comes after its parts
		image := noSymbol
		switch {
		case n.kind == base && coarse[n.label] != index.Excluded:
			image, _ = projected.intern(name{kind: base, label: uint32(coarse[n.label])})
		case n.kind != base && !n.excluded && images[n.first] != noSymbol && images[n.second] != noSymbol:
			image, _ = projected.intern(name{kind: n.kind, first: images[n.first], second: images[n.second]})
		}
		images = append(images, image)
	}
	for _, r := range g.rules {
		image := rule{images[r.lhs], slices.Clone(r.source), r.score}
		complete := image.lhs != noSymbol
		for i, s := range r.source {
			if isGap(s) {
				complete = complete && images[s.ID()] != noSymbol
				image.source[i] = gapOf(max(images[s.ID()], 0))
			}
		}
		if complete {
			projected.rules = append(projected.rules, image)
		}
	}
	return projected, images
}
