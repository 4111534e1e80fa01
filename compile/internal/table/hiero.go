package table

import (
	"bytes"
	"fmt"
	"slices"

	"cairn/index/grammar"
	"cairn/index/text"
)

// Hiero is the syntax that several toolkits share, with the points on which they differ:
//
//	[LHS] ||| source ||| target ||| features ||| alignment
type Hiero struct {
	// LHS, if not "", replaces every left-hand side.
	LHS string
	// ByPosition numbers the source's gaps by their positions, whatever they say.
	ByPosition bool
	// BareTargetGaps allows [1] for [X,1] in the target. A comma in a source token
	// then always starts an index.
	BareTargetGaps bool
}

// StartsWithLHS reports whether a line's first field is a left-hand side, as in Hiero.
func StartsWithLHS(fields [][]byte) bool {
	first := text.AppendFields(nil, fields[0])
	return len(first) == 1 && Bracketed(first[0])
}

// Parse parses a rule. feature adds the i-th token of the features' field to it.
func (h Hiero) Parse(p *Parser, feature func(p *Parser, i int, token []byte) error) error {
	lhs := p.Field(0)
	if len(lhs) != 1 || !Bracketed(lhs[0]) {
		return fmt.Errorf("the first field is %.40q, not a left-hand side such as [X]", bytes.TrimSpace(p.Fields[0]))
	}
	label := Inside(lhs[0])
	if h.LHS != "" {
		label = []byte(h.LHS)
	}
	p.Rule.LHS = p.Names.Label(label)
	if err := p.Sides(p.Fields[1], p.Fields[2]); err != nil {
		return err
	}
	if err := h.sides(p); err != nil {
		return err
	}
	return p.FeaturesAndLinks(3, feature)
}

// FeaturesAndLinks reads the last two fields of a Hiero rule, of which the first has the given number.
func (p *Parser) FeaturesAndLinks(field int, feature func(p *Parser, i int, token []byte) error) error {
	for i, token := range p.Field(field) {
		if err := feature(p, i, token); err != nil {
			return err
		}
	}
	r := &p.Rule
	leaves := p.Leaves()
	for _, token := range p.Field(field + 1) {
		s, t, ok := Link(token, len(leaves), len(r.Target))
		if ok && r.Source[leaves[s]].Kind() == grammar.Word && r.Target[t].Kind() == grammar.Word {
			r.Links = append(r.Links, grammar.Link{Source: uint16(s), Target: uint16(t)})
		}
	}
	return nil
}

// indexedGap splits [L,n]; n is -1 for any other token.
func indexedGap(token []byte) (label []byte, n int) {
	comma := bytes.LastIndexByte(token, ',')
	if !Bracketed(token) || comma < 2 {
		return nil, -1
	}
	return token[1:comma], Natural(token[comma+1 : len(token)-1])
}

// plainGap reports whether a source token may be a gap without an index, such as [X].
func (h Hiero) plainGap(token []byte) bool {
	return Bracketed(token) && (!h.BareTargetGaps || !bytes.ContainsRune(token, ','))
}

// TargetGap returns the number in a gap of the target, or -1 for a word.
func (h Hiero) TargetGap(token []byte) int {
	if _, n := indexedGap(token); n >= 0 || !h.BareTargetGaps || !Bracketed(token) {
		return n
	}
	return Natural(Inside(token))
}

func (h Hiero) sides(p *Parser) error {
	r := &p.Rule
	spare := 0 // source tokens that look like gaps, beyond the target's gaps
	for _, token := range p.Source {
		if _, n := indexedGap(token); n >= 0 || h.plainGap(token) {
			spare++
		}
	}
	for _, token := range p.Target {
		if h.TargetGap(token) >= 0 {
			spare--
		}
	}
	numbers := p.Numbers[:0] // what the target calls each source gap
	for _, token := range p.Source {
		label, n := indexedGap(token)
		if n < 0 && (!h.plainGap(token) || spare > 0 && WordLike(token)) {
			r.Source = append(r.Source, grammar.Word.Of(p.Names.Word(token)))
			continue
		}
		if n < 0 {
			label = Inside(token)
		}
		if n < 0 || h.ByPosition {
			n = len(numbers) + 1
		}
		if slices.Contains(numbers, n) {
			return fmt.Errorf("gap %d is repeated in the source; number the gaps from 1", n)
		}
		numbers = append(numbers, n)
		r.Source = append(r.Source, grammar.Gap.Of(p.Names.Label(label)))
	}
	p.Numbers = numbers
	for _, token := range p.Target {
		n := h.TargetGap(token)
		if n < 0 {
			r.Target = append(r.Target, grammar.Word.Of(p.Names.Word(token)))
			continue
		}
		gap := slices.Index(numbers, n)
		if gap < 0 {
			return fmt.Errorf("the target's %.40s is not linked to any gap of the source", token)
		}
		r.Target = append(r.Target, grammar.Gap.Of(uint32(gap)))
	}
	return nil
}
