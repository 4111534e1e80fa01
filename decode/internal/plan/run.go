package plan

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"cairn/decode/internal/forced"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/request"
	"cairn/decode/internal/rules"
	"cairn/decode/internal/search"
	"cairn/index"
)

// MaxScore leaves float32 room for the sums that a search makes.
const MaxScore = 1e30

var errOverflow = errors.New("its score overflows; scale the features or weights down")

// Want says which derivations are wanted.
type Want struct {
	NBest    int
	Distinct bool
}

// Work measures the passes of one sentence. See decode.Stats.
type Work struct {
	Hypernodes, Hyperedges, Generated, Kept int
	Coarse, Parse, Forest, Search           time.Duration
}

// Runner carries out a plan for one sentence at a time, and reuses its memory. Its parts
// are in the order in which a sentence passes through them.
type Runner struct {
	// Work is for the last call of Derivations.
	Work Work

	plan    *Plan `measure:"no"`
	meter   *meter.Meter
	request *request.State
	rules   *rules.Set
	parser  *parse.Parser
	// first builds the source's forest. For forced decoding and rederiving, forced finds the derivations
	// of one given translation in that forest, and second builds a forest of them.
	first  forest.Builder
	forced forced.Chart
	second forest.Builder
	own    forced.Target // the search's own translation; see rederive.go
	// forest is the builder that was used last.
	forest *forest.Builder `measure:"no"`
	search search.Search
	cube   search.Cube // for exact search, for searchString, and as auto's last resort
	graph  *search.Graph
}

// NewRunner returns a runner for whichever request is loaded into state and set.
func NewRunner(plan *Plan, state *request.State, set *rules.Set, m *meter.Meter) *Runner {
	r := &Runner{plan: plan, meter: m, request: state, rules: set, parser: parse.New(set, m)}
	r.first.Meter = m
	r.own.Meter = m
	r.second.Meter = m
	var models []index.WeightedLM
	r.search = &r.cube
	if plan.usesLMs {
		models = plan.rules.Scorer.Private().LMs
	}
	if !plan.isExact() {
		r.search = plan.policy.newSearch()
	}
	if len(plan.rules.WordPairs) > 0 {
		r.first.Place = state.Place
	}
	r.graph = search.NewGraph(set, lm.New(models), m)
	return r
}

// Forest returns the forest that the last derivations refer to.
func (r *Runner) Forest() *forest.Forest { return &r.forest.Forest }

// Effort returns search.Graph.Work, for all sentences so far.
func (r *Runner) Effort() int { return r.graph.Work }

// Count returns the number of the sentence's derivations.
func (r *Runner) Count() float64 {
	if r.request.Empty() {
		return 0
	}
	if r.request.Target != nil {
		if !r.intersect() {
			return 0
		}
		return r.forced.Count()
	}
	return r.parser.Count(&r.request.Input)
}

// timed adds the time that step takes to a phase's total.
func timed(phase *time.Duration, step func()) {
	start := time.Now()
	step()
	*phase += time.Since(start)
}

// derivable is a chart, and the builder that makes its forests.
type derivable struct {
	forest.Chart
	builder *forest.Builder
}

// intersection returns the chart of a given translation's derivations. The chart reads the first forest, and so
// needs a builder of its own.
func (r *Runner) intersection() derivable { return derivable{&r.forced, &r.second} }

// Derivations returns the best derivations of the sentence, or none if it has no parse. An error
// is the input's fault.
func (r *Runner) Derivations(want Want) ([]search.Scored, error) {
	r.Work = Work{}
	chart, ok := r.chart(want)
	var roots []forest.Item
	if ok {
		roots = chart.Roots()
	}
	switch {
	case len(roots) == 0 && r.request.Target != nil:
		return nil, r.unreachable()
	case len(roots) == 0 && r.Count() > 0: // to a parser, a score of -Inf is no derivation
		return nil, errOverflow
	case len(roots) == 0:
		return nil, nil
	case slices.ContainsFunc(roots, func(root forest.Item) bool { return !(root.Inside < MaxScore) }):
		return nil, errOverflow
	case r.request.Target != nil && r.request.Forced.IsString():
		return r.searchString(chart, want), nil
	case r.plan.isExact():
		return r.searchExactly(chart, want), nil
	}
	found := r.searchWithLM(chart, want)
	if len(found) == 1 && r.plan.Rederives && want.NBest == 1 && r.request.Target == nil {
		found[0] = r.rederive(found[0], chart.Labels())
	}
	return found, nil
}

// chart returns the chart that has the derivations to choose from. It may report false if there are none.
func (r *Runner) chart(want Want) (chart derivable, ok bool) {
	switch {
	case r.request.Empty():
		return derivable{}, false
	case r.request.Target == nil:
		return derivable{r.parse(want), &r.first}, true
	case r.intersect():
		return r.intersection(), true
	}
	return derivable{}, false
}

// intersect finds the derivations of the target. It reports false if the source has no
// parse with the rules that the target admits.
func (r *Runner) intersect() bool {
	var chart forest.Chart
	timed(&r.Work.Parse, func() { chart = r.parser.Parse(&r.request.Input) })
	if len(chart.Roots()) == 0 {
		return false
	}
	timed(&r.Work.Forest, func() {
		r.first.Build(chart, r.rules.AddGoal(), forest.Pruning{Margin: infinity()})
		r.forced.Intersect(r.rules, &r.first.Forest, chart.Labels(), &r.request.Forced)
	})
	return true
}

