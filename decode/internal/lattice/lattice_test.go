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
	g.Set([]Arc{{0, 3, a, 0, 0}, {0, 1, a, 0, 0}, {1, 2, b, 0, 0}, {2, 3, b, 0, 0}, {3, 4, a, 0, 0}, {4, 5, b, 0, 1}})
	if g.End() != 5 || g.Longest() != 6 || !slices.Equal(g.words, []grammar.Symbol{b, a}) {
		t.Errorf("the end is %d, and the words are %v", g.End(), g.words)
	}
	if got := g.With(a); !slices.Equal(got, []ArcID{1, 0, 4}) || g.With(grammar.Word.Of(6)) != nil {
		t.Errorf("the arcs with a are %v", got)
	}
	if len(g.Leaving(0)) != 2 || len(g.Leaving(5)) != 0 {
		t.Errorf("%v leave the start, and %v the end", g.Leaving(0), g.Leaving(5))
	}
	for _, c := range []struct {
		start, limit int
		want         []int
	}{{0, 1, []int{0, 1, 2, 1}}, {0, 3, []int{0, 1, 2, 1, 2}}, {0, 4, []int{0, 1, 2, 1, 2, 4}}, {1, 1, []int{0, 1}}, {5, 1, []int{0}}} {
		if got := g.Distances(c.start, c.limit); !slices.Equal(got, c.want) {
			t.Errorf("from %d, within %d: got %v, want %v", c.start, c.limit, got, c.want)
		}
	}
}
