package lm

// Partial is what is known of a group of fragments: some first words and some
// last words that they all share (Heafield, Koehn and Lavie 2013).
type Partial struct {
	prefix  Prefix
	context Context
}

// Partial returns all the boundary words of s.
func (s State) Partial() Partial { return Partial{s.Left.prefix(), s.Right} }

// Revealed returns the number of first and of last words in p.
func (m *Machine) Revealed(p Partial) (first, last int32) {
	return m.prefixes[p.prefix].length, m.contexts[p.context].length
}

// Common returns the boundary words that a and b share.
func (m *Machine) Common(a, b Partial) Partial {
	for a.prefix != b.prefix {
		if m.prefixes[a.prefix].length < m.prefixes[b.prefix].length {
			b.prefix = m.prefixes[b.prefix].shorter
		} else {
			a.prefix = m.prefixes[a.prefix].shorter
		}
	}
	for a.context != b.context {
		if m.contexts[a.context].length < m.contexts[b.context].length {
			b.context = m.contexts[b.context].shorter
		} else {
			a.context = m.contexts[a.context].shorter
		}
	}
	return a
}

// FirstWords identifies the first n words of s, or all of its prefix if that is shorter.
func (m *Machine) FirstWords(s State, n int32) Prefix {
	id := s.Left.prefix()
	for m.prefixes[id].length > n {
		id = m.prefixes[id].shorter
	}
	return id
}

// LastWords identifies the last n words of s, or all of its context if that is shorter.
func (m *Machine) LastWords(s State, n int32) Context {
	id := s.Right
	for m.contexts[id].length > n {
		id = m.contexts[id].shorter
	}
	return id
}

// AppendPartial is Append for a fragment of which only p is known.
func (m *Machine) AppendPartial(f *Fragment, p Partial) {
	f.Left.close()
	m.Append(f, State{Left: open(p.prefix)})
	f.Right = p.context
}
