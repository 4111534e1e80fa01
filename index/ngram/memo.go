package ngram

// memoBits sizes a memo at 1 MiB.
const memoBits = 15

// memo remembers the results of recent searches. A sentence asks for the same
// few unigrams and bigrams again and again, on the way to different longer n-grams.
type memo [1 << memoBits]memoEntry

// memoEntry spells out a search and its node, which takes it from 40 bytes to 32.
type memoEntry struct {
	from, way     way
	word          uint32
	prob, backoff float32
	hints         hints
	flags         flags
	order         uint8 // of the n-gram that was searched for; 0 in an unused entry
}

// step is search, through the memo if there is one.
func (t *trie) step(length int, from way, word uint32) node {
	if t.memo == nil {
		return t.search(length, from, word)
	}
	const spread = 0x9e3779b97f4a7c15
	hash := (uint64(from)*spread + uint64(word)) * spread
	e := &t.memo[hash>>(64-memoBits)]
	order := uint8(length + 1)
	if e.from == from && e.word == word && e.order == order {
		return node{e.way, e.prob, e.backoff, newMarks(e.flags, e.hints)}
	}
	n := t.search(length, from, word)
	*e = memoEntry{
		from: from, word: word, order: order,
		way: n.way, prob: n.prob, backoff: n.backoff, hints: n.marks.hints(), flags: n.marks.flags(),
	}
	return n
}
