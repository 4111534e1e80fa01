package moses

import (
	"bytes"
	"errors"
	"fmt"

	"cairn/compile/internal/table"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/input"
	"cairn/index/text"
)

// unlinked is a target gap that the alignment has not tied to a source gap yet.
const unlinked = grammar.Symbol(grammar.MaxID)

const sourceLabelsLost = "source-side labels are not kept: as in Moses' in-memory tables they never constrain a match, " +
	"but rules that differ only in them share one table limit"

// ruleReader parses one line in one of the dialects.
type ruleReader struct {
	*table.Parser
	dialect Dialect
}

// parse reads: source ||| target ||| scores ||| alignment ||| counts ||| sparse.
func (p ruleReader) parse() error {
	if err := p.Sides(p.Fields[0], p.Fields[1]); err != nil {
		return err
	}
	if len(p.Source) == 0 {
		return table.ErrEmptySource
	}
	r := &p.Rule
	labelled := func(side [][]byte) bool {
		return p.dialect != Phrases && len(side) > 0 && table.Bracketed(side[len(side)-1])
	}
	p.Name = append(p.Name[:0], 'X')
	lhs := p.Name
	sourceLHS := lhs
	if p.dialect != Trees && labelled(p.Source) != labelled(p.Target) {
		return errors.New("only one side ends with a left-hand side such as [X]")
	}
	if labelled(p.Target) {
		var isGap bool
		if lhs, _, isGap = cutGap(p.Target[len(p.Target)-1]); isGap {
			return errors.New("the target ends with a gap instead of a left-hand side such as [X]")
		}
		p.Target = p.Target[:len(p.Target)-1]
		if p.dialect == Strings {
			sourceLHS = table.Inside(p.Source[len(p.Source)-1])
		}
		p.Source = p.Source[:len(p.Source)-1]
	}
	for _, token := range p.Target {
		gap, err := p.isGap(token)
		if err != nil {
			return err
		}
		if gap {
			r.Target = append(r.Target, unlinked)
		} else {
			r.Target = append(r.Target, p.word(token, 1))
		}
	}
	var err error
	if p.dialect == Trees {
		err = p.fragment(p.Fields[0])
	} else {
		r.LHS = p.label(lhs, sourceLHS, false)
		err = p.sourceString()
	}
	if err == nil {
		err = p.alignment()
	}
	if err != nil {
		return err
	}
	return p.numbers()
}

// label returns the id of a target label, together with its source label if that is kept.
func (p ruleReader) label(target, source []byte, inGap bool) uint32 {
	if !p.SourceLabels || p.dialect != Strings || string(source) == p.Everywhere {
		return p.Names.Label(target)
	}
	return p.Names.Label([]byte(index.Guard{Label: string(target), Source: string(source), InGap: inGap}.String()))
}

func (p ruleReader) word(token []byte, factors int) grammar.Symbol {
	return grammar.Word.Of(p.Names.Word(input.KeepFactors(token, p.FactorDelimiter, factors)))
}

// cutGap returns the two labels of a bracketed token such as [X][NP]. Labels are so short that a loop is quicker than bytes.Cut.
func cutGap(token []byte) (source, target []byte, ok bool) {
	inside := table.Inside(token)
	for i := 0; i+1 < len(inside); i++ {
		if inside[i] == ']' && inside[i+1] == '[' {
			return inside[:i], inside[i+2:], true
		}
	}
	return inside, nil, false
}

func (p ruleReader) isGap(token []byte) (bool, error) {
	if p.dialect == Phrases || !table.Bracketed(token) {
		return false, nil
	}
	if _, _, hasTwoLabels := cutGap(token); hasTwoLabels || table.WordLike(token) {
		return hasTwoLabels, nil
	}
	return false, fmt.Errorf("%.40s is not a gap; write one as [X][X], with a source and a target label", token)
}

// sourceString reads a source string. Gaps get their labels from the target side.
func (p ruleReader) sourceString() error {
	for _, token := range p.Source {
		gap, err := p.isGap(token)
		if err != nil {
			return err
		}
		if gap {
			isLabelled := !bytes.HasPrefix(token, []byte("[X]["))
			if isLabelled {
				p.LabelledGaps++
			}
			if isLabelled && !p.SourceLabels {
				p.Lost = sourceLabelsLost
			}
			p.Rule.Source = append(p.Rule.Source, grammar.Gap.Of(0))
		} else {
			p.Rule.Source = append(p.Rule.Source, p.word(token, p.SourceFactors))
		}
	}
	return nil
}

// fragment reads a tree fragment such as [NP [DT] [NN chat]].
func (p ruleReader) fragment(s []byte) error {
	r := &p.Rule
	depth := 0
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
				s = s[1:]
				r.Source = append(r.Source, grammar.Gap.Of(label))
			} else {
				depth++
				r.Source = append(r.Source, grammar.Node.Of(label))
			}
		case ']':
			s = s[1:]
			depth--
			r.Source = append(r.Source, grammar.Close)
		default:
			r.Source = append(r.Source, p.word(atom(), p.SourceFactors))
		}
	}
	if len(s) > 0 || depth != 0 || len(r.Source) < 3 {
		return errors.New("the source is not one tree fragment such as [NP [DT] [NN chat]]")
	}
	r.LHS = r.Source[0].ID()
	return nil
}

func (p ruleReader) alignment() error {
	r := &p.Rule
	leaves := p.Leaves()
	for _, token := range p.Field(3) {
		s, t, ok := table.Link(token, len(leaves), len(r.Target))
		if !ok {
			if p.dialect == Phrases { // old phrase tables have other things here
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
			if p.dialect != Trees {
				_, label, _ := cutGap(p.Target[t])
				source, _, _ := cutGap(p.Source[at])
				r.Source[at] = grammar.Gap.Of(p.label(label, source, true))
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

func (p ruleReader) numbers() error {
	for i, token := range p.Field(2) {
		if err := p.AddDense(token); err != nil {
			return err
		}
		if p.Rule.Dense[i] < 0 {
			return fmt.Errorf("score %d is %s, but Moses scores are probabilities, not logarithms", i+1, token)
		}
	}
	if len(p.Rule.Dense) == 0 {
		return errors.New("the rule has no scores")
	}
	if counts := p.Field(4); len(counts) >= 3 {
		p.Count, _ = text.Number(counts[2]) // Moses ignores it, so a bad one is no fault
	}
	sparse := p.Field(5)
	if len(sparse)%2 != 0 {
		return fmt.Errorf("the sparse feature %.40s has no value; write pairs of name and value", sparse[len(sparse)-1])
	}
	for i := 0; i < len(sparse); i += 2 {
		p.Name = append(append(p.Name[:0], p.SparsePrefix...), sparse[i]...)
		if err := p.SetSparse(p.Name, sparse[i+1]); err != nil {
			return err
		}
	}
	return nil
}
