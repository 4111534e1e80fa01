package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"cairn/compile/internal/scratch"
	"cairn/index/grammar"
	"cairn/index/text"
)

// DefaultMaxSymbols is the most symbols on a rule's side unless set otherwise.
const DefaultMaxSymbols = 1000

// ErrEmptySource is the error for a rule that has no source symbols.
var ErrEmptySource = errors.New("the source side is empty")

// Refusal adds the remedy to the error for a bad line. A wrong encoding has its
// own, and skipping its lines would drop every rule that is not ASCII.
func Refusal(fault error) error {
	if errors.Is(fault, text.ErrEncoding) {
		return fault
	}
	return fmt.Errorf("%w (--skip-bad-rules drops such lines)", fault)
}

// Names gives ids to the strings in rules. The strings are only borrowed.
type Names interface {
	Word(spelling []byte) uint32
	Label(name []byte) uint32
	Feature(name []byte) uint32
}

// NoNames gives every string the id 0, for callers that need only a rule's shape.
type NoNames struct{}

// Word implements Names.
func (NoNames) Word([]byte) uint32 { return 0 }

// Label implements Names.
func (NoNames) Label([]byte) uint32 { return 0 }

// Feature implements Names.
func (NoNames) Feature([]byte) uint32 { return 0 }

// Format is a dialect with what a config says about one table.
type Format struct {
	Dialect Dialect
	// Scores is the number of unnamed scores on each line; 0 accepts any number.
	Scores int
	// Usual is the number that most lines have, which other lines may depart from.
	Usual int
	// SparsePrefix is put before the name of a Moses sparse feature.
	SparsePrefix string
	// FactorDelimiter, if not "", splits words into factors. A source word keeps
	// its first SourceFactors and a target word its first.
	FactorDelimiter string
	SourceFactors   int
	// Shadowed lists the features that are left out, because a feature function has their names.
	Shadowed []string
	// MaxSymbols limits each side of a rule.
	MaxSymbols int
	// SourceLabels keeps Moses' source labels, as index.Guard describes, except for
	// Everywhere, which all spans have.
	SourceLabels bool
	Everywhere   string
}

// Skips reports whether a line holds no rule.
func (f *Format) Skips(line []byte) bool {
	return text.Blank(line) || text.Comment(line) && f.Dialect.Traits().HasComments
}

// Parser parses the lines of one table.
type Parser struct {
	Format
	Names Names
	// Rule is the last rule parsed, and Count the number of times that it was
	// seen in training, or 0 if the table does not say.
	Rule  grammar.Rule
	Count float64
	// LabelledGaps is for Rule; see grammar.WrittenRule.
	LabelledGaps int
	// Lost, if not "", says what some rule so far had that is not kept.
	Lost string

	// For a Dialect: the line's fields, the tokens of the two sides once Sides has
	// been called, and scratch memory.
	Fields, Source, Target [][]byte
	Numbers                []int
	Name                   []byte

	tokens [][]byte
}

func (p *Parser) makeRoom() {
	p.Rule = scratch.Rule()
	p.Fields = scratch.Slice[[]byte]()
	p.Source = scratch.Slice[[]byte]()
	p.Target = scratch.Slice[[]byte]()
	p.Numbers = scratch.Slice[int]()
	p.tokens = scratch.Slice[[]byte]()
}

// Parse parses a line that is not blank into p.Rule.
func (p *Parser) Parse(line []byte) error {
	if p.Fields == nil {
		p.makeRoom()
	}
	r := &p.Rule
	*r = grammar.Rule{Source: r.Source[:0], Target: r.Target[:0], Dense: r.Dense[:0], Sparse: r.Sparse[:0], Links: r.Links[:0]}
	p.Count = 0
	p.LabelledGaps = 0
	p.Fields = SplitFields(p.Fields[:0], line, p.Dialect.Traits().CutsAnywhere)
	if len(p.Fields) < 3 {
		return fmt.Errorf(`the line has %d of the 3 or more fields, separated by "|||", that a %s rule needs`, len(p.Fields), p.Dialect)
	}
	err := p.Dialect.Parse(p)
	switch {
	case err != nil:
		return err
	case len(r.Source) == 0:
		return ErrEmptySource
	case p.Scores > 0 && len(r.Dense) != p.Scores:
		return fmt.Errorf("the rule has %d scores where %d are expected; correct the rule or the config's num-features", len(r.Dense), p.Scores)
	}
	return p.checkLinks()
}

// Sides splits the two sides into tokens.
func (p *Parser) Sides(source, target []byte) error {
	p.Source = text.AppendFields(p.Source[:0], source)
	p.Target = text.AppendFields(p.Target[:0], target)
	if n := max(len(p.Source), len(p.Target)); n > p.MaxSymbols {
		return fmt.Errorf("a side has %d symbols and the limit is %d; raise --max-symbols", n, p.MaxSymbols)
	}
	return nil
}

