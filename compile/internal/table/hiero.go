package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"cairn/index/grammar"
)

// hiero parses the syntax that Joshua, cdec and PPDB share:
// [LHS] ||| source ||| target ||| features ||| alignment.
func (p *Parser) hiero() error {
	lhs := p.field(0)
	if len(lhs) != 1 || !bracketed(lhs[0]) {
		return fmt.Errorf("the first field is %.40q, not a left-hand side such as [X]", bytes.TrimSpace(p.fields[0]))
	}
	if p.Dialect == MosesHiero {
		lhs[0] = []byte("[X]")
	}
	p.Rule.LHS = p.Names.Label(inside(lhs[0]))
	if err := p.sides(p.fields[1], p.fields[2]); err != nil {
		return err
	}
	if err := p.hieroSides(); err != nil {
		return err
	}
	if err := p.hieroFeatures(); err != nil {
		return err
	}
	r := &p.Rule
	for _, token := range p.field(4) {
		s, t, ok := link(token, len(r.Source), len(r.Target))
		if ok && r.Source[s].Kind() == grammar.Word && r.Target[t].Kind() == grammar.Word {
			r.Links = append(r.Links, grammar.Link{Source: uint16(s), Target: uint16(t)})
		}
	}
	return nil
}

// indexedGap splits [L,n]; n is -1 for any other token.
func indexedGap(token []byte) (label []byte, n int) {
	comma := bytes.LastIndexByte(token, ',')
	if !bracketed(token) || comma < 2 {
		return nil, -1
	}
	return token[1:comma], natural(token[comma+1 : len(token)-1])
}

// plainGap reports whether a source token may be a gap without an index, such as [X].
func (p *Parser) plainGap(token []byte) bool {
	return bracketed(token) && (p.Dialect != Cdec || !bytes.ContainsRune(token, ','))
}

func (p *Parser) targetGap(token []byte) int {
	if _, n := indexedGap(token); n >= 0 || p.Dialect != Cdec || !bracketed(token) {
		return n
	}
	return natural(inside(token))
}

func (p *Parser) hieroSides() error {
	r := &p.Rule
	spare := 0 // source tokens that look like gaps, beyond the target's gaps
	for _, token := range p.source {
		if _, n := indexedGap(token); n >= 0 || p.plainGap(token) {
			spare++
		}
	}
	for _, token := range p.target {
		if p.targetGap(token) >= 0 {
			spare--
		}
	}
	numbers := p.gaps[:0] // what the target calls each source gap
	for _, token := range p.source {
		label, n := indexedGap(token)
		if n < 0 && (!p.plainGap(token) || spare > 0 && wordLike(token)) {
			r.Source = append(r.Source, grammar.Word.Of(p.Names.Word(token)))
			continue
		}
		if n < 0 {
			label = inside(token)
		}
		if n < 0 || p.Dialect == Joshua { // Joshua numbers gaps by position, whatever they say
			n = len(numbers) + 1
		}
		if slices.Contains(numbers, n) {
			return fmt.Errorf("gap %d is repeated in the source; number the gaps from 1", n)
		}
		numbers, r.Source = append(numbers, n), append(r.Source, grammar.Gap.Of(p.Names.Label(label)))
	}
	p.gaps = numbers
	for _, token := range p.target {
		n := p.targetGap(token)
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

func (p *Parser) hieroFeatures() error {
	if p.Dialect == Cdec && len(p.fields) > 3 && bytes.IndexByte(p.fields[3], ';') >= 0 {
		p.fields[3] = bytes.ReplaceAll(p.fields[3], []byte(";"), []byte(" "))
	}
	for i, token := range p.field(3) {
		var err error
		switch at := bytes.LastIndexByte(token, '='); {
		case p.Dialect == MosesHiero:
			if err = p.addDense(token[at+1:]); err == nil {
				p.Rule.Dense[i] = min(p.Rule.Dense[i], 100)
			}
		case at > 0:
			err = p.setSparse(token[:at], token[at+1:])
		case p.Dialect == Cdec && i > len(p.Rule.Dense): // cdec counts named features too
			p.name = strconv.AppendInt(append(p.name[:0], "PhraseModel_"...), int64(i), 10)
			err = p.setSparse(p.name, token)
		default:
			err = p.addDense(token)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
