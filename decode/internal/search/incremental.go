package search

import (
	"math"
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
	"cairn/index/grammar"
)

// overdraw times the beam is how many predictions are scored for a bin. They are
// queued before the LM has seen their words, so their order is only a guess.
const overdraw = 4

// incremental holds the left-to-right search's memory. A hypothesis's state is
// its stack, in place of a left state, and its last words.
type incremental struct {
	frames   []frame // frames[0] is the empty stack
	frameIDs arena.Table
	bins     []bin
	scanned  []yield // by arc: the words that it adds; only for k-best lists
}

// frame is the top of a stack. The paper's stack of dotted rules is kept as the
// symbols after the dots, so finished rules vanish, which is Complete. Stacks
// with the same symbols are one frame, and share their tails with others.
type frame struct {
	symbol grammar.Symbol // a word, or a Node whose id is a forest node
	below  int32
	// future estimates the score of everything on the stack.
	future float32
}

// bin holds the predictions that lead to one number of tree nodes covered.
type bin struct {
	queue       arena.Heap[float32]
	predictions []prediction
}

// prediction is a rule of an edge, for the node on top of a hypothesis's stack.
type prediction struct{ from, edge, rule int32 }

// Incremental searches a tree's forest from left to right (Huang and Mi 2010).
func (s *Searcher) Incremental(f *forest.Forest, opts Options) {
	s.reset(f, opts)
	s.linear, s.frames, s.scanned = true, append(s.frames[:0], frame{}), append(s.scanned[:0], emptyYield())
	s.frameIDs.Reset()
	size := int(f.Nodes[forest.Goal].Size)
	s.bins = arena.Resize(s.bins, size+1)
	for i := range s.bins {
		s.bins[i] = bin{s.bins[i].queue[:0], s.bins[i].predictions[:0]}
	}
	axiom, _ := s.record(0, hypothesis{state: lm.State{Left: lm.Left(s.pushFrame(grammar.Node.Of(forest.Goal), 0))}}, arc{edge: none}, nil)
	s.predict(axiom, 0, opts.Margin)
	for covered := 1; covered <= size; covered++ {
		first := int32(len(s.hypotheses))
		best := s.fillBin(&s.bins[covered], covered == size)
		if covered == size {
			break
		}
		s.queue = s.queue[:0]
		for id := first; int(id) < len(s.hypotheses); id++ {
			s.queue.Push(s.outlook(id), id)
		}
		for kept := 0; len(s.queue) > 0 && (kept < opts.PopLimit || opts.PopLimit == 0); kept++ {
			top := s.queue.Pop()
			s.predict(top.Value, covered, top.Key-best+opts.Margin)
		}
	}
	s.goal = int32(len(s.hypotheses) - 1)
}

func (s *Searcher) outlook(id int32) float32 {
	h := &s.hypotheses[id]
	return h.score + s.frames[int32(h.state.Left)].future
}

// fillBin makes a bin's hypotheses, and returns the best outlook among them.
func (s *Searcher) fillBin(b *bin, last bool) float32 {
	s.classes.Reset()
	best, pops := float32(math.Inf(-1)), math.MaxInt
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
		if best = max(best, s.outlook(id)); added || !s.opts.SkipRecombined || last {
			pops--
		}
		if p.rule++; p.rule < s.rules.Groups[s.forest.Edges[p.edge].Group].Rules.To {
			b.queue.Push(top.Key-s.rules.Rules[p.rule-1].Rank+s.rules.Rules[p.rule].Rank, top.Value)
		}
	}
	return best
}

// predict queues the best rule of each edge, within slack, into the node on top
// of a hypothesis's stack.
func (s *Searcher) predict(id int32, covered int, slack float32) {
	node := &s.forest.Nodes[s.frames[int32(s.hypotheses[id].state.Left)].symbol.ID()]
	for edge := node.Edges.From; edge < node.Edges.To && s.forest.Edges[edge].Loss <= slack; edge++ {
		after := covered + int(node.Size)
		for _, tail := range s.forest.Tails(edge) {
			after -= int(s.forest.Nodes[tail].Size)
		}
		b, e := &s.bins[after], &s.forest.Edges[edge]
		b.queue.Push(s.outlook(id)-e.Loss, int32(len(b.predictions)))
		b.predictions = append(b.predictions, prediction{id, edge, s.rules.Groups[e.Group].Rules.From})
		s.meter.Tick(2)
	}
}

// advance applies a prediction, then scans and completes up to the next node.
func (s *Searcher) advance(p prediction) (id int32, added bool) {
	s.meter.Tick(16)
	from, target, tails := s.hypotheses[p.from], s.rules.Target(p.rule), s.forest.Tails(p.edge)
	f, words := lm.Fragment{State: lm.State{Left: lm.Closed, Right: from.state.Right}}, emptyYield()
	scan := func(word grammar.Symbol) {
		s.lm.Word(&f, word.ID())
		words = words.then(wordYield(word))
	}
	for ; len(target) > 0 && target[0].Kind() == grammar.Word; target = target[1:] {
		scan(target[0])
	}
	stack := s.frames[int32(from.state.Left)].below
	for _, symbol := range slices.Backward(target) {
		if symbol.Kind() == grammar.Gap {
			symbol = grammar.Node.Of(uint32(tails[symbol.ID()]))
		}
		stack = s.pushFrame(symbol, stack)
	}
	for ; s.frames[stack].symbol.Kind() == grammar.Word; stack = s.frames[stack].below {
		scan(s.frames[stack].symbol)
	}
	state := lm.State{Left: lm.Left(stack), Right: f.Right}
	if stack == 0 {
		state.Right = 0
	}
	local := f.Score + s.rules.Rules[p.rule].Score
	if s.opts.KBest > 1 {
		s.scanned = append(s.scanned, words)
	}
	return s.record(state.Key(), hypothesis{score: from.score + local, state: state}, arc{edge: p.edge, rule: p.rule, local: local}, []int32{p.from})
}

func (s *Searcher) pushFrame(symbol grammar.Symbol, below int32) int32 {
	id, added := s.frameIDs.Intern(arena.Pair(uint32(symbol), below), int32(len(s.frames)))
	if !added {
		return id
	}
	s.frames = append(s.frames, frame{symbol: symbol, below: below})
	if symbol.Kind() == grammar.Node {
		s.frames[id].future = s.forest.Nodes[symbol.ID()].Inside + s.frames[below].future
		return id
	}
	run, rest := lm.Fragment{State: lm.State{Left: lm.Closed}}, id
	for ; s.frames[rest].symbol.Kind() == grammar.Word; rest = s.frames[rest].below {
		s.lm.Word(&run, s.frames[rest].symbol.ID())
	}
	s.frames[id].future = run.Score + s.frames[rest].future
	return id
}