// Field returns the tokens of field i, if the line has it.
func (p *Parser) Field(i int) [][]byte {
	if i >= len(p.Fields) {
		return nil
	}
	p.tokens = text.AppendFields(p.tokens[:0], p.Fields[i])
	return p.tokens
}

// Leaves returns the place in the rule's source of each word and gap. It uses p.Numbers.
func (p *Parser) Leaves() []int {
	p.Numbers = p.Numbers[:0]
	for i, s := range p.Rule.Source {
		if s.Kind() != grammar.Node {
			p.Numbers = append(p.Numbers, i)
		}
	}
	return p.Numbers
}

// checkLinks makes sure that the target uses each source gap exactly once.
func (p *Parser) checkLinks() error {
	p.Numbers = append(p.Numbers[:0], make([]int, grammar.Gap.Count(p.Rule.Source))...)
	for _, s := range p.Rule.Target {
		if s.Kind() != grammar.Gap {
			continue
		}
		if int(s.ID()) >= len(p.Numbers) {
			return fmt.Errorf("the target refers to gap %d, but the source has %d gaps", s.ID()+1, len(p.Numbers))
		}
		p.Numbers[s.ID()]++
		if p.Numbers[s.ID()] > 1 {
			return fmt.Errorf("source gap %d is repeated in the target; link each gap exactly once", s.ID()+1)
		}
	}
	if i := slices.Index(p.Numbers, 0); i >= 0 {
		return fmt.Errorf("source gap %d is not linked to the target; link each gap exactly once", i+1)
	}
	return nil
}

// SetSparse sets a named feature; of two values, the last wins.
func (p *Parser) SetSparse(name, value []byte) error {
	if string(value) == "NA" { // PPDB's mark for a value that is absent
		return nil
	}
	v, err := text.Number(value)
	if err != nil {
		return fmt.Errorf("the feature %.40s is %w", name, err)
	}
	for _, shadowed := range p.Shadowed {
		if string(name) == shadowed {
			p.Lost = "a rule's feature is left out if a feature function has its name, as in Joshua"
			return nil
		}
	}
	feature := grammar.Value{Feature: p.Names.Feature(name), Value: float32(v)}
	if i := slices.IndexFunc(p.Rule.Sparse, func(v grammar.Value) bool { return v.Feature == feature.Feature }); i >= 0 {
		p.Rule.Sparse[i] = feature
	} else {
		p.Rule.Sparse = append(p.Rule.Sparse, feature)
	}
	return nil
}

// AddDense adds an unnamed number.
func (p *Parser) AddDense(token []byte) error {
	v, err := text.Number(token)
	if err != nil {
		return fmt.Errorf("score %d is %w", len(p.Rule.Dense)+1, err)
	}
	p.Rule.Dense = append(p.Rule.Dense, float32(v))
	return nil
}

// SplitFields cuts line at each "|||" that stands alone, or with anywhere, at every one.
func SplitFields(dst [][]byte, line []byte, anywhere bool) [][]byte {
	const separator = "|||"
	for from := 0; ; {
		skipped := bytes.IndexByte(line[from:], '|')
		start := from + skipped
		end := start + len(separator)
		if skipped < 0 || end > len(line) {
			return append(dst, line)
		}
		standsAlone := (start == 0 || text.IsSpace(line[start-1])) && (end == len(line) || text.IsSpace(line[end]))
		if string(line[start:end]) == separator && (anywhere || standsAlone) {
			dst = append(dst, line[:start])
			line = line[end:]
			from = 0
		} else {
			from = start + 1
		}
	}
}

// Bracketed reports whether a token is some text in square brackets.
func Bracketed(token []byte) bool {
	return len(token) > 2 && token[0] == '[' && token[len(token)-1] == ']'
}

// Inside returns a token without its first and last byte.
func Inside(token []byte) []byte { return token[1 : len(token)-1] }

// WordLike tells a bracketed word, such as [sic] or [...], from a mistyped gap.
func WordLike(token []byte) bool {
	return !bytes.ContainsFunc(token, func(r rune) bool { return 'A' <= r && r <= 'Z' })
}

// Natural parses a number of one to four digits, or returns -1.
func Natural(digits []byte) int {
	if len(digits) == 0 || len(digits) > 4 {
		return -1
	}
	n := 0
	for _, c := range digits {
		if c < '0' || c > '9' {
			return -1
		}
		n = n*10 + int(c-'0')
	}
	return n
}

// Link parses "s-t", and reports whether both are below their limits.
func Link(token []byte, sources, targets int) (s, t int, ok bool) {
	dash := bytes.IndexByte(token, '-')
	if dash < 0 {
		return 0, 0, false
	}
	s = Natural(token[:dash])
	t = Natural(token[dash+1:])
	return s, t, 0 <= s && s < sources && 0 <= t && t < targets
}
