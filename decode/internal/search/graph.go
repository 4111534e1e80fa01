// Package search finds a forest's best derivations under the language models.
//
// The language models make a derivation's score depend on its neighbours' words, so
// a forest node no longer has one best derivation. It has a best for each LM state,
// and a hypothesis is the class of a node's derivations that share a state. There are
// too many to build, and each Search is a way of choosing which.
//
// Every search fills the same Graph with the same scorer, and one k-best extractor
// reads it:
//
//	graph.Fill(&search.Cube{}, forest, options)
//	best := graph.KBest(10, false)
package search

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Search is an algorithm, with the memory that it reuses from sentence to sentence.
type Search interface {
	// fill adds hypotheses to an empty graph, and returns the goal's hypothesis, or none.
	fill(g *Graph) (goal hypothesisID)
}

// These are indexes into Graph.hypotheses and Graph.applications.
type (
	hypothesisID  int32
	applicationID int32
)

// none stands for any index that is absent.
const none = -1

// Options configures one search.
type Options struct {
	// PopLimit is the most derivations generated for a node, or with PerSpan, for
	// all the nodes of a span together. It is Incremental's beam. 0 means no limit.
	PopLimit int
	PerSpan  bool
	// SkipRecombined keeps recombined derivations from counting towards PopLimit.
	SkipRecombined bool
	// ByTranslation recombines only derivations with the same words, instead of
	// all derivations with the same LM state (Huck et al. 2013, §4).
	ByTranslation bool
	// Margin ends a node's search at derivations that are this far, less the
	// node's deficit, below its best.
	Margin float32
	// Unit is the score of one power of ten in the LM, which gives the scale of
	// what the LM can change.
	Unit float32
	// KBest is how many derivations will be asked for.
	KBest int
	// Numbers and Width are for Guided.
	Numbers Numbers
	Width   float32
}

// hypothesis is a class of recombined derivations.
type hypothesis struct {
	score float32 // of the best
	state lm.State
	// first heads the list of the applications that build it.
	first applicationID
}

// edgeRule is an edge and one of its rules.
type edgeRule struct {
	edge forest.EdgeID
	rule rules.RuleID
}

// application is one way to build a hypothesis: a rule of an edge, applied to other
// hypotheses, which are its tails.
type application struct {
	edgeRule
	tails int32 // offset in Graph.tails
	next  applicationID
	// local is its score without its tails' scores.
	local float32
}

// scored is an application that has been scored but is not in the graph yet. Go keeps
// a struct of up to four fields in registers, and a fifth would slow the search by 5%.
type scored struct {
	edgeRule
	state        lm.State
	score, local float32
}

// Graph holds one worker's hypotheses.
type Graph struct {
	// Generated and Kept count the last search's derivations before and after recombination.
	Generated, Kept int
	// Work stands for the time of all searches so far, in a way that is the same on any machine. It
	// counts the points that were scored and the hypotheses that were made, and edgeWork for each edge.
	Work int

	rules  *rules.Set
	lm     *lm.Machine
	meter  *meter.Meter
	forest *forest.Forest
	opts   Options

	hypotheses   []hypothesis
	yields       []yield // by hypothesis, only if ByTranslation
	applications []application
	tails        []hypothesisID
	classes      arena.Table // the hypotheses that can still be recombined with
	// keepAll keeps every application, and not only each hypothesis's best.
	keepAll bool

	layout layout
	goal   hypothesisID
}

// edgeWork is about how many points can be scored in the time that it takes to build an edge.
const edgeWork = 3

// NewGraph returns an empty graph.
func NewGraph(set *rules.Set, machine *lm.Machine, m *meter.Meter) *Graph {
	return &Graph{rules: set, lm: machine, meter: m, goal: none}
}

