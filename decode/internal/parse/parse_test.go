package parse

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
)

// Package decode tests sentences against brute force. These tests build on that:
// a graph must parse as its paths do, one by one.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(a, b float32) bool { return a == b || math.Abs(float64(a-b)) < 1e-3 }

// randomTable has the words a and b, and the labels X and Y.
func randomTable(r *rand.Rand) string {
	table := "[X] ||| a ||| t ||| -1\n[Y] ||| b ||| t ||| -1\n"
	shapes := strings.Fields("w ww gg ggg wg gw gwg wgw wgg ggw wgwg gwgwg")
	for n := range 25 {
		var source, target []string
		for _, kind := range shapes[r.IntN(len(shapes))] {
			token := string("ab"[r.IntN(2)])
			if kind == 'g' {
				token = fmt.Sprintf("[%c,%d]", "XY"[r.IntN(2)], len(target)+1)
				target = append(target, token)
			}
			source = append(source, token)
		}
		table += fmt.Sprintf("[%c] ||| %s ||| %s t%d ||| %.3f\n", "XY"[r.IntN(2)], strings.Join(source, " "), strings.Join(target, " "), n, -3*r.Float64())
	}
	return table
}

// fixture is a parser of one table.
type fixture struct {
	*Parser
	words []grammar.Symbol // a and b
	input Input
}

func newFixture(t *testing.T, table string, opts compile.Options) *fixture {
	dir := t.TempDir()
	config := "formalism=scfg\ngrammar=rules\nweights=weights\nscfg_max_span_limit=100\n"
	for name, content := range map[string]string{"rules": table, "weights": "PhraseModel_0 1\n", "config": config} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
	}
	_, err := compile.Compile(t.Context(), dir+"/model", []string{dir + "/config"}, opts)
	must(t, err)
	model, err := index.OpenLazily(dir+"/model", 0)
	must(t, err)
	scorer, _, err := model.Scorer(nil)
	must(t, err)
	work := &meter.Meter{}
	set := rules.New(rules.NewConfig(model, scorer, rules.Limits{}, true), work)
	t.Cleanup(func() {
		set.Reader.Close()
		must(t, errors.Join(set.Reader.Err(), model.Close()))
	})
	f := &fixture{Parser: New(set, work)}
	for _, word := range []string{"a", "b"} {
		id, _ := set.Reader.WordID(word)
		f.words = append(f.words, grammar.Word.Of(id))
	}
	set.Reset(f.words)
	return f
}

func (f *fixture) randomArcs(r *rand.Rand) (arcs []lattice.Arc) {
	end := 1 + r.IntN(5)
	for from := range end {
		for i := range 1 + r.IntN(3) {
			to := min(from+1+r.IntN(1+i), end)
			arcs = append(arcs, lattice.Arc{From: int16(from), To: int16(to), Word: f.words[r.IntN(2)], Score: -2 * r.Float32()})
		}
	}
	return arcs
}

// eachPath visits the ways from a vertex to the end, each after the given words and score.
func eachPath(g *lattice.Graph, vertex int, words []grammar.Symbol, score float32, visit func([]grammar.Symbol, float32)) {
	if vertex == g.End() {
		visit(words, score)
	}
	for _, arc := range g.Leaving(vertex) {
		eachPath(g, int(arc.To), append(slices.Clip(words), arc.Word), score+arc.Score, visit)
	}
}

// totals returns the input's best score and its number of derivations.
func (f *fixture) totals() (best float32, count float64) {
	f.Parse(&f.input)
	return float32(f.best.total()), f.Count(&f.input)
}

func (f *fixture) forest(margin float32) *forest.Forest {
	b := forest.Builder{Meter: f.meter}
	b.Build(f.Parse(&f.input), f.set.AddGoal(), forest.Pruning{Margin: margin})
	return &b.Forest
}

