package ngram

import (
	"math"

	"cairn/index/grammar"
	"cairn/index/internal/packed"
	"cairn/store"
)

// trie reads the file that a Writer made.
type trie struct {
	levels           []level // from the unigrams up
	hashed           bool
	unknownInContext bool
	classes          *packed.Table // nil unless it is a class model
	cache            *packed.Cache
	memo             *memo // nil unless the trie is one goroutine's
}

// level holds the n-grams of one order.
type level struct {
	*packed.Table
	grams           uint32
	probs, backoffs grammar.Codebook
}

// node is the outcome of a search for an n-gram.
type node struct {
	way           way
	prob, backoff float32
	marks         marks // with all the flags that apply, whether stored or implied
}

func (n *node) is(f flags) bool { return n.marks.flags()&f != 0 }
func (n *node) set(f flags)     { n.marks |= newMarks(f, 0) }

func absent() node { return node{marks: newMarks(isAbsent, 0)} }

// way leads from an n-gram to the n-grams with one more word on the left. In a hashed
// model it is the n-gram's hash, and otherwise the rows of its children.
type way uint64

func wayOfRows(first, end uint32) way { return way(first)<<32 | way(end) }

func (w way) rows() (first, end uint32) { return uint32(w >> 32), uint32(w) }

func openTrie(file *store.Mapping, cacheSize int64) (*trie, error) {
	f, err := readFooter(file)
	if err != nil {
		return nil, err
	}
	// A small model has no use for the slots of a large cache.
	cache := packed.NewCache(min(cacheSize, 4*file.Size()+1<<16))
	t := &trie{cache: cache, hashed: f.hashed, unknownInContext: f.unknownInContext}
	for i, o := range f.orders {
		table, err := packed.Open(file, o.index, cache, uint8(i))
		if err != nil {
			return nil, err
		}
		t.levels = append(t.levels, level{table, o.grams, o.probs, o.backoffs})
	}
	if f.classes != nil {
		t.classes, err = packed.Open(file, *f.classes, cache, MaxOrder)
	}
	return t, err
}

// lookup is Model.Lookup.
func (t *trie) lookup(context []uint32, word uint32, backoffs *[MaxOrder]float32) Match {
	var match Match
	context = context[:min(len(context), len(t.levels)-1)]
	n := t.step(0, 0, word)
	if n.is(isFlat) { // it is as if every n-gram that ends with the word were there
		return Match{Prob: n.prob, Length: len(t.levels), ExtendsLeft: true}
	}
	for {
		if n.is(isFiller) {
			match.Prob += t.backoffOf(context[:match.Length])
		} else {
			match.Prob = n.prob
		}
		backoffs[match.Length] = n.backoff
		match.Length++
		if n.is(isContext) {
			match.Context = min(match.Length, len(t.levels)-1)
		}
		match.ExtendsLeft = n.is(isSuffix)
		if !match.ExtendsLeft || match.Length > len(context) {
			return match
		}
		earlier := t.asStored(context[match.Length-1])
		if n.marks.hints().ruleOut(earlier) {
			return match
		}
		n = t.step(match.Length, n.way, earlier)
		if n.is(isAbsent) {
			return match
		}
	}
}

// backoffOf returns the back-off of a stored n-gram, given from its last word.
func (t *trie) backoffOf(context []uint32) float32 {
	var n node
	for length, word := range context {
		n = t.step(length, n.way, t.asStored(word))
	}
	return n.backoff
}

func (t *trie) knows(word uint32) bool {
	n := t.step(0, 0, word)
	return !n.is(isAbsent) && word != grammar.Unknown
}

// asStored turns a word of a context into <unk> if the model lacks it. Where no
// n-gram has <unk> in its context, the search fails either way.
func (t *trie) asStored(word uint32) uint32 {
	if t.unknownInContext && !t.knows(word) {
		return grammar.Unknown
	}
	return word
}

// search returns the n-gram that has word on the left of the n-gram with the given length
// and way. An absent unigram gets the values of <unk>.
func (t *trie) search(length int, from way, word uint32) node {
	l := &t.levels[length]
	switch {
	case length == 0:
		n := t.unigram(word)
		if n.is(isAbsent) {
			n = t.unigram(grammar.Unknown)
			n.set(isAbsent)
		}
		return n
	case t.hashed:
		ownID := uint32(t.step(0, 0, word).way)
		return l.hashedNode(Extend(uint64(from), ownID))
	}
	first, end := from.rows()
	number, row, found := l.Find(first, end, word)
	if !found {
		return absent()
	}
	return l.linkedNode(number, &row)
}

func (t *trie) unigram(word uint32) node {
	l := &t.levels[0]
	row, found := l.Row(word)
	switch {
	case !found || marks(row.Values[valueMarks]).flags()&isFiller != 0:
		return absent()
	case t.hashed:
		return l.node(&row, way(row.Values[valueLink]))
	}
	return l.linkedNode(word, &row)
}

// linkedNode returns the node of a row of a trie.
func (l *level) linkedNode(number uint32, row *packed.Row) node {
	end := row.Values[valueLink]
	first := uint32(0)
	if end > 0 && number > 0 {
		before, _ := l.Row(number - 1)
		first = before.Values[valueLink]
	}
	n := l.node(row, wayOfRows(first, end))
	if first < end {
		n.set(isSuffix)
	}
	return n
}

func (l *level) node(row *packed.Row, w way) node {
	n := node{way: w, marks: marks(row.Values[valueMarks])}
	if n.is(isFiller) {
		return n
	}
	n.prob = decodeValue(row.Values[valueProb], l.probs)
	n.backoff = decodeValue(row.Values[valueBackoff], l.backoffs)
	if n.backoff != 0 {
		n.set(isContext)
	}
	return n
}

func decodeValue(stored uint32, book grammar.Codebook) float32 {
	if len(book) == 0 {
		return math.Float32frombits(stored)
	}
	return book[min(stored, uint32(len(book)-1))]
}
