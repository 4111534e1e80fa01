package search

import (
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// Incremental searches a tree's forest from left to right (Huang and Mi 2010). A
// hypothesis is the start of a translation, with a stack of what is still to come.
// Their Figure 5 has three actions, chosen by the next symbol on the stack:
//
//	predict   a node: replace it with the target side of one of its rules
//	scan      a word: add it to the translation, and score it
//	complete  the end of a rule: go on with the rule below
//
// Only predict has a choice, so it is taken together with all that follows it up to
// the next node. Hypotheses compete in bins, by the number of tree nodes that their
// rules cover (§3.4).
type Incremental struct {
	*Graph
	stacks    stacks
	stackOf   []stack // by hypothesis
	bins      []bin
	bestFirst arena.Heap[float32, hypothesisID] // scratch
	// scanned holds, by application, the words that it adds. Only k-best lists need it.
	scanned []yield
}

// overdraw times the beam is how many predictions are scored for a bin. They are
// queued before the LM has seen their words, so their order is only a guess.
const overdraw = 4

// bin holds the predictions that lead to one number of tree nodes covered.
type bin struct {
	queue       arena.Heap[float32, predictionID]
	predictions []prediction
}

// predictionID is an index into a bin's predictions.
type predictionID int32

// prediction is a rule of an edge, for the node on top of a hypothesis's stack.
type prediction struct {
	from hypothesisID
	edge forest.EdgeID
	rule rules.RuleID
}

func (s *Incremental) fill(g *Graph) hypothesisID {
	s.reset(g)
	s.predict(s.axiom(), 0, g.opts.Margin)
	last := len(s.bins) - 1
	for covered := 1; covered < last; covered++ {
		first := len(g.hypotheses)
		best := s.fillBin(&s.bins[covered], false)
		s.predictFromBest(arena.IDsSince[hypothesisID](g.hypotheses, first), covered, best)
	}
	first := len(g.hypotheses)
	s.fillBin(&s.bins[last], true)
	if len(g.hypotheses) == first {
		return none
	}
	return hypothesisID(first) // every stack is empty by now, so there is only one
}

func (s *Incremental) reset(g *Graph) {
	s.Graph = g
	g.layout = chainLayout{s}
	s.stacks.reset(g)
	s.stackOf = s.stackOf[:0]
	s.scanned = s.scanned[:0]
	s.bins = arena.Resize(s.bins, int(g.forest.Nodes[forest.Goal].Size)+1)
	for i := range s.bins {
		s.bins[i] = bin{s.bins[i].queue[:0], s.bins[i].predictions[:0]}
	}
}

// axiom adds the hypothesis that has no words, and the goal on its stack.
func (s *Incremental) axiom() hypothesisID {
	id, _ := s.addItem(scored{edgeRule: edgeRule{edge: none}}, s.stacks.push(grammar.Node.Of(uint32(forest.Goal)), emptyStack), emptyYield(), nil)
	return id
}

// addItem records a derivation. Derivations with the same stack and last words are equivalent.
func (s *Incremental) addItem(d scored, rest stack, words yield, from []hypothesisID) (id hypothesisID, added bool) {
	if s.keepAll {
		s.scanned = append(s.scanned, words)
	}
	id, added = s.record(arena.Pair(int32(rest), int32(d.state.Right)), d, from)
	if added {
		s.stackOf = append(s.stackOf, rest)
	}
	return id, added
}

// outlook is a hypothesis's score with the estimate of its future.
func (s *Incremental) outlook(id hypothesisID) float32 {
	return s.hypotheses[id].score + s.stacks.frames[s.stackOf[id]].future
}

// predictFromBest predicts from as many of a bin's hypotheses as the beam allows.
func (s *Incremental) predictFromBest(hypotheses arena.IDs[hypothesisID], covered int, best float32) {
	s.bestFirst = s.bestFirst[:0]
	for id := hypotheses.From; id < hypotheses.To; id++ {
		s.bestFirst.Push(s.outlook(id), id)
	}
	beam := s.opts.PopLimit
	for kept := 0; len(s.bestFirst) > 0 && (kept < beam || beam == 0); kept++ {
		top := s.bestFirst.Pop()
		s.predict(top.Value, covered, top.Key-best+s.opts.Margin)
	}
}

// predict queues the best rule of each edge, within slack, into the node on top
// of a hypothesis's stack.
func (s *Incremental) predict(from hypothesisID, covered int, slack float32) {
	node := &s.forest.Nodes[s.stacks.frames[s.stackOf[from]].symbol.ID()]
	for edge := node.Edges.From; edge < node.Edges.To && s.forest.Edges[edge].Loss <= slack; edge++ {
		after := covered + int(node.Size)
		for _, tail := range s.forest.Tails(edge) {
			after -= int(s.forest.Nodes[tail].Size)
		}
		b := &s.bins[after]
		b.queue.Push(s.outlook(from)-s.forest.Edges[edge].Loss, predictionID(arena.Push(&b.predictions, prediction{from, edge, s.rulesOf(edge).From})))
		s.meter.Tick(2)
	}
}

// fillBin carries out a bin's best predictions, and returns the best outlook among
// the hypotheses that result.
func (s *Incremental) fillBin(b *bin, last bool) (best float32) {
	s.classes.Reset()
	best = float32(math.Inf(-1))
	pops := math.MaxInt
	if s.opts.PopLimit > 0 {
		pops = overdraw * s.opts.PopLimit
	}
	if last {
		pops = max(pops, s.opts.KBest)
	}
	for len(b.queue) > 0 && pops > 0 && b.queue[0].Key >= best-s.opts.Margin {
		top := b.queue.Pop()
		p := &b.predictions[top.Value]
		id, added := s.advance(*p)
		best = max(best, s.outlook(id))
		if added || !s.opts.SkipRecombined || last {
			pops--
		}
		// The edge's next rule takes the prediction's place.
		p.rule++
		if p.rule < s.rulesOf(p.edge).To {
			b.queue.Push(top.Key-s.rules.Rules[p.rule-1].Estimate+s.rules.Rules[p.rule].Estimate, top.Value)
		}
	}
	return best
}

// progress is what has been scanned since a prediction.
type progress struct {
	lm.Fragment
	words yield
}

// advance carries out a prediction, and then scans and completes up to the next node.
func (s *Incremental) advance(p prediction) (id hypothesisID, added bool) {
	s.meter.Tick(16)
	from := s.hypotheses[p.from]
	made := progress{words: emptyYield()}
	made.State = lm.State{Left: lm.Closed, Right: from.state.Right}

	// The rule's first words would be pushed only to be scanned at once.
	target := s.rules.Target(p.rule)
	for len(target) > 0 && target[0].Kind() == grammar.Word {
		s.scan(&made, target[0])
		target = target[1:]
	}
	rest := s.pushTarget(target, s.forest.Tails(p.edge), s.stacks.frames[s.stackOf[p.from]].below)
	rest = s.complete(&made, rest)
	if rest == emptyStack {
		made.Right = 0 // no word will follow
	}
	local := made.Score + s.ownScore(p.edge, p.rule)
	d := scored{edgeRule: edgeRule{p.edge, p.rule}, state: made.State, score: from.score + local, local: local}
	return s.addItem(d, rest, made.words, []hypothesisID{p.from})
}

func (s *Incremental) pushTarget(target []grammar.Symbol, tails []forest.NodeID, below stack) stack {
	for _, symbol := range slices.Backward(target) {
		if symbol.Kind() == grammar.Gap {
			symbol = grammar.Node.Of(uint32(tails[symbol.ID()]))
		}
		below = s.stacks.push(symbol, below)
	}
	return below
}

func (s *Incremental) scan(made *progress, word grammar.Symbol) {
	s.lm.Word(&made.Fragment, word.ID())
	made.words = made.words.then(wordYield(word))
}

// complete goes on with the rules below a finished rule. That has left nothing on the
// stack, so all there is to do is to scan their words up to the next node.
func (s *Incremental) complete(made *progress, rest stack) stack {
	for ; s.stacks.wordOnTop(rest); rest = s.stacks.frames[rest].below {
		s.scan(made, s.stacks.frames[rest].symbol)
	}
	return rest
}
