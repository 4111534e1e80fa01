package decode_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

// graph is a lattice, as the arcs that leave each node.
type graph [][]arc

type arc struct {
	word  string
	to    int
	score float64
}

const weightArc = 0.7

func randomGraph(r *rand.Rand, words []string) graph {
	g := make(graph, 1+r.IntN(4))
	for from := range g {
		for i := range 1 + r.IntN(2) {
			g[from] = append(g[from], arc{pick(r, words), min(from+1+r.IntN(1+2*i), len(g)), value(r, -2, 0)})
		}
	}
	return g
}

func (g graph) plf() string {
	out := "("
	for from, arcs := range g {
		out += "("
		for _, a := range arcs {
			out += fmt.Sprintf("('%s',%g,%d),", a.word, a.score, a.to-from)
		}
		out += "),"
	}
	return out + ")"
}

// paths returns the ways from a node to the end, each with its weighted score.
func (g graph) paths(from int) (all []candidate) {
	if from == len(g) {
		return []candidate{{}}
	}
	for _, a := range g[from] {
		for _, rest := range g.paths(a.to) {
			words := slices.DeleteFunc(slices.Concat([]string{a.word}, rest.words), func(word string) bool { return word == "*EPS*" })
			all = append(all, candidate{words, weightArc*a.score + rest.score})
		}
	}
	return all
}

// overPaths returns the derivations of all paths, best first, or nil if there are too many.
func (g graph) overPaths(derive func(words []string) []candidate) (all []candidate) {
	for _, path := range g.paths(0) {
		found := derive(path.words)
		if found == nil {
			return nil
		}
		for _, c := range found {
			all = append(all, candidate{c.words, c.score + path.score})
		}
	}
	return rank(all, nil, false)
}

func toolkitOf(seed int) string { return []string{"cdec", "joshua", "travatar", "moses"}[seed%4] }
func formOf(seed int) string    { return []string{"flat", "lnf", "alnf"}[seed%3] }

func latticeOptions(toolkit string) decode.Options {
	feature := "LatticeCost_0"
	if toolkit == "joshua" {
		feature = "SourcePath"
	}
	return decode.Options{Input: "lattice", Weights: []decode.Feature{{Name: feature, Values: []float64{weightArc}}}}
}

func TestALatticeEqualsItsPaths(t *testing.T) {
	for seed := range seeds(48) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(seed), 7))
			s := randomSystem(r, toolkitOf(seed))
			s.span = 10 // a lower limit would differ, as it applies to the shortest path
			var cases []stringCase
			for len(cases) < 4 {
				g := randomGraph(r, []string{"a", "a", "a", "b", "b", "q", "*EPS*"})
				if slices.ContainsFunc(g.paths(0), func(c candidate) bool { return len(c.words) == 0 }) {
					continue
				}
				c := stringCase{sentence: g.plf()}
				c.withoutLM = g.overPaths(func(words []string) []candidate { return s.translate(words, false) })
				c.withLM = g.overPaths(func(words []string) []candidate { return s.translate(words, true) })
				if c.withLM != nil {
					cases = append(cases, c)
				}
			}
			checkModel(t, formOf(seed), compileFiles(t, s.files(), compile.Options{Form: formOf(seed)}), cases, latticeOptions(s.toolkit))
		})
	}
}

// With the limit 2, a rule or gap may reach from node 0 to node 5, by the short cut d. It may
// not reach node 3, although that comes before.
func TestASpanLimitAppliesToTheShortestPath(t *testing.T) {
	const lattice = "((('a',0,1),('d',-9,4)),(('a',0,1),),(('a',0,1),),(('b',0,1),),(('c',0,1),),)"
	plain := []rule{{"X", []string{"a"}, []string{"u"}, -1, 0}, {"X", []string{"b"}, []string{"v"}, -1, 0}}
	for toolkit, rules := range map[string][]rule{
		"cdec": {{"X", strings.Fields("a a a"), []string{"long"}, 9, 0}, {"X", strings.Fields("X a a"), []string{"0", "long"}, 9, 0},
			{"X", strings.Fields("a X a b c"), []string{"0", "whole"}, -1, 0}},
		"travatar": {{"A", strings.Fields("a a a"), []string{"long"}, 9, 0}, {"X", strings.Fields("A b"), []string{"0"}, 9, 0},
			{"B", strings.Fields("a a a b"), []string{"u"}, 0, 0}, {"X", strings.Fields("B c"), []string{"0", "whole"}, -1, 0}},
	} {
		for _, form := range []string{"flat", "lnf", "alnf"} {
			s := system{toolkit: toolkit, span: 2, rules: append(rules, plain...)}
			d := open(t, compileFiles(t, s.files(), compile.Options{Form: form}), latticeOptions(toolkit))
			all := nbest(t, d, lattice, 100)
			if all[0].Text != "u whole" || slices.ContainsFunc(all, func(c decode.Translation) bool { return strings.Contains(c.Text, "long") }) {
				t.Errorf("%s, %s: got %+v", toolkit, form, all)
			}
			countAgrees(t.Context(), t, form, d, lattice, len(all))
		}
	}
}

func TestResultsNameTheirPath(t *testing.T) {
	model := compileFiles(t, map[string]string{
		"rules":   "[X] ||| ein [X] ||| a [1] ||| F=1 ||| 0-0\n[X] ||| haus ||| house ||| F=1 ||| 0-0\n",
		"weights": "F 1\nLatticeCost_0 1\nOwn 2\n",
		"config":  "formalism=scfg\ngrammar=rules\nweights=weights\n",
	}, compile.Options{})
	d := open(t, model, decode.Options{})
	r, err := d.NBest(t.Context(), "((('ein',-3,1),('haus',{'Own':1,'Idle':1},2)),(('haus',-1,1),),)", 2, false)
	must(t, err)
	first := r.Translations[0]
	second := r.Translations[1]
	if !slices.Equal(r.Source, []string{"haus"}) || !slices.Equal(first.Source, r.Source) || first.Score != 3 || first.Derivation.End != 1 {
		t.Errorf("the best is %+v", first)
	}
	if !slices.Equal(second.Source, []string{"ein", "haus"}) || second.Score != -2 || !reflect.DeepEqual(second.Alignment, [][2]int{{0, 0}, {1, 1}}) {
		t.Errorf("the second is %+v", second)
	}
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "Idle has no weight") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
	r, err = d.Translate(t.Context(), "((('x',-3,1),('y',-1,1)),(('z',0,1),),)")
	must(t, err)
	if !r.NoParse || r.Translations[0].Text != "y z" {
		t.Errorf("with no parse, got %+v", r)
	}
	for input, want := range map[string]string{"lattice": "", "forest": "a forest is expected", "tree": "no label"} {
		_, err := open(t, model, decode.Options{Input: input}).Translate(t.Context(), "((('haus',0,1),),)")
		if (err == nil) != (want == "") || err != nil && !errors.Is(err, decode.ErrInput) {
			t.Errorf("as a %s, got %v", input, err)
		}
	}
	if got := best(t, open(t, model, decode.Options{Input: "text"}), "((('haus',0,1),),)"); got.Derivation != nil {
		t.Errorf("as text, got %+v", got)
	}
}

func TestEmptyArcsCannotMultiplyWithoutBound(t *testing.T) {
	d := open(t, format2+"/flat", decode.Options{Input: "lattice"})
	_, err := d.Translate(t.Context(), "("+strings.Repeat("(('*EPS*',1),('*EPS*',1),('der',1)),", 60)+")")
	if !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), "--max-arcs") {
		t.Errorf("got %v", err)
	}
}
