package travatar

import (
	"bytes"
	"errors"
	"fmt"

	"cairn/compile/internal/table"
	"cairn/index/grammar"
	"cairn/index/text"
)

// ruleReader parses one line in one of the dialects.
type ruleReader struct {
	*table.Parser
	dialect Dialect
}

// parse reads: source ||| target ||| features ||| counts ||| alignment.
func (p ruleReader) parse() error {
	target, _, _ := bytes.Cut(p.Fields[1], []byte(" |COL| ")) // keep the first factor
	if err := p.Sides(p.Fields[0], target); err != nil {
		return err
	}
	r := &p.Rule
	var lhs, targetLHS []byte
	p.Target, targetLHS = cutLHS(p.Target)
	for _, token := range p.Target {
		if n, _ := variable(token); n >= 0 {
			r.Target = append(r.Target, grammar.Gap.Of(uint32(n)))
		} else if quoted(token) {
			r.Target = append(r.Target, grammar.Word.Of(p.Names.Word(table.Inside(token))))
		} else {
			return notTravatar(token)
		}
	}
	if p.dialect == Strings {
		p.Source, lhs = cutLHS(p.Source)
		if lhs == nil {
			return errors.New(`the source does not end with a left-hand side such as "@ X"`)
		}
		r.LHS = p.labelPair(lhs, targetLHS)
	}
	if err := p.source(); err != nil {
		return err
	}
	for _, token := range p.Field(2) {
		at := bytes.LastIndexByte(token, '=')
		if at <= 0 {
			return fmt.Errorf("the feature %.40q is not of the form name=value", token)
		}
		if err := p.SetSparse(token[:at], token[at+1:]); err != nil {
			return err
		}
	}
	if counts := p.Field(3); len(counts) > 0 {
		p.Count, _ = text.Number(counts[0]) // Travatar ignores it, so a bad one is no fault
	}
	for _, token := range p.Field(4) { // these positions count words only
		if s, t, ok := table.Link(token, grammar.Word.Count(r.Source), grammar.Word.Count(r.Target)); ok {
			r.Links = append(r.Links, grammar.Link{Source: leafOfWord(r.Source, s), Target: leafOfWord(r.Target, t)})
		}
	}
	return nil
}

func (p ruleReader) source() error {
	r, tree := &p.Rule, p.dialect == Trees
	notFragment := errors.New(`the source is not one tree fragment such as NP ( x0:DT NN ( "chat" ) )`)
	depth, gaps := 0, 0
	for i := 0; i < len(p.Source); i++ {
		token := p.Source[i]
		opens := tree && i+1 < len(p.Source) && string(p.Source[i+1]) == "("
		if tree && depth == 0 && (i > 0 || !opens) {
			return notFragment
		}
		switch n, label := variable(token); {
		case opens:
			i = i + 1
			depth = depth + 1
			r.Source = append(r.Source, grammar.Node.Of(p.Names.Label(token)))
		case tree && string(token) == ")":
			depth = depth - 1
			r.Source = append(r.Source, grammar.Close)
		case quoted(token):
			r.Source = append(r.Source, grammar.Word.Of(p.Names.Word(table.Inside(token))))
		case n < 0 || len(label) == 0:
			return notTravatar(token)
		case n != gaps:
			return fmt.Errorf("%.40s is out of order or repeated; number the source's gaps from x0", token)
		default:
			gaps = gaps + 1
			r.Source = append(r.Source, grammar.Gap.Of(p.labelPair(label, p.targetLabel(n))))
		}
	}
	if depth != 0 {
		return notFragment
	}
	if tree && len(r.Source) > 0 {
		r.LHS = r.Source[0].ID()
	}
	return nil
}

// targetLabel returns the label that the target of a string rule gives gap n.
func (p ruleReader) targetLabel(n int) []byte {
	for _, token := range p.Target {
		if m, label := variable(token); m == n && p.dialect == Strings {
			return label
		}
	}
	return nil
}

// labelPair names a node by both its labels, since both must match.
func (p ruleReader) labelPair(source, target []byte) uint32 {
	if len(target) == 0 || bytes.Equal(source, target) {
		return p.Names.Label(source)
	}
	p.Name = append(append(append(p.Name[:0], source...), '~'), target...)
	return p.Names.Label(p.Name)
}

func cutLHS(side [][]byte) (rest [][]byte, lhs []byte) {
	if n := len(side); n >= 2 && string(side[n-2]) == "@" {
		return side[:n-2], side[n-1]
	}
	return side, nil
}

func quoted(token []byte) bool {
	return len(token) > 2 && token[0] == '"' && token[len(token)-1] == '"'
}

// variable splits x0 or x0:NP; n is -1 for any other token.
func variable(token []byte) (n int, label []byte) {
	if token[0] != 'x' {
		return -1, nil
	}
	digits, label, _ := bytes.Cut(token[1:], []byte(":"))
	return table.Natural(digits), label
}

func notTravatar(token []byte) error {
	return fmt.Errorf("%.40s is neither a quoted word nor a gap such as x0:X", token)
}

// leafOfWord returns the position among the words and gaps of word number n.
func leafOfWord(side []grammar.Symbol, n int) (leaf uint16) {
	for _, s := range side {
		if s.Kind() == grammar.Word {
			n--
			if n < 0 {
				break
			}
		}
		if s.Kind() != grammar.Node {
			leaf++
		}
	}
	return leaf
}
