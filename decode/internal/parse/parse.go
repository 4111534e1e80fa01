// Package parse matches an input against a trie of rules, in two passes.
//
// The inside pass gives each label over each span the score of its best derivation,
// and keeps nothing else. There is a pass for each kind of model: CKY for the normal
// forms (cky.go), recursive CYK+ for flat rules (cykplus.go) and a matcher for tree
// fragments (tree.go). The same code counts derivations, in another semiring.
//
// The outside pass works down from the whole input, and finds again the edges that
// are good enough for a forest.Builder. outside.go follows one edge through it.
package parse

import (
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index"
)

// Input is what a parser reads. It must have at least one word.
type Input struct {
	// Graph holds the words, with the markers if the model has them.
	Graph lattice.Graph
	// Guards is nil unless some labels need a source label.
	Guards Guards
	// Trees are the trees over the words, for a tree model.
	Trees Trees
}

// Guards knows the source labels of an input's spans; see index.Guard.
type Guards interface {
	IsGuarded(label uint32) bool
	// Holds reports whether a label may stand over a span.
	Holds(label uint32, start, end int) bool
}

// inside is an inside pass in one semiring.
type inside[S Semiring] interface {
	parse(in *Input)
	// total returns the semiring's sum over all derivations.
	total() S
}

// Parser parses with the algorithm that suits a model. It reuses its memory, so a
// chart is valid until the next call.
type Parser struct {
	set   *rules.Set
	meter *meter.Meter

	best     inside[Viterbi]
	outside  forest.Chart     // of best
	counting inside[Counting] // made when first needed

	chart *chart[Viterbi] // of best, for a string model

	// For a model in a normal form:
	cky       *cky[Viterbi]
	coarse    *rules.Coarse // made when first needed
	marginals marginals
}

// New returns a parser over the rules of set.
func New(set *rules.Set, m *meter.Meter) *Parser {
	p := &Parser{set: set, meter: m, best: newInside[Viterbi](set, m)}
	switch best := p.best.(type) {
	case *matcher[Viterbi]:
		p.outside = &treeOutside{matcher: best}
	case *cykPlus[Viterbi]:
		p.chart = &best.chart
		p.outside = &cykPlusOutside{unpacker: unpacker{chart: &best.chart}}
	case *cky[Viterbi]:
		p.chart = &best.chart
		p.cky = best
		p.outside = &ckyOutside{parser: best, unpacker: unpacker{chart: &best.chart}}
	}
	return p
}

func newInside[S Semiring](set *rules.Set, m *meter.Meter) inside[S] {
	switch {
	case set.Meta.Spec.Input.Tree:
		return &matcher[S]{rules: set, meter: m}
	case set.Meta.Form == index.Flat:
		return &cykPlus[S]{chart: chart[S]{trie: &set.Trie, meter: m}}
	}
	return &cky[S]{chart: chart[S]{trie: &set.Trie, meter: m}}
}

// Parse runs the inside pass. The chart has no roots if the input has no parse.
func (p *Parser) Parse(in *Input) forest.Chart {
	p.best.parse(in)
	return p.outside
}

// Covering returns all the labels that a string can be parsed as.
func (p *Parser) Covering(in *Input) (labels []uint32) {
	p.best.parse(in)
	for _, s := range p.chart.row.touched { // the last row is the first
		if p.chart.isLabel(s) && p.chart.inside(s, 0, p.chart.n) != zero[Viterbi]() {
			labels = append(labels, uint32(s))
		}
	}
	return labels
}

// Count returns the number of derivations of the input.
func (p *Parser) Count(in *Input) float64 {
	if p.counting == nil {
		p.counting = newInside[Counting](p.set, p.meter)
	}
	p.counting.parse(in)
	return float64(p.counting.total())
}

// ParseCoarse runs both passes with the model's coarse grammar, and notes what has
// a deficit under the margin. It reports whether there was a coarse parse.
func (p *Parser) ParseCoarse(in *Input, margin float32) bool {
	if p.coarse == nil {
		p.coarse = rules.NewCoarse(&p.set.Trie)
	}
	p.coarse.Reset()
	p.cky.trie = &p.coarse.Trie
	defer func() { p.cky.trie = &p.set.Trie }()
	p.cky.parse(in)
	return p.marginals.compute(p.cky, margin)
}

// ParsePruned is Parse, but builds only what survived ParseCoarse.
func (p *Parser) ParsePruned(in *Input) forest.Chart {
	p.cky.survivors = &p.marginals.survivors
	defer func() { p.cky.survivors = nil }()
	return p.Parse(in)
}
