package input

import (
	"testing"

	"cairn/index/grammar"
)

func latticeSpec(name string) *grammar.Input {
	if name == "joshua" {
		return &grammar.Input{Format: grammar.Lattices, LatticeFeature: "P"}
	}
	return &grammar.Input{Format: grammar.Lattices}
}

func latticeCases() []markupCase {
	return []markupCase{
		{"cdec", "((('a',-0.5,2e+1,1),('b',2),),(('c',{'N':1, 'M':2,},1)))", "a{0 1 [{LatticeCost_0 -0.5} {LatticeCost_1 20}]} b{0 2 []} c{1 2 [{N 1} {M 2}]}"},
		{"cdec", ` ( ( ( 'l\'' , 1 ) , ) , ( ("it's", 1), ), ((',',1),),(('\\',1),),)`, `l'{0 1 []} it's{1 2 []} ,{2 3 []} \{3 4 []}`},
		{"joshua", `((('l'',1,1),),(('\',2,1),),)`, `l'{0 1 [{P 1}]} \{1 2 [{P 2}]}`},
		{"cdec", "((('a',1),('b',2),),(),(('c',1),),)", "b{0 2 []} c{2 3 []}"},
		{"cdec", "()", ""},
		{"cdec", "", ""},
		{"joshua", "((('a',1,2,1),),)", "!takes one"},
		{"cdec", "a b", "!at byte 1"},
		{"cdec", "((('a',1),)", "!the line ends"},
		{"cdec", "((('a',1),),) b", "!follows its last bracket"},
		{"cdec", "((('a',0.5,0),),)", "!no cycle"},
		{"cdec", "((('a',1),),(('b',-1),),)", "!no cycle"},
		{"cdec", "((('a',1.5),),)", "!not a distance"},
		{"cdec", "((('a',1e30),),)", "!not a distance"},
		{"cdec", "((('a',2),),)", "!its last node is 1"},
		{"cdec", "((('a',1),),(),)", "!no path"},
		{"cdec", "((('a',nan,1),),)", "!not a finite number"},
		{"cdec", "((('a b',1),),)", "!not one word"},
		{"cdec", "((('',1),),)", "!not one word"},
		{"cdec", "((('a,1),),)", "!no closing quote"},
		{"cdec", "(((),),)", "!needs a word and a distance"},
		{"cdec", "((('a',1),('a',1),('a',1),('a',1),('a',1),('a',1),('a',1),),)", "!more than 6 arcs"},
		{"cdec", "((('a',1),('b',5),),(('a',1),),(('a',1),),(('a',1),),(('a',1),),)", "!has 5 words"},
	}
}

func TestLattices(t *testing.T) {
	for _, c := range latticeCases() {
		c.check(t, latticeSpec(c.spec), Limits{Words: 4, Arcs: 6})
	}
}

// FuzzLattice checks what the decoder relies on: arcs lead forwards, and each lies on a whole path.
func FuzzLattice(f *testing.F) {
	for _, c := range latticeCases() {
		f.Add(c.line, c.spec)
	}
	f.Fuzz(func(t *testing.T, line, spec string) {
		s, err := Read(line, latticeSpec(spec), Limits{Words: 50, Arcs: 200})
		if err != nil {
			return
		}
		reached := map[int]bool{0: true}
		left := map[int]bool{}
		for i, arc := range s.Arcs {
			if arc.To <= arc.From || !reached[arc.From] || s.Words[i] == "" {
				t.Fatalf("%q has the arc %v", s.Words[i], arc)
			}
			reached[arc.To] = true
			left[arc.From] = true
		}
		if len(reached) != len(left)+1 || len(s.Arcs) != len(s.Words) {
			t.Fatalf("the arcs %v do not end at one node", s.Arcs)
		}
	})
}
