package decode

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"cairn/decode/internal/forest"
	"cairn/decode/internal/search"
)

// Max-marginal margins, in LM units. A rule's LM estimate knows nothing of its
// neighbours, so the best derivation may look some units worse than it is.
const (
	// baseMargin suits pop limits up to 1000; above, it grows with that power of the limit.
	baseMargin   = 6.5
	marginGrowth = 0.12
	// minCap is the fewest edges that a span keeps. Which are best is known only
	// once the LM has seen their first corners.
	minCap = 100
	// coarseShare scales the margin for the coarse pass.
	coarseShare = 0.7
	// minCoarseWords is the length below which a coarse pass costs more than it saves.
	minCoarseWords = 12
	// A search that made fewer than minEffort times the pop limit in derivations
	// per word is so cheap that it is run again with a wider margin.
	minEffort = 0.4
	// A margin is widened by this factor, that many times, before it is dropped.
	widening  = 1.5
	widenings = 3
)

// maxScore leaves float32 room for the sums that a search makes.
const maxScore = 1e30

func infinity() float32 { return float32(math.Inf(1)) }

// timed adds the time that step takes to a phase's total.
func timed(phase *time.Duration, step func()) {
	start := time.Now()
	step()
	*phase += time.Since(start)
}

// margin returns the max-marginal threshold that suits the pop limit.
func (w *worker) margin() float32 {
	if w.popLimit == 0 {
		return infinity()
	}
	return w.unit * float32(baseMargin*math.Pow(max(float64(w.popLimit)/1000, 1), marginGrowth))
}

// derivations returns up to n derivations of the sentence, or none if it has no parse.
func (w *worker) derivations(n int, distinct bool) ([]search.Scored, error) {
	if w.empty() {
		return nil, nil
	}
	var c forest.Chart
	if margin := w.coarseMargin(n); margin < infinity() {
		c = w.coarseToFine(margin)
	}
	if c == nil {
		timed(&w.stats.Parse, func() { c = w.viterbi.parse(w) })
	}
	switch {
	case len(c.Roots()) == 0:
		return nil, nil
	case slices.ContainsFunc(c.Roots(), func(root forest.Item) bool { return !(root.Inside < maxScore) }):
		return nil, fmt.Errorf("%w: its score overflows; scale the features or weights down", ErrInput)
	case w.exact():
		return w.searchExactly(c, n, distinct), nil
	}
	return w.searchWithLM(c, n, distinct), nil
}

// coarseMargin returns the threshold of the coarse pass, or infinity for none.
// Unless asked for, the pass runs only where it pays and pruning is expected.
func (w *worker) coarseMargin(n int) float32 {
	switch {
	case len(w.model.Coarse) == 0 || w.opts.NoLM:
		return infinity()
	case w.opts.CoarseMargin > 0:
		return float32(w.opts.CoarseMargin)
	case n > 1 || w.unit == 0 || w.stats.Words < minCoarseWords || w.opts.Search != "auto" && w.opts.Search != "grow":
		return infinity()
	}
	return coarseShare * cmp.Or(float32(w.opts.Margin), w.margin())
}

// coarseToFine parses with the coarse grammar first, and returns the chart of a
// fine pass over what survived. If that has no parse it widens the margin, and
// in the end returns nil to ask for a pass without pruning.
func (w *worker) coarseToFine(margin float32) forest.Chart {
	parser := w.viterbi.normal(w)
	for try := 0; try < 2; try, margin = try+1, 4*margin {
		parsed := false
		timed(&w.stats.Coarse, func() {
			parser.ParseCoarse(w.sentence)
			if parsed = len(parser.Roots()) > 0; parsed {
				w.survivors.Set(parser, &w.forest, margin)
			}
		})
		if !parsed {
			break
		}
		if timed(&w.stats.Parse, func() { parser.ParsePruned(w.sentence, &w.survivors) }); len(parser.Roots()) > 0 {
			return parser
		}
	}
	return nil
}

// pass builds a forest, searches it and extracts the best derivations.
func (w *worker) pass(c forest.Chart, pruning forest.Pruning, run func(*forest.Forest, search.Options), opts search.Options, distinct bool) (out []search.Scored) {
	timed(&w.stats.Forest, func() { w.forest.Build(c, len(w.model.Labels), w.rules.AddGoal(), pruning) })
	if pruning.Shrink {
		opts.Margin = w.forest.Margin + tolerance(w.forest.Nodes[forest.Goal].Inside)
	}
	timed(&w.stats.Search, func() {
		run(&w.forest.Forest, opts)
		out = w.searcher.KBest(opts.KBest, distinct)
	})
	w.stats.Hypernodes, w.stats.Hyperedges = len(w.forest.Nodes), len(w.forest.Edges)
	w.stats.Generated, w.stats.Kept = w.searcher.Generated, w.searcher.Kept
	return out
}

// tolerance bounds the rounding error in a sum of float32 scores.
func tolerance(score float32) float32 { return 1e-4 + 1e-6*max(score, -score) }

// searchExactly finds the n best derivations without a language model. No cell
// needs more than n edges for them, but repeated strings may take more.
func (w *worker) searchExactly(c forest.Chart, n int, distinct bool) []search.Scored {
	pruning := forest.Pruning{Cap: n, Shrink: true}
	if n > 1 {
		pruning.Margin = infinity()
	}
	for ; ; pruning.Cap *= 4 {
		out := w.pass(c, pruning, w.searcher.Cube, search.Options{KBest: n}, distinct)
		bound := w.forest.Margin + tolerance(out[0].Score)
		if n == 1 || !distinct || bound == infinity() || len(out) == n && out[0].Score-out[n-1].Score <= bound {
			return out
		}
	}
}

func (w *worker) searchWithLM(c forest.Chart, n int, distinct bool) []search.Scored {
	opts := search.Options{
		PopLimit: w.popLimit, SkipRecombined: w.opts.SkipRecombined, ByTranslation: w.opts.Recombine == "translation",
		Unit: w.unit, KBest: n,
	}
	pruning := forest.Pruning{Margin: w.margin(), Cap: w.popLimit}
	if w.popLimit > 0 {
		pruning.Cap = max(w.popLimit, minCap)
	}
	run, adapt := w.searcher.Cube, w.opts.Margin == 0
	switch w.opts.Search {
	case "cube", "group":
		if opts.PerSpan, pruning.Margin = w.model.Spec.PopsPerSpan, infinity(); w.opts.Search == "group" {
			run = w.searcher.Group
		}
	case "grow":
		run = w.searcher.Grow
	case "incremental":
		run, pruning.Cap = w.searcher.Incremental, 0
	default:
		run = w.searcher.Guided
	}
	if !adapt {
		pruning.Margin = float32(w.opts.Margin)
	}
	for try := 0; ; try++ {
		opts.Margin = pruning.Margin
		out := w.pass(c, pruning, run, opts, distinct)
		spread := out[0].Score - out[len(out)-1].Score
		switch {
		case !adapt || pruning.Margin == infinity():
			return out
		case len(out) < n || w.opts.Search == "auto" && float64(w.searcher.Generated) < minEffort*float64(w.popLimit*w.stats.Words):
			if pruning.Margin *= widening; try == widenings {
				pruning.Margin = infinity()
			}
		case spread > pruning.Margin/2:
			pruning.Margin, adapt = w.margin()+spread, false
		default:
			return out
		}
	}
}