// Fill runs a search over a forest, in place of the last. The search may find nothing.
func (g *Graph) Fill(s Search, f *forest.Forest, opts Options) {
	g.forest = f
	g.Work += edgeWork * len(f.Edges)
	g.opts = opts
	g.Generated = 0
	g.Kept = 0
	g.hypotheses = g.hypotheses[:0]
	g.yields = g.yields[:0]
	g.applications = g.applications[:0]
	g.tails = g.tails[:0]
	g.classes.Reset()
	g.keepAll = opts.KBest > 1
	g.layout = treeLayout{g}
	g.lm.Reset()
	g.goal = s.fill(g)
}

// rulesOf returns an edge's rules, best first.
func (g *Graph) rulesOf(edge forest.EdgeID) arena.IDs[rules.RuleID] {
	return g.rules.Groups[g.forest.Edges[edge].Group].Rules
}

// estimate returns a rule's score on an edge with the LM's estimate of its words.
func (g *Graph) estimate(edge forest.EdgeID, rule rules.RuleID) float32 {
	return g.rules.Rules[rule].Estimate + g.forest.Edges[edge].Score
}

// ownScore returns a rule's score on an edge without the LM.
func (g *Graph) ownScore(edge forest.EdgeID, rule rules.RuleID) float32 {
	return g.rules.Rules[rule].Score + g.forest.Edges[edge].Score
}

// combine is the scorer: it applies a rule to hypotheses, and runs the language
// models over the rule's words and the joints.
func (g *Graph) combine(edge forest.EdgeID, rule rules.RuleID, tails []hypothesisID) scored {
	var f lm.Fragment
	var below float32
	for _, symbol := range g.rules.Target(rule) {
		if symbol.Kind() == grammar.Word {
			g.lm.Word(&f, symbol.ID())
			continue
		}
		h := &g.hypotheses[tails[symbol.ID()]]
		below += h.score
		g.lm.Append(&f, h.state)
	}
	g.meter.Tick(8)
	g.Work++
	local := f.Score + g.ownScore(edge, rule)
	return scored{edgeRule: edgeRule{edge, rule}, state: f.State, score: below + local, local: local}
}

// add records a derivation of a node, and returns its hypothesis and whether
// that is new. All of the goal's derivations share one hypothesis.
func (g *Graph) add(node forest.NodeID, d scored, tails []hypothesisID) (id hypothesisID, added bool) {
	key := d.state.Key()
	var words yield
	if g.opts.ByTranslation {
		words = g.yieldOf(d.rule, func(gap uint32) yield { return g.yields[tails[gap]] })
		key = words.hash
	}
	if node == forest.Goal {
		key = 0
	}
	// Both halves of a state's key are small, so a spread node id cannot cancel them.
	id, added = g.record(key^arena.Mix(uint64(node)), d, tails)
	if added && g.opts.ByTranslation {
		g.yields = append(g.yields, words)
	}
	return id, added
}

// record is add for a caller that works out the class itself.
func (g *Graph) record(class uint64, d scored, tails []hypothesisID) (id hypothesisID, added bool) {
	g.Generated++
	id, added = arena.InternID(&g.classes, class, hypothesisID(len(g.hypotheses)))
	if added {
		g.Kept++
		g.Work++
		g.hypotheses = append(g.hypotheses, hypothesis{d.score, d.state, none})
	}
	h := &g.hypotheses[id]
	better := d.score > h.score
	if better {
		h.score = d.score
	}
	if !added && !better && !g.keepAll {
		return id, false
	}
	a := application{edgeRule: d.edgeRule, tails: int32(len(g.tails)), next: none, local: d.local}
	g.tails = append(g.tails, tails...)
	if added || g.keepAll {
		a.next = h.first
		h.first = applicationID(arena.Push(&g.applications, a))
	} else {
		g.applications[h.first] = a
	}
	return id, added
}

func (g *Graph) tailsOf(a application) []hypothesisID {
	return g.tails[a.tails:][:g.layout.arity(a.edge)]
}

func (g *Graph) scoreOf(a application) float32 {
	var below float32
	for _, tail := range g.tailsOf(a) {
		below += g.hypotheses[tail].score
	}
	return below + a.local
}
