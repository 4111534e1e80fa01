package search

import (
	"errors"
	"math"
	"strings"
	"testing"

	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/request"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/input"
)

func unlimited() Options { return Options{Margin: float32(math.Inf(1)), Unit: 1, KBest: 1} }

// example returns an empty graph, and the whole forest of a sentence of the German example.
func example(t *testing.T) (*Graph, *forest.Forest) {
	model, err := index.OpenLazily("../../testdata/format-2/flat", 0)
	if err != nil {
		t.Fatal(err)
	}
	scorer, _, err := model.Scorer(nil)
	if err != nil {
		t.Fatal(err)
	}
	work := &meter.Meter{}
	set := rules.New(rules.NewConfig(model, scorer, rules.Limits{}, false), work)
	t.Cleanup(func() {
		set.Reader.Close()
		if err := errors.Join(set.Reader.Err(), model.Close()); err != nil {
			t.Error(err)
		}
	})
	sentence := request.New(set, work)
	if err := sentence.Load(request.Request{Sentence: input.Sentence{Words: strings.Fields("der alte mann sitzt auf einer bank im park .")}}); err != nil {
		t.Fatal(err)
	}
	builder := forest.Builder{Meter: work}
	chart := parse.New(set, work).Parse(&sentence.Input)
	builder.Build(chart, set.AddGoal(), forest.Pruning{Margin: unlimited().Margin})
	return NewGraph(set, lm.New(scorer.Private().LMs), work), &builder.Forest
}

func bottomUpSearches() []Search { return []Search{&Cube{}, &Group{}, &Guided{}, &Grow{}} }

func TestWithoutLimitsEverySearchGivesTheSameList(t *testing.T) {
	g, f := example(t)
	opts := unlimited()
	opts.KBest = 30
	var want []Scored
	for _, s := range bottomUpSearches() {
		g.Fill(s, f, opts)
		got := g.KBest(opts.KBest, false)
		if want == nil {
			want = got
		}
		// The fixture's transcript has the best score.
		if len(got) != opts.KBest || math.Abs(float64(got[0].Score)+3.765) > 1e-3 {
			t.Fatalf("%T found %v", s, got)
		}
		for rank := range got {
			if math.Abs(float64(got[rank].Score-want[rank].Score)) > 1e-4 {
				t.Errorf("%T has %g at rank %d, and cube pruning %g", s, got[rank].Score, rank, want[rank].Score)
			}
		}
	}
}

func TestCubePruningPopsNoMoreThanItsLimit(t *testing.T) {
	g, f := example(t)
	opts := unlimited()
	opts.PopLimit = 3
	s := &Cube{}
	g.Fill(s, f, opts)
	for node, list := range s.lists {
		if list.Empty() || list.Len() > opts.PopLimit {
			t.Errorf("node %d has %d hypotheses", node, list.Len())
		}
	}
	if g.Generated > opts.PopLimit*len(f.Nodes) {
		t.Errorf("%d nodes made %d derivations", len(f.Nodes), g.Generated)
	}
}

func TestASearchMayFindNothing(t *testing.T) {
	g, f := example(t)
	for node := range f.Nodes {
		if n := &f.Nodes[node]; n.Start == 0 && n.End == 1 { // the sentence marker, which every derivation needs
			n.Edges.To = n.Edges.From
		}
	}
	for _, s := range bottomUpSearches() {
		g.Fill(s, f, unlimited())
		if found := g.KBest(1, false); len(found) != 0 {
			t.Errorf("%T found %v", s, found)
		}
	}
}

func TestTheSoftBeamHalvesWithEachUnitOfDeficit(t *testing.T) {
	s := Grow{Graph: &Graph{opts: Options{PopLimit: 200, Margin: 20}}}
	for deficit, want := range map[float32]int{0: 200, 1: 100, 3: 25, 15: 1} {
		if got := s.beamOf(&forest.Node{Deficit: deficit}); got != want {
			t.Errorf("the deficit %g has the beam %d, not %d", deficit, got, want)
		}
	}
}
