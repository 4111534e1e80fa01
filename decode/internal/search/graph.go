// Package search finds a forest's best derivations under the language model.
// Every algorithm builds the same graph of hypotheses with the same scorer, and
// one k-best extractor reads it.
package search

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Options configures one search.
type Options struct {
	// PopLimit is the most derivations generated for a node, or with PerSpan, for
	// all the nodes of a span together. It is Incremental's beam. 0 means no limit.
	PopLimit int
	PerSpan  bool
	// SkipRecombined keeps recombined derivations from counting towards PopLimit.
	SkipRecombined bool
	// ByTranslation recombines only derivations with the same words, instead of
	// all those with the same LM state (Huck et al. 2013, §4).
	ByTranslation bool
	// Margin ends a node's search at derivations that are this far, less the
	// node's deficit, below its best.
	Margin float32
	// Unit is the score of one power of ten in the LM, which gives the scale of
	// what the LM can change.
	Unit float32
	// KBest is how many derivations will be asked for.
	KBest int
}

// hypothesis is a class of recombined derivations.
type hypothesis struct {
	score float32
	state lm.State
	arc   int32 // the first of a list
}

// arc is one way to build a hypothesis: a rule of an edge over other hypotheses.
type arc struct {
	edge, rule int32
	tails      int32 // offset in Searcher.tails
	next       int32
	// local is the arc's score without that of its tails.
	local float32
}

const none = -1

// Searcher holds one worker's search memory.
type Searcher struct {
	// Generated and Kept count the last search's derivations before and after recombination.
	Generated, Kept int

	rules  *rules.Set
	lm     *lm.Machine
	meter  *meter.Meter
	forest *forest.Forest
	opts   Options

	hypotheses []hypothesis
	yields     []yield // by hypothesis, only if ByTranslation
	arcs       []arc
	tails      []int32
	classes    arena.Table
	goal       int32
	// linear says that the graph is Incremental's, in which an arc's one tail is
	// the hypothesis that it extends.
	linear bool

	bottomUp
	cubes
	guiding
	groups
	growing
	incremental
}

// New returns a searcher.
func New(set *rules.Set, machine *lm.Machine, m *meter.Meter) *Searcher {
	return &Searcher{rules: set, lm: machine, meter: m}
}

func (s *Searcher) reset(f *forest.Forest, opts Options) {
	s.forest, s.opts, s.linear, s.Generated, s.Kept = f, opts, false, 0, 0
	s.hypotheses, s.yields, s.arcs, s.tails = s.hypotheses[:0], s.yields[:0], s.arcs[:0], s.tails[:0]
	s.classes.Reset()
	s.lm.Reset()
}

// combine is the scorer: it applies a rule to hypotheses, and returns the state,
// and the score with and without that of the hypotheses.
func (s *Searcher) combine(rule int32, tails []int32) (state lm.State, total, local float32) {
	var f lm.Fragment
	for _, symbol := range s.rules.Target(rule) {
		if symbol.Kind() == grammar.Word {
			s.lm.Word(&f, symbol.ID())
		} else {
			h := &s.hypotheses[tails[symbol.ID()]]
			total += h.score
			s.lm.Append(&f, h.state)
		}
	}
	s.meter.Tick(8)
	local = f.Score + s.rules.Rules[rule].Score
	return f.State, total + local, local
}

// add records a derivation of a node, and returns its hypothesis and whether
// that is new. All of the goal's derivations share one.
func (s *Searcher) add(node int32, h hypothesis, a arc, tails []int32) (id int32, added bool) {
	key, words := h.state.Key(), yield{}
	if s.opts.ByTranslation {
		words = s.yieldOf(a.rule, func(gap uint32) yield { return s.yields[tails[gap]] })
		key = words.hash
	}
	if node == forest.Goal {
		key = 0
	}
	// Both halves of a state's key are small, so a spread node id cannot cancel them.
	if id, added = s.record(key^arena.Mix(uint64(node)), h, a, tails); added && s.opts.ByTranslation {
		s.yields = append(s.yields, words)
	}
	return id, added
}

func (s *Searcher) record(class uint64, h hypothesis, a arc, tails []int32) (id int32, added bool) {
	s.Generated++
	id, added = s.classes.Intern(class, int32(len(s.hypotheses)))
	if added {
		s.Kept++
		s.hypotheses = append(s.hypotheses, hypothesis{h.score, h.state, none})
	}
	kept := &s.hypotheses[id]
	a.tails, a.next = int32(len(s.tails)), kept.arc
	if s.opts.KBest <= 1 {
		if a.next = none; !added {
			if h.score > kept.score {
				kept.score, s.arcs[kept.arc], s.tails = h.score, a, append(s.tails, tails...)
			}
			return id, false
		}
	}
	kept.score, kept.arc = max(kept.score, h.score), int32(len(s.arcs))
	s.arcs, s.tails = append(s.arcs, a), append(s.tails, tails...)
	return id, added
}

func (s *Searcher) tailsOf(a *arc) []int32 {
	switch {
	case a.edge == none:
		return nil
	case s.linear:
		return s.tails[a.tails : a.tails+1]
	}
	return s.tails[a.tails:][:len(s.forest.Tails(a.edge))]
}

func (s *Searcher) arcScore(a *arc) float32 {
	var total float32
	for _, tail := range s.tailsOf(a) {
		total += s.hypotheses[tail].score
	}
	return total + a.local
}

// yield is a polynomial hash of a target string, which can be concatenated.
type yield struct{ hash, power uint64 }

func emptyYield() yield { return yield{0, 1} }

func (y yield) then(z yield) yield { return yield{y.hash*z.power + z.hash, y.power * z.power} }

func wordYield(word grammar.Symbol) yield {
	return yield{arena.Mix(arena.Mix(uint64(word))), 0x5851f42d4c957f2d}
}

func (s *Searcher) yieldOf(rule int32, gap func(uint32) yield) yield {
	y := emptyYield()
	for _, symbol := range s.rules.Target(rule) {
		if symbol.Kind() == grammar.Word {
			y = y.then(wordYield(symbol))
		} else {
			y = y.then(gap(symbol.ID()))
		}
	}
	return y
}
