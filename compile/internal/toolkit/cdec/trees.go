package cdec

import (
	"bytes"
	"errors"
	"fmt"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// Trees is the rule syntax of cdec's formalism t2s. It implements table.Dialect.
//
//	(NP (DT the) [NN]) ||| le [1] ||| F=1
type Trees struct{}

func (Trees) String() string { return "cdec-tree" }

// Traits implements table.Dialect.
func (Trees) Traits() table.Traits { return table.Traits{Tree: true, HasComments: true} }

// Parse implements table.Dialect.
func (Trees) Parse(p *table.Parser) error {
	if err := p.Sides(p.Fields[0], p.Fields[1]); err != nil {
		return err
	}
	if err := readFragment(p, p.Fields[0]); err != nil {
		return err
	}
	r := &p.Rule
	for _, token := range p.Target {
		switch n := (table.Hiero{BareTargetGaps: true}).TargetGap(token); {
		case n < 0:
			r.Target = append(r.Target, grammar.Word.Of(p.Names.Word(token)))
		case n == 0:
			return fmt.Errorf("the target has %.40s, but gaps are numbered from 1", token)
		default:
			r.Target = append(r.Target, grammar.Gap.Of(uint32(n-1)))
		}
	}
	splitFeatures(p, 2)
	return p.FeaturesAndLinks(2, addFeature)
}

// cutAtom splits off a label or a word.
func cutAtom(s []byte) (atom, rest []byte) {
	s = text.Trim(s)
	n := 0
	for n < len(s) && s[n] != '(' && s[n] != ')' && !text.IsSpace(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

func readFragment(p *table.Parser, s []byte) error {
	notFragment := errors.New("the source is not one tree fragment such as (NP (DT the) [NN])")
	r := &p.Rule
	depth := 0
	for s = text.Trim(s); len(s) > 0; s = text.Trim(s) {
		if depth == 0 && (len(r.Source) > 0 || s[0] != '(') {
			return notFragment
		}
		var atom []byte
		switch s[0] {
		case '(':
			atom, s = cutAtom(s[1:])
			if len(atom) == 0 || bytes.HasPrefix(text.Trim(s), []byte(")")) {
				return notFragment
			}
			depth++
			r.Source = append(r.Source, grammar.Node.Of(p.Names.Label(atom)))
		case ')':
			s = s[1:]
			depth--
			r.Source = append(r.Source, grammar.Close)
		default:
			atom, s = cutAtom(s)
			r.Source = append(r.Source, leafOf(p, atom))
		}
	}
	if depth != 0 || len(r.Source) == 0 {
		return notFragment
	}
	r.LHS = r.Source[0].ID()
	return nil
}

func leafOf(p *table.Parser, atom []byte) grammar.Symbol {
	if table.Bracketed(atom) {
		return grammar.Gap.Of(p.Names.Label(table.Inside(atom)))
	}
	return grammar.Word.Of(p.Names.Word(atom))
}

// LooksLikeTree reports whether a line's fields may be the fields of such a rule, and not of a
// phrase in brackets.
func LooksLikeTree(fields [][]byte) bool {
	source := text.Trim(fields[0])
	bracketed := len(source) > 2 && source[0] == '(' && !text.IsSpace(source[1]) && source[len(source)-1] == ')'
	return bracketed && (bytes.IndexByte(fields[2], '=') >= 0 || text.Blank(fields[2]) || bytes.Contains(fields[1], []byte("[1]")))
}
