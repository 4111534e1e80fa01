// Package ngram stores back-off n-gram models and scores with them. A Writer
// streams a model to a file of small checked blocks, and a Model reads them as
// they are needed, through a bounded cache. docs/format.md describes the layout.
package ngram

import (
	"cairn/index/grammar"
	"cairn/store"
)

// MaxOrder is the highest order supported.
const MaxOrder = 16

const defaultCacheSize = 16 << 20

// Model is an n-gram model over a Cairn vocabulary. It is safe for concurrent
// use. Where its file is damaged it gives arbitrary scores, and the store that
// opened the file then reports the damage.
type Model struct {
	// One of these two is nil.
	trie   *trie
	mapped *mappedModel
}

// Open returns the model that file holds, with a cache of 16 MiB.
func Open(file *store.Mapping) (*Model, error) { return OpenCached(file, defaultCacheSize) }

// OpenCached is Open with a cache of the given number of bytes. A file made by a
// Builder is used in place, and has no cache.
func OpenCached(file *store.Mapping, cacheSize int64) (model *Model, err error) {
	model = &Model{}
	if hasMagic(file) {
		model.trie, err = openTrie(file, cacheSize)
	} else {
		model.mapped, err = openMapped(file)
	}
	if err != nil {
		return nil, err
	}
	return model, nil
}

// Private returns the same model for the use of one goroutine. It shares the
// cache, and is faster because it also remembers its own recent look-ups.
func (m *Model) Private() *Model {
	if m.trie == nil {
		return m
	}
	private := *m.trie
	private.memo = new(memo)
	return &Model{trie: &private}
}

// Trim empties the cache.
func (m *Model) Trim() {
	if m.trie != nil {
		m.trie.cache.Clear()
	}
}

// Order returns the length of the longest n-grams.
func (m *Model) Order() int {
	if m.trie == nil {
		return m.mapped.order
	}
	return len(m.trie.levels)
}

// Counts returns the number of n-grams of each order from 1, or nil for a file
// made by a Builder, which does not say.
func (m *Model) Counts() (counts []int64) {
	if m.trie != nil {
		for _, l := range m.trie.levels {
			counts = append(counts, int64(l.grams))
		}
	}
	return counts
}

// HasWords reports whether the n-grams are stored by their words. Otherwise only
// their hashes are known, and they cannot be listed.
func (m *Model) HasWords() bool { return m.trie != nil && !m.trie.hashed }

// Knows reports whether the model has a word other than as <unk>.
func (m *Model) Knows(word uint32) bool {
	if m.trie == nil {
		return m.mapped.id(word) != 0
	}
	return m.trie.knows(m.ClassOf(word).ID)
}

// Match describes the longest n-gram that ends a word sequence.
type Match struct {
	// Prob is its log10 probability. The caller adds the back-offs of the
	// contexts with Length or more words.
	Prob   float32
	Length int
	// Context is how many last words can matter to the next word.
	Context int
	// ExtendsLeft reports whether some longer n-gram ends with this one.
	ExtendsLeft bool
}

// Lookup matches word after context, whose most recent word comes first. It
// sets backoffs[k-1] to the back-off of the matching k-gram.
func (m *Model) Lookup(context []uint32, word uint32, backoffs *[MaxOrder]float32) Match {
	if m.trie == nil {
		return m.mapped.lookup(context, word, backoffs)
	}
	if m.trie.classes != nil {
		return m.lookupClasses(context, word, backoffs)
	}
	return m.trie.lookup(context, word, backoffs)
}

// Score returns the log10 probability of the words of target. Each run of words
// starts with no context, and <s> serves as context only.
func (m *Model) Score(target []grammar.Symbol) float64 {
	var (
		context  [MaxOrder]uint32
		backoffs [2][MaxOrder]float32
		length   int
		total    float64
	)
	for i, s := range target {
		if s.Kind() != grammar.Word || s.ID() == grammar.Begin {
			length = 0
			if s.Kind() != grammar.Word {
				continue
			}
		}
		match := m.Lookup(context[:length], s.ID(), &backoffs[i&1])
		if s.ID() != grammar.Begin {
			total += float64(match.Prob)
			for k := match.Length; k <= length; k++ {
				total += float64(backoffs[1-i&1][k-1])
			}
		}
		copy(context[1:], context[:length])
		context[0] = s.ID()
		length = match.Context
	}
	return total
}