// forestTotals is totals from the edges of the whole forest. It checks that each
// edge's arcs and tails make a path over its node's span.
func (f *fixture) forestTotals(t *testing.T) (best float32, count float64) {
	whole := f.forest(float32(math.Inf(1)))
	scores := slices.Repeat([]float32{float32(math.Inf(-1))}, len(whole.Nodes))
	counts := make([]float64, len(whole.Nodes))
	for _, id := range whole.Order {
		node := whole.Nodes[id]
		for edge := node.Edges.From; edge < node.Edges.To; edge++ {
			group := f.set.Groups[whole.Edges[edge].Group]
			score := group.Best + whole.Edges[edge].Score
			ways := float64(group.Rules.Len())
			leadsTo := map[int16]int16{}
			for _, tail := range whole.Tails(edge) {
				score += scores[tail]
				ways *= counts[tail]
				leadsTo[whole.Nodes[tail].Start] = whole.Nodes[tail].End
			}
			for _, arc := range whole.Arcs(edge) {
				leadsTo[f.input.Graph.Arcs[arc].From] = f.input.Graph.Arcs[arc].To
			}
			at := node.Start
			for range len(leadsTo) {
				at = leadsTo[at]
			}
			if at != node.End || !near(score, node.Inside-whole.Edges[edge].Loss) {
				t.Fatalf("%+v has an edge with the parts %v and the score %g", node, leadsTo, score)
			}
			scores[id] = max(scores[id], score)
			counts[id] += ways
		}
	}
	return scores[forest.Goal], counts[forest.Goal]
}

func TestAGraphParsesAsItsPathsDo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, form := range slices.Repeat([]string{"flat", "lnf", "alnf"}, 4) {
		f := newFixture(t, randomTable(r), compile.Options{Form: form})
		for range 15 {
			var graph lattice.Graph
			graph.Set(f.randomArcs(r))
			wantBest := float32(math.Inf(-1))
			wantCount := 0.0
			eachPath(&graph, 0, nil, 0, func(words []grammar.Symbol, score float32) {
				f.input.Graph.SetSentence(words)
				best, count := f.totals()
				wantBest = max(wantBest, best+score)
				wantCount += count
			})
			f.input.Graph.Set(slices.Clone(graph.Arcs))
			if best, count := f.totals(); !near(best, wantBest) || count != wantCount {
				t.Fatalf("%s, %v: the chart has %g and %g, not %g and %g", form, graph.Arcs, best, count, wantBest, wantCount)
			}
			if wantCount == 0 {
				continue
			}
			if best, count := f.forestTotals(t); !near(best, wantBest) || count != wantCount {
				t.Fatalf("%s, %v: the forest has %g and %g, not %g and %g", form, graph.Arcs, best, count, wantBest, wantCount)
			}
		}
	}
}

// The coarse pass hands deficits down without making edges. On the fine chart, it must
// leave the nodes that a forest has.
func TestMaxMarginalsLeaveTheNodesOfTheForest(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, form := range slices.Repeat([]string{"lnf", "alnf"}, 4) {
		f := newFixture(t, randomTable(r), compile.Options{Form: form})
		for range 20 {
			f.input.Graph.Set(f.randomArcs(r))
			margin := 4 * r.Float32()
			f.Parse(&f.input)
			if !f.marginals.compute(f.cky, margin) {
				continue
			}
			nodes := f.forest(margin).Nodes[1:]
			for cell := range f.cky.cell(f.cky.n, 0) {
				for label := range int32(f.cky.labels) {
					want := slices.ContainsFunc(nodes, func(n forest.Node) bool { return n.Cell == cell && n.Label == uint32(label) })
					if f.marginals.survivors.has(cell, label) != want {
						t.Fatalf("%s, margin %g: label %d of cell %d should survive: %t", form, margin, label, cell, want)
					}
				}
			}
		}
	}
}

func TestRepeatedWordsTakeCubicWork(t *testing.T) {
	table := "[X] ||| a ||| t ||| -1\n[X] ||| [X,1] b [X,2] ||| [X,1] [X,2] ||| -1\n" +
		"[X] ||| b [X,1] b [X,2] b [X,3] b [X,4] b [X,5] b [X,6] b ||| [X,1] [X,2] [X,3] [X,4] [X,5] [X,6] ||| -1\n"
	for _, form := range []string{"flat", "lnf", "alnf"} {
		f := newFixture(t, table, compile.Options{Form: form})
		work := func(pairs int) float64 {
			f.input.Graph.SetSentence(append(slices.Repeat(f.words, pairs), f.words[0]))
			f.meter.Work = 0
			f.Parse(&f.input)
			return float64(f.meter.Work)
		}
		// Twice the words would take 64 times the work if each match were kept apart.
		if growth := work(48) / work(24); growth > 12 {
			t.Errorf("%s: twice the words take %.1f times the work", form, growth)
		}
	}
}
