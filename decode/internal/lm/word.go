package lm

import (
	"cairn/decode/internal/arena"
	"cairn/index/grammar"
	"cairn/index/ngram"
)

// wordStep works out the step for a word.
func (m *Machine) wordStep(before State, word uint32) step {
	s := step{before: before, piece: wordPiece(word), after: before}
	if word == grammar.Begin { // it costs nothing, and nothing can come before it
		s.after.Left.close()
		_, s.after.Right, _ = m.askModels(0, word)
		return s
	}
	var extending int
	s.score, s.after.Right, extending = m.askModels(before.Right, word)
	if before.Left.closed() {
		return s
	}
	// The word joins the prefix if some n-gram has the whole fragment with a further
	// word on its left. Otherwise its probability is final.
	shorter := before.Left.prefix()
	if extending > int(m.prefixes[shorter].length) {
		s.after.Left = open(m.internPrefix(shorter, word, s.score, s.after.Right))
	} else {
		s.after.Left.close()
	}
	return s
}

func (m *Machine) internPrefix(shorter Prefix, word uint32, score float32, after Context) Prefix {
	id, added := m.prefixIDs.Intern(arena.Pair(int32(shorter), word), int32(len(m.prefixes)))
	if added {
		p := m.prefixes[shorter]
		m.prefixes = append(m.prefixes, prefix{
			shorter:  shorter,
			words:    int32(len(m.words)),
			length:   p.length + 1,
			estimate: p.estimate + score,
			context:  after,
		})
		m.words = append(m.words, m.wordsOf(&p)...)
		m.words = append(m.words, prefixWord{word, p.estimate + score})
	}
	return Prefix(id)
}

// askModels scores a word: in each model, the probability of the longest n-gram
// that matches, plus the back-offs of the contexts that were too long for it. It
// also returns the context that follows, and the length of the longest match that
// some n-gram extends to the left.
func (m *Machine) askModels(from Context, word uint32) (score float32, next Context, extending int) {
	var words [ngram.MaxOrder + 1]uint32     // the word, then the context from its end
	var suffixes [ngram.MaxOrder + 1]Context // of the context, by length
	words[0] = word
	length := int(m.contexts[from].length)
	for id := from; id != 0; id = m.contexts[id].shorter {
		c := &m.contexts[id]
		words[c.length] = c.word
		suffixes[c.length] = id
	}

	kept := 0 // how many of the words can matter to the next
	for i, model := range m.models {
		match := model.Lookup(words[1:1+length], word, &m.matched[i])
		clear(m.matched[i][match.Context:min(length+1, ngram.MaxOrder)])
		score += float32(float32(model.Weight) * match.Prob)
		for k := match.Length; k <= length; k++ {
			score += m.backoffs[int(suffixes[k])*len(m.models)+i]
		}
		kept = max(kept, match.Context)
		if match.ExtendsLeft {
			extending = max(extending, match.Length)
		}
	}
	return score, m.internContext(words[:kept], suffixes[:]), extending
}

// internContext numbers the context of the given words, most recent first, whose
// back-offs are in m.matched. suffixes[k] is the context of the k words before the
// most recent, so one look-up finds a context of any length.
func (m *Machine) internContext(words []uint32, suffixes []Context) Context {
	length := len(words)
	if length == 0 {
		return 0
	}
	key := arena.Pair(int32(suffixes[length-1]), words[0])
	if id, ok := m.contextIDs.Get(key); ok {
		return Context(id)
	}
	c := context{shorter: m.internContext(words[:length-1], suffixes), word: words[length-1], length: int32(length)}
	for i, model := range m.models {
		backoff := float32(float32(model.Weight) * m.matched[i][length-1])
		m.backoffs = append(m.backoffs, backoff)
		c.backoff += backoff
	}
	id, _ := m.contextIDs.Intern(key, int32(len(m.contexts)))
	m.contexts = append(m.contexts, c)
	return Context(id)
}
