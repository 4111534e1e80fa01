package lattice

import (
	"slices"
	"testing"

	"cairn/index/grammar"
)

func TestAGraphWithAShortCut(t *testing.T) {
	a := grammar.Word.Of(7)
	b := grammar.Word.Of(5)
	var g Graph
	g.SetSentence([]grammar.Symbol{b, b, b, b, b, b, b}) // which must leave no trace
	g.Set([]Arc{{0, 3, a, 0}, {0, 1, a, 0}, {1, 2, b, 0}, {2, 3, b, 0}, {3, 4, a, 0}, {4, 5, b, 0}})
	if g.End() != 5 || !slices.Equal(g.Words(), []grammar.Symbol{b, a}) {
		t.Errorf("the end is %d, and the words are %v", g.End(), g.Words())
	}
	if got := g.With(a); !slices.Equal(got, []int32{1, 0, 4}) || g.With(grammar.Word.Of(6)) != nil {
		t.Errorf("the arcs with a are %v", got)
	}
	if len(g.Leaving(0)) != 2 || len(g.Leaving(5)) != 0 {
		t.Errorf("%v leave the start, and %v the end", g.Leaving(0), g.Leaving(5))
	}
	for _, c := range []struct{ start, arcs, want int }{{0, 1, 3}, {0, 2, 4}, {0, 3, 5}, {1, 1, 2}, {1, 3, 4}, {4, 9, 5}, {5, 1, 5}} {
		if got := g.Furthest(c.start, c.arcs); got != c.want {
			t.Errorf("%d arcs from %d reach %d, not %d", c.arcs, c.start, got, c.want)
		}
	}
}