func (r *Runner) unreachable() error {
	remedy := ""
	if slices.ContainsFunc(r.rules.Tables, func(t rules.Table) bool { return t.Limit > 0 && !t.Glue }) {
		remedy = " within the table limit (--table-limit 0 lifts it)"
	}
	return fmt.Errorf("the target is unreachable: no derivation gives it%s", remedy)
}

// searchString finds the n best derivations of one string. Each node then has one
// translation, and so one hypothesis: nothing is left to search, or to prune.
func (r *Runner) searchString(chart derivable, want Want) []search.Scored {
	if want.Distinct {
		want.NBest = 1
	}
	pruning := forest.Pruning{Cap: want.NBest}
	if want.NBest > 1 {
		pruning.Margin = infinity()
	}
	r.buildForest(chart, pruning)
	return r.searchForest(&r.cube, search.Options{Margin: infinity()}, want)
}

// parse runs the inside pass, after a coarse pass where that is wanted. The coarse
// grammar may mislead, so that what survives it has no parse. It then gets a wider
// margin, and in the end is done without.
func (r *Runner) parse(want Want) (chart forest.Chart) {
	in := &r.request.Input
	margin := r.plan.coarseMargin(want, r.request.Length())
	if in.Guards != nil { // the coarse grammar knows nothing of source labels
		margin = infinity()
	}
	for try := 0; try < coarseTries && margin < infinity(); try++ {
		var parsed bool
		timed(&r.Work.Coarse, func() { parsed = r.parser.ParseCoarse(in, margin) })
		if !parsed {
			break
		}
		timed(&r.Work.Parse, func() { chart = r.parser.ParsePruned(in) })
		if len(chart.Roots()) > 0 {
			return chart
		}
		margin *= coarseWidening
	}
	timed(&r.Work.Parse, func() { chart = r.parser.Parse(in) })
	return chart
}

func (r *Runner) buildForest(chart derivable, pruning forest.Pruning) {
	r.forest = chart.builder
	timed(&r.Work.Forest, func() { r.forest.Build(chart.Chart, r.rules.AddGoal(), pruning) })
	r.Work.Hypernodes = len(r.forest.Nodes)
	r.Work.Hyperedges = len(r.forest.Edges)
}

func (r *Runner) searchForest(algorithm search.Search, opts search.Options, want Want) (found []search.Scored) {
	opts.KBest = want.NBest
	r.meter.Charged = 0 // any earlier list is garbage now
	timed(&r.Work.Search, func() {
		r.graph.Fill(algorithm, &r.forest.Forest, opts)
		found = r.graph.KBest(want.NBest, want.Distinct)
	})
	r.Work.Generated = r.graph.Generated
	r.Work.Kept = r.graph.Kept
	return found
}

// spread returns how far the last of some derivations is below the first.
func spread(found []search.Scored) float32 { return found[0].Score - found[len(found)-1].Score }

// tolerance bounds the rounding error in a sum of float32 scores.
func tolerance(score float32) float32 { return 1e-4 + 1e-6*max(score, -score) }

// searchExactly finds the n best derivations without a language model. No cell needs
// more than n edges for them. Distinct strings may need more, so for such a list the cap
// is raised until the list lies within the forest's margin, where nothing is missing.
func (r *Runner) searchExactly(chart derivable, want Want) []search.Scored {
	n := want.NBest
	pruning := forest.Pruning{Cap: n, Shrink: true}
	if n > 1 {
		pruning.Margin = infinity()
	}
	for {
		r.buildForest(chart, pruning)
		complete := r.forest.Margin + tolerance(r.forest.Nodes[forest.Goal].Inside)
		found := r.searchForest(r.search, search.Options{Margin: complete}, want)
		if n == 1 || !want.Distinct || complete == infinity() || len(found) == n && spread(found) <= complete {
			return found
		}
		pruning.Cap *= 4
	}
}

// searchWithLM searches, and where the margin is the decoder's own choice and proves
// too narrow, searches again.
func (r *Runner) searchWithLM(chart derivable, want Want) []search.Scored {
	pruning := r.plan.pruning()
	opts := r.plan.searchOptions()
	mayWiden := r.plan.opts.Margin == 0
	for widened := 0; ; widened++ {
		opts.Margin = pruning.Margin
		algorithm := r.search
		if widened > widenings && r.plan.policy.isGuided {
			algorithm = &r.cube // which drops nothing within the pop limit
		}
		r.buildForest(chart, pruning)
		found := r.searchForest(algorithm, opts, want)
		switch {
		case !mayWiden || pruning.Margin == infinity():
			return found
		case len(found) < want.NBest || r.plan.tooCheap(r.Work, r.request.Length(), want.NBest):
			pruning.Margin *= widening
			if widened == widenings {
				pruning.Margin = infinity()
			}
		case spread(found) > pruning.Margin/2:
			// The list's last entries need as much room as its first had.
			pruning.Margin = r.plan.usualMargin() + spread(found)
			mayWiden = false
		default:
			return found
		}
	}
}
