package lm

// jointStep works out the step for a joint, where one fragment is appended to
// another. The second one's prefix was scored with no words before it; now it is
// scored again, and the difference is added. With trigrams, joining "the old" and
// "man said so" adds
//
//	p(man | the old) + p(said | old man) - p(man) - p(said | man)
func (m *Machine) jointStep(before State, second Left) step {
	f := Fragment{State: before}
	p := m.prefixes[second.prefix()]
	for i, word := range m.wordsOf(&p) {
		m.Word(&f, word.id)
		if f.Left.closed() && int(m.contexts[f.Right].length) <= i+1 {
			// The first fragment is out of reach, so the other words score as they did.
			return step{before: before, piece: leftPiece(second), score: f.Score - word.estimate, after: State{f.Left, p.context}}
		}
	}
	f.Score -= p.estimate
	if second.closed() {
		// The word after the prefix backs off from every longer context.
		for c := &m.contexts[f.Right]; c.length > p.length; c = &m.contexts[c.shorter] {
			f.Score += c.backoff
		}
		f.Left.close()
	}
	return step{before: before, piece: leftPiece(second), score: f.Score, after: f.State}
}
