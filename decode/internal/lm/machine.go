package lm

import (
	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/ngram"
)

const (
	// memoBits sizes the memo. A larger one misses the processor's cache as often
	// as it saves a look-up.
	memoBits = 14
	// maxStates is how many states may be carried over to the next sentence.
	maxStates = 1 << 15
)

// Machine holds the states of one worker.
type Machine struct {
	models []index.WeightedLM

	contexts   []context
	contextIDs arena.Table // by the context before the latest word, and that word
	backoffs   []float32   // by context, then model; weighted

	prefixes  []prefix
	prefixIDs arena.Table  // by shorter prefix and last word
	words     []prefixWord // of the prefixes

	memo *[1 << memoBits]step

	matched [][ngram.MaxOrder]float32 // scratch, by model
}

// New returns a machine for the models. With none, every score and state is zero.
func New(models []index.WeightedLM) *Machine {
	return &Machine{
		models:  models,
		memo:    new([1 << memoBits]step),
		matched: make([][ngram.MaxOrder]float32, len(models)),
	}
}

// Reset invalidates all states. Their numbers never influence a result, so a few
// are kept for the next sentence, which has many of the same words.
func (m *Machine) Reset() {
	used := len(m.contexts) > 0
	if used && len(m.contexts)+len(m.prefixes) < maxStates {
		return
	}
	if used {
		clear(m.memo[:])
	}
	m.contexts = append(m.contexts[:0], context{})
	m.contextIDs.Reset()
	m.backoffs = arena.Fill(m.backoffs, len(m.models), 0)
	m.prefixes = append(m.prefixes[:0], prefix{})
	m.prefixIDs.Reset()
	m.words = m.words[:0]
}

func (m *Machine) wordsOf(p *prefix) []prefixWord { return m.words[p.words : p.words+p.length] }

// step is the effect of appending a piece to a fragment. A search takes the same
// few steps again and again, so the latest for each hash are kept in a memo.
type step struct {
	// before is the fragment's state. Its prefix is left out if it is closed, since
	// no piece can change it then.
	before State
	piece  piece

	score float32
	after State
}

// piece is a word, or the left side of a fragment. It is never 0, so an unused
// entry of the memo matches nothing.
type piece uint32

func wordPiece(word uint32) piece { return piece(word)<<2 | 1 }
func leftPiece(l Left) piece      { return piece(l)<<2 | 2 }

// recall returns the memo's entry for a piece after a state, and whether it
// holds that step. If not, the caller must fill in the score and the state after.
func (m *Machine) recall(before State, p piece) (s *step, known bool) {
	s = &m.memo[(before.Key()*0x9e3779b97f4a7c15+uint64(p))*0x9e3779b97f4a7c15>>(64-memoBits)]
	return s, s.before == before && s.piece == p
}

// reachable returns the part of s that what is appended can depend on.
func (s State) reachable() State {
	if s.Left.closed() {
		s.Left = Closed
	}
	return s
}

// isEmpty reports whether a fragment with this state has no words.
func (s State) isEmpty() bool { return s == State{} }

// isSealed reports whether a reachable state has words, of which none matters to what is appended.
func (s State) isSealed() bool { return s == State{Left: Closed} }

func (f *Fragment) take(s *step) {
	f.Score += s.score
	f.Right = s.after.Right
	if !f.Left.closed() {
		f.Left = s.after.Left
	}
}

// Word appends a word to f.
func (m *Machine) Word(f *Fragment, word uint32) {
	before := f.reachable()
	s, known := m.recall(before, wordPiece(word))
	if !known {
		*s = m.wordStep(before, word)
	}
	f.take(s)
}

// Append appends a fragment whose own score is counted elsewhere: only the
// change that f's words make to it is added.
func (m *Machine) Append(f *Fragment, second State) {
	before := f.reachable()
	switch {
	case before.isEmpty(): // no word comes before the second fragment, so there is no joint to score
		f.State = second
		return
	case before.isSealed(): // no n-gram reaches across the joint
		f.Right = second.Right
		return
	}
	s, known := m.recall(before, leftPiece(second.Left))
	if !known {
		*s = m.jointStep(before, second.Left)
	}
	f.take(s)
	if second.Left.closed() {
		f.Right = second.Right
	}
}
