package toolkit

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cairn/compile/internal/table"
	"cairn/compile/internal/toolkit/cdec"
	"cairn/compile/internal/toolkit/joshua"
	"cairn/compile/internal/toolkit/moses"
	"cairn/compile/internal/toolkit/travatar"
	"cairn/index/grammar"
	"cairn/index/text"
)

type names []string

func (n *names) Word(s []byte) uint32 {
	if !slices.Contains(*n, string(s)) {
		*n = append(*n, string(s))
	}
	return uint32(slices.Index(*n, string(s)))
}
func (n *names) Label(s []byte) uint32   { return n.Word(s) }
func (n *names) Feature(s []byte) uint32 { return n.Word(s) }

// parse spells a rule in one neutral form.
func parse(d table.Dialect, line string) (string, grammar.Rule, error) {
	var n names
	p := table.Parser{Format: table.Format{Dialect: d, MaxSymbols: table.DefaultMaxSymbols}, Names: &n}
	if err := p.Parse([]byte(line)); err != nil {
		return "", p.Rule, err
	}
	out := []string{n[p.Rule.LHS], "->"}
	for i, s := range slices.Concat(p.Rule.Source, p.Rule.Target) {
		if i == len(p.Rule.Source) {
			out = append(out, "/")
		}
		switch {
		case s == grammar.Close:
			out = append(out, ")")
		case s.Kind() == grammar.Gap && i >= len(p.Rule.Source):
			out = append(out, fmt.Sprint("#", s.ID()))
		default:
			out = append(out, []string{"#", "", "(", ""}[s.Kind()]+n[s.ID()])
		}
	}
	for _, v := range p.Rule.Sparse {
		out = append(out, fmt.Sprint(n[v.Feature], "=", v.Value))
	}
	return fmt.Sprint(strings.Join(out, " "), " ", p.Rule.Dense, p.Rule.Links, p.Count), p.Rule, nil
}

type example struct {
	dialect    table.Dialect
	line, want string
}

func cases() []example {
	return []example{
		{moses.Strings, "[X][NP] de [X][NN] [X] ||| [X][NN] of [X][NP] [NP] ||| 0.5 0.25 ||| 0-2 1-1 2-0 ||| 4 8 2 ||| rev 1 ||| {{Counts 4 8 2}}",
			"NP -> #NP de #NN / #1 of #0 rev=1 [0.5 0.25] [{1 1}] 2"},
		{moses.Strings, "a [ [sic] [] [X] ||| ] [...] [X] ||| 1", "X -> a [ [sic] [] / ] [...] [1] [] 0"},
		{moses.Phrases, "a b ||| [C] ||| 1 ||| 1-0", "X -> a b / [C] [1] [{1 0}] 0"},
		{moses.Trees, "[NP [DT] [NN chat]] ||| [X][X] cat [X] ||| 0.5 ||| 0-0 1-1", "NP -> (NP #DT (NN chat ) ) / #0 cat [0.5] [{1 1}] 0"},
		{joshua.Thrax, "[NP] ||| [NP,2] de [NN,1] ||| [NN,2] of [NP,1] ||| 0.69 Rev=1 1.38 ||| 0-2 1-1", "NP -> #NP de #NN / #1 of #0 Rev=1 [0.69 1.38] [{1 1}] 0"},
		{joshua.Thrax, "[,] ||| [,,1] a|||b ||| [,,1] |||", ", -> #, a|||b / #0 [] [] 0"},
		{joshua.Thrax, "[X] ||| a [sic] ||| ||| 1", "X -> a [sic] [1] [] 0"},
		{joshua.PPDB, "[NP/NN] ||| a [NN,1] ||| [NN,1] ||| p(e|f,LHS)=0.5 p(e|f)=NA ||| 1-0 ||| Equivalence", "NP/NN -> a #NN / #0 p(e|f,LHS)=0.5 [] [] 0"},
		{cdec.Dialect{}, "[np] ||| [np] [a,b] [nn] ||| [2] [sic] [1] ||| 1;A=2 3 A=4", "np -> #np [a,b] #nn / #1 [sic] #0 A=4 PhraseModel_2=3 [1] [] 0"},
		{travatar.Strings, `x0:X """ "|||" x1:A @ X ||| x1:B "of" x0:X @ Y ||| a=b=-1 ||| 3 4 5 ||| 1-0`, `X~Y -> #X " ||| #A~B / #1 of #0 a=b=-1 [] [{2 1}] 3`},
		{travatar.Trees, `NP ( x0:DT NN ( "(" ) ) ||| x0 "cat" @ NP ||| p=1 ||| 1 ||| 0-0`, "NP -> (NP #DT (NN ( ) ) / #0 cat p=1 [] [{1 1}] 1"},
	}
}

func TestParseAndDetect(t *testing.T) {
	for _, c := range cases() {
		if got, _, err := parse(c.dialect, c.line); got != c.want {
			t.Errorf("%s\ngot  %s (%v)\nwant %s", c.line, got, err, c.want)
		}
		if got, _, err := Detect([]text.Line{{Text: []byte(c.line)}}, nil); got != c.dialect {
			t.Errorf("%s\nis taken for %s (%v)", c.line, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range cases() {
		f.Add(c.line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		_, _, _ = Detect([]text.Line{{Text: []byte(line)}}, nil)
		for _, d := range []table.Dialect{moses.Strings, moses.Phrases, moses.Hiero, moses.Trees, joshua.Thrax, joshua.PPDB, cdec.Dialect{}, cdec.Trees{}, travatar.Strings, travatar.Trees} {
			_, r, err := parse(d, line)
			if err != nil {
				continue
			}
			leaves := slices.DeleteFunc(r.Source, func(s grammar.Symbol) bool { return s.Kind() == grammar.Node })
			if grammar.Gap.Count(leaves) != grammar.Gap.Count(r.Target) || slices.ContainsFunc(r.Links, func(l grammar.Link) bool {
				return leaves[l.Source].Kind() != grammar.Word || r.Target[l.Target].Kind() != grammar.Word
			}) {
				t.Fatalf("%s accepts %+v", d, r)
			}
		}
	})
}
