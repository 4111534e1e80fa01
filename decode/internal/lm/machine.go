// Package lm scores target fragments with all of a model's language models at
// once. States are minimised on both sides (Heafield et al. 2011) and interned,
// so a state is two integers whatever the order and number of the models.
package lm

import (
	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/ngram"
)

const (
	// memoBits sizes the memo of transitions, which should fit in the L2 cache.
	memoBits = 15
	// maxStates is how many states may be carried over to the next sentence.
	maxStates = 1 << 15
)

// State is all that a fragment's neighbours need to know of it. The zero State
// is that of the empty fragment.
type State struct {
	// Left is twice the id of a prefix, plus 1 if the fragment is closed, that is,
	// if the prefix is followed by a word that no earlier words can match.
	Left int32
	// Right is the id of a context.
	Right int32
}

// Key returns a number that identifies the state.
func (s State) Key() uint64 { return arena.Pair(s.Left, s.Right) }

// Fragment is a target string being built from left to right.
type Fragment struct {
	State
	// Score is what the words and joints added so far contribute.
	Score float32
}

// context is a fragment's last words, as far as they can matter to the next.
type context struct {
	shorter int32  // without the oldest word
	word    uint32 // the oldest word
	length  int32
	backoff float32 // weighted, over all models, for exactly this length
}

// prefix is a fragment's first words, as far as earlier words can change their
// probabilities.
type prefix struct {
	shorter  int32 // without the last word
	words    int32 // offset in Machine.words
	length   int32
	estimate float32 // the words' score without earlier context
}

// transition is the memo's entry for a word after a context.
type transition struct {
	key   uint64
	score float32
	// next is the following context's id, shifted over the length of the longest
	// match that extends left.
	next uint32
}

const lengthBits = 5

// Machine holds the states of one worker.
type Machine struct {
	models []index.WeightedLM

	memo       []transition
	contexts   []context
	backoffs   []float32 // by context, then model; weighted
	contextIDs arena.Table
	prefixes   []prefix
	words      []uint32
	prefixIDs  arena.Table
	matched    [][ngram.MaxOrder]float32 // scratch, by model
}

// New returns a machine for the models. With none, every score and state is zero.
func New(models []index.WeightedLM) *Machine {
	return &Machine{models: models, memo: make([]transition, 1<<memoBits), matched: make([][ngram.MaxOrder]float32, len(models))}
}

// Reset invalidates all states. Their ids never influence a result, so a few
// are kept for the next sentence, which has many of the same words.
func (m *Machine) Reset() {
	if len(m.contexts) > 0 && len(m.contexts)+len(m.prefixes) < maxStates {
		return
	}
	clear(m.memo)
	m.contexts, m.prefixes, m.words = append(m.contexts[:0], context{}), append(m.prefixes[:0], prefix{}), m.words[:0]
	m.backoffs = arena.Fill(m.backoffs, len(m.models), 0)
	m.contextIDs.Reset()
	m.prefixIDs.Reset()
}

// Word appends a word to f.
func (m *Machine) Word(f *Fragment, word uint32) {
	if word == grammar.Begin {
		f.Left, f.Right = f.Left|1, 0
	}
	key := arena.Pair(f.Right+1, word)
	t := &m.memo[arena.Mix(key)>>(64-memoBits)]
	if t.key != key {
		*t = m.lookup(f.Right, word)
		t.key = key
	}
	f.Score, f.Right = f.Score+t.score, int32(t.next>>lengthBits)
	if f.Left&1 == 0 {
		m.extendPrefix(f, word, t)
	}
}

func (m *Machine) extendPrefix(f *Fragment, word uint32, t *transition) {
	p := m.prefixes[f.Left>>1]
	if int32(t.next&(1<<lengthBits-1)) != p.length+1 {
		f.Left |= 1
		return
	}
	id, added := m.prefixIDs.Intern(arena.Pair(f.Left, word), int32(len(m.prefixes)))
	if added {
		m.prefixes = append(m.prefixes, prefix{f.Left >> 1, int32(len(m.words)), p.length + 1, p.estimate + t.score})
		m.words = append(append(m.words, m.words[p.words:p.words+p.length]...), word)
	}
	f.Left = id << 1
}

func (m *Machine) lookup(from int32, word uint32) transition {
	var words [ngram.MaxOrder + 1]uint32 // the word, then the context from its end
	var ids [ngram.MaxOrder + 1]int32    // the context's suffixes, by length
	length := int(m.contexts[from].length)
	for id, k := from, length; k > 0; id, k = m.contexts[id].shorter, k-1 {
		words[k], ids[k] = m.contexts[id].word, id
	}
	words[0] = word
	var t transition
	kept, extending := 0, 0
	for i, model := range m.models {
		match := model.Lookup(words[1:1+length], word, &m.matched[i])
		clear(m.matched[i][match.Context:min(length+1, ngram.MaxOrder)])
		t.score += float32(float32(model.Weight) * match.Prob)
		for k := match.Length; k <= length; k++ {
			t.score += m.backoffs[int(ids[k])*len(m.models)+i]
		}
		if kept = max(kept, match.Context); match.ExtendsLeft {
			extending = max(extending, match.Length)
		}
	}
	if word == grammar.Begin {
		t.score = 0
	}
	var next int32
	for k, w := range words[:kept] {
		id, added := m.contextIDs.Intern(arena.Pair(next, w), int32(len(m.contexts)))
		if added {
			c := context{shorter: next, word: w, length: int32(k + 1)}
			for i, model := range m.models {
				backoff := float32(float32(model.Weight) * m.matched[i][k])
				m.backoffs, c.backoff = append(m.backoffs, backoff), c.backoff+backoff
			}
			m.contexts = append(m.contexts, c)
		}
		next = id
	}
	t.next = uint32(next)<<lengthBits | uint32(extending)
	return t
}

// Append appends a fragment whose own score is counted elsewhere: only the
// change that f's words make to it is added.
func (m *Machine) Append(f *Fragment, s State) {
	switch {
	case f.Left == 0:
		f.State = s
		return
	case f.Left&1 != 0 && f.Right == 0:
		f.Right = s.Right
		return
	}
	length := m.rescore(f, s.Left>>1)
	if s.Left&1 != 0 {
		// The word after the prefix backs off from every longer context.
		for c := &m.contexts[f.Right]; c.length > length; c = &m.contexts[c.shorter] {
			f.Score += c.backoff
		}
		f.Left, f.Right = f.Left|1, s.Right
	}
}

func (m *Machine) rescore(f *Fragment, id int32) (length int32) {
	p := m.prefixes[id]
	for i := range p.length {
		m.Word(f, m.words[p.words+i])
	}
	f.Score -= p.estimate
	return p.length
}
