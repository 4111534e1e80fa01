package table

import (
	"bytes"
	"errors"
	"fmt"

	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/text"
)

// unlinked is a target gap that the alignment has not tied to a source gap yet.
const unlinked = grammar.Symbol(grammar.MaxID)

// moses parses: source ||| target ||| scores ||| alignment ||| counts ||| sparse.
func (p *Parser) moses() error {
	if err := p.sides(p.fields[0], p.fields[1]); err != nil {
		return err
	}
	if len(p.source) == 0 {
		return ErrEmptySource
	}
	r := &p.Rule
	labelled := func(side [][]byte) bool {
		return p.Dialect != MosesPhrase && len(side) > 0 && bracketed(side[len(side)-1])
	}
	lhs := []byte("X")
	if p.Dialect != MosesTree && labelled(p.source) != labelled(p.target) {
		return errors.New("only one side ends with a left-hand side such as [X]")
	}
	if labelled(p.target) {
		lhs, p.target = inside(p.target[len(p.target)-1]), p.target[:len(p.target)-1]
		p.source = p.source[:len(p.source)-1]
		if bytes.Contains(lhs, []byte("][")) {
			return errors.New("the target ends with a gap instead of a left-hand side such as [X]")
		}
	}
	for _, token := range p.target {
		gap, err := p.mosesGap(token)
		if err != nil {
			return err
		}
		if gap {
			r.Target = append(r.Target, unlinked)
		} else {
			r.Target = append(r.Target, p.mosesWord(token, 1))
		}
	}
	var err error
	if p.Dialect == MosesTree {
		err = p.mosesFragment(p.fields[0])
	} else {
		r.LHS, err = p.Names.Label(lhs), p.mosesString()
	}
	if err == nil {
		err = p.mosesAlignment()
	}
	if err != nil {
		return err
	}
	return p.mosesNumbers()
}

func (p *Parser) mosesWord(token []byte, factors int) grammar.Symbol {
	return grammar.Word.Of(p.Names.Word(input.KeepFactors(token, p.FactorDelimiter, factors)))
}

func (p *Parser) mosesGap(token []byte) (bool, error) {
	switch {
	case p.Dialect == MosesPhrase || !bracketed(token):
		return false, nil
	case bytes.Contains(token, []byte("][")):
		return true, nil
	case wordLike(token):
		return false, nil
	}
	return false, fmt.Errorf("%.40s is not a gap; write one as [X][X], with a source and a target label", token)
}

// mosesString reads a source string. Gaps get their labels from the target side.
func (p *Parser) mosesString() error {
	for _, token := range p.source {
		gap, err := p.mosesGap(token)
		if err != nil {
			return err
		}
		if gap {
			p.SourceLabels = p.SourceLabels || !bytes.HasPrefix(token, []byte("[X]["))
			p.Rule.Source = append(p.Rule.Source, grammar.Gap.Of(0))
		} else {
			p.Rule.Source = append(p.Rule.Source, p.mosesWord(token, p.SourceFactors))
		}
	}
	return nil
}

// mosesFragment reads a tree fragment such as [NP [DT] [NN chat]].
func (p *Parser) mosesFragment(s []byte) error {
	r, depth := &p.Rule, 0
	atom := func() []byte {
		s = text.Trim(s)
		n := 0
		for n < len(s) && s[n] != '[' && s[n] != ']' && !text.IsSpace(s[n]) {
			n++
		}
		token := s[:n]
		s = text.Trim(s[n:])
		return token
	}
	for s = text.Trim(s); len(s) > 0 && (depth > 0 || len(r.Source) == 0 && s[0] == '['); s = text.Trim(s) {
		switch s[0] {
		case '[':
			s = s[1:]
			if label := p.Names.Label(atom()); len(s) > 0 && s[0] == ']' {
				s, r.Source = s[1:], append(r.Source, grammar.Gap.Of(label))
			} else {
				depth, r.Source = depth+1, append(r.Source, grammar.Node.Of(label))
			}
		case ']':
			s, depth, r.Source = s[1:], depth-1, append(r.Source, grammar.Close)
		default:
			r.Source = append(r.Source, p.mosesWord(atom(), p.SourceFactors))
		}
	}
	if len(s) > 0 || depth != 0 || len(r.Source) < 3 {
		return errors.New("the source is not one tree fragment such as [NP [DT] [NN chat]]")
	}
	r.LHS = r.Source[0].ID()
	return nil
}

func (p *Parser) mosesAlignment() error {
	r := &p.Rule
	leaves := p.gaps[:0] // the place in r.Source of each word and gap
	for i, s := range r.Source {
		if s.Kind() != grammar.Node {
			leaves = append(leaves, i)
		}
	}
	p.gaps = leaves
	for _, token := range p.field(3) {
		s, t, ok := link(token, len(leaves), len(r.Target))
		if !ok {
			if p.Dialect == MosesPhrase { // old phrase tables have other things here
				r.Links = r.Links[:0]
				break
			}
			return fmt.Errorf("the alignment point %.40q is not a pair of positions in the rule, such as 0-1", token)
		}
		at := leaves[s]
		switch sourceGap, targetGap := r.Source[at].Kind() == grammar.Gap, r.Target[t].Kind() == grammar.Gap; {
		case sourceGap != targetGap:
			return fmt.Errorf("the alignment point %s links a gap to a word", token)
		case !sourceGap:
			r.Links = append(r.Links, grammar.Link{Source: uint16(s), Target: uint16(t)})
		case r.Target[t] != unlinked:
			return fmt.Errorf("the target gap at position %d is linked twice; link each gap exactly once", t)
		default:
			r.Target[t] = grammar.Gap.Of(uint32(grammar.Gap.Count(r.Source[:at])))
			if p.Dialect != MosesTree {
				_, label, _ := bytes.Cut(inside(p.target[t]), []byte("]["))
				r.Source[at] = grammar.Gap.Of(p.Names.Label(label))
			}
		}
	}
	for t, s := range r.Target {
		if s == unlinked {
			return fmt.Errorf("the target gap at position %d is not linked to the source; add it to the alignment field", t)
		}
	}
	return nil
}

func (p *Parser) mosesNumbers() error {
	for i, token := range p.field(2) {
		if err := p.addDense(token); err != nil {
			return err
		}
		if p.Rule.Dense[i] < 0 {
			return fmt.Errorf("score %d is %s, but Moses scores are probabilities, not logarithms", i+1, token)
		}
	}
	if len(p.Rule.Dense) == 0 {
		return errors.New("the rule has no scores")
	}
	if counts := p.field(4); len(counts) >= 3 {
		p.Count, _ = text.Number(counts[2]) // only a vote, and Moses ignores it
	}
	sparse := p.field(5)
	if len(sparse)%2 != 0 {
		return fmt.Errorf("the sparse feature %.40s has no value; write pairs of name and value", sparse[len(sparse)-1])
	}
	for i := 0; i < len(sparse); i += 2 {
		p.name = append(append(p.name[:0], p.SparsePrefix...), sparse[i]...)
		if err := p.setSparse(p.name, sparse[i+1]); err != nil {
			return err
		}
	}
	return nil
}
