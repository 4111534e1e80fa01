package search

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/lm"
	"cairn/index/grammar"
)

// stack numbers a stack of Huang and Mi's dotted rules. Only the symbols after the
// dots matter to the future, so only they are kept:
//
//	[<s> • IP </s>] [NP • VP] [held • NP with NP]    is    NP with NP </s>
//
// Stacks with the same symbols are one, and share what is below their tops.
type stack int32

const emptyStack stack = 0

// frame is the top of a stack.
type frame struct {
	symbol grammar.Symbol // a word, or a Node whose id is a forest node
	below  stack
	// future estimates the score of everything on the stack.
	future float32
}

// stacks holds the stacks of one search.
type stacks struct {
	graph  *Graph
	frames []frame // by stack
	ids    arena.Table
}

func (s *stacks) reset(g *Graph) {
	s.graph = g
	s.frames = append(s.frames[:0], frame{})
	s.ids.Reset()
}

func (s *stacks) wordOnTop(id stack) bool { return s.frames[id].symbol.Kind() == grammar.Word }

func (s *stacks) push(symbol grammar.Symbol, below stack) stack {
	number, added := s.ids.Intern(arena.Pair(uint32(symbol), int32(below)), int32(len(s.frames)))
	id := stack(number)
	if added {
		s.frames = append(s.frames, frame{symbol: symbol, below: below})
		s.frames[id].future = s.futureOf(id)
	}
	return id
}

// futureOf gives a node its inside score, and a run of words the score that it has
// on its own.
func (s *stacks) futureOf(id stack) float32 {
	if top := s.frames[id]; !s.wordOnTop(id) {
		return s.graph.forest.Nodes[top.symbol.ID()].Inside + s.frames[top.below].future
	}
	run := lm.Fragment{State: lm.State{Left: lm.Closed}}
	for ; s.wordOnTop(id); id = s.frames[id].below {
		s.graph.lm.Word(&run, s.frames[id].symbol.ID())
	}
	return run.Score + s.frames[id].future
}
