package moses

import (
	"bytes"

	"cairn/compile/internal/table"
	"cairn/index/text"
)

// Dialect is one of Moses' rule syntaxes. It implements table.Dialect.
type Dialect string

// The dialects.
const (
	Strings Dialect = "moses"        // [X][NP] de [X] ||| of [X][NP] [PP] ||| 0.5 ||| 0-1
	Phrases Dialect = "moses-phrase" // le chat ||| the cat ||| 0.5
	Hiero   Dialect = "moses-hiero"  // [X] ||| [X,1] de ||| of [X,1] ||| n=0.7
	Trees   Dialect = "moses-tree"   // [NP [DT] [NN chat]] ||| [X][X] cat [X] ||| 0.5 ||| 0-0
)

// maxCost is the cost at which Moses floors a probability.
const maxCost = 100

func (d Dialect) String() string { return string(d) }

// Traits implements table.Dialect.
func (d Dialect) Traits() table.Traits {
	return table.Traits{Tree: d == Trees, Costs: d == Hiero, CutsAnywhere: d == Strings || d == Phrases, SkipsEmptySource: true}
}

// Parse implements table.Dialect.
func (d Dialect) Parse(p *table.Parser) error {
	if d == Hiero {
		return table.Hiero{LHS: "X"}.Parse(p, addCost)
	}
	return ruleReader{p, d}.parse()
}

// addCost reads a feature of a Hiero rule, whose name Moses drops.
func addCost(p *table.Parser, i int, token []byte) error {
	if err := p.AddDense(token[bytes.LastIndexByte(token, '=')+1:]); err != nil {
		return err
	}
	p.Rule.Dense[i] = min(p.Rule.Dense[i], maxCost)
	return nil
}

// Guess returns the dialect that a line's fields are most like.
func Guess(fields [][]byte) Dialect {
	source := text.AppendFields(nil, fields[0])
	target := text.AppendFields(nil, fields[1])
	if len(source) == 0 {
		return Strings
	}
	if len(target) == 0 || !table.Bracketed(target[len(target)-1]) || !bytes.HasSuffix(source[len(source)-1], []byte("]")) {
		return Phrases
	}
	first := source[0]
	opensNode := len(first) > 1 && first[0] == '[' && !table.Bracketed(first)
	if opensNode && bytes.Count(fields[0], []byte("[")) == bytes.Count(fields[0], []byte("]")) {
		return Trees
	}
	return Strings
}
