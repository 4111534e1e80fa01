package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"

	"cairn/index/grammar"
	"cairn/store"
)

// Reader loads parts of a model for one goroutine. After a failure its methods
// yield empty results, and Err says why.
type Reader struct {
	// Hits and Misses count the records found in the cache and read from disk.
	Hits, Misses int

	model  *Model
	cursor *store.Cursor
	key    [5]byte
	word   []byte
	joined []byte // room for the encodings that NextRule returns
	pairs  unpackedPage
	err    error
	// recentWords holds ids by spelling. Most words of a sentence were in an earlier sentence.
	recentWords map[string]uint32
}

// NewReader returns a reader, which the caller must Close.
func (m *Model) NewReader() *Reader { return &Reader{model: m, cursor: m.Store.Cursor()} }

// Close releases the reader and resets it; it may be used again.
func (r *Reader) Close() {
	r.cursor.Close()
	r.Hits = 0
	r.Misses = 0
	r.err = nil
}

// Err returns the reader's first failure, or else the model's.
func (r *Reader) Err() error {
	if r.err != nil {
		return r.err
	}
	return r.model.Err()
}

func (r *Reader) fail(err error) {
	if r.err == nil {
		r.err = r.model.Damaged(err)
	}
}

// recordID is a numbered record's key in the cache.
func recordID(prefix byte, n uint32) uint64 { return uint64(prefix)<<32 | uint64(n) }

func (r *Reader) record(prefix byte, n uint32) []byte {
	id := recordID(prefix, n)
	if record, ok := r.model.cache.get(id); ok {
		r.Hits++
		return record
	}
	r.Misses++
	record, ok, err := r.cursor.Get(numberedKey(&r.key, prefix, n))
	if err == nil && !ok {
		err = errors.New("a record is missing")
	}
	if err != nil {
		r.fail(err)
		return nil
	}
	record = bytes.Clone(record)
	r.model.cache.put(id, record)
	return record
}

// Node starts reading the node at ref into n. From then on ref holds the node's
// record in memory.
func (r *Reader) Node(ref *Ref, n *Node) {
	if ref.data == nil {
		ref.data = r.record(keyTrie, ref.record)
	}
	n.reset(ref.data)
	n.List.isHot = r.model.Hot
	if n.u.Short {
		r.fail(errRecord)
	}
}

// NextRule decodes the first rule of a table's list into rule and removes it
// from the list. It returns the rule's encoding, which stays valid, or nil at
// the end of the list.
func (r *Reader) NextRule(list *List, table int, rule *grammar.Rule) []byte {
	parts, ok := r.readNext(list, table, rule)
	switch {
	case !ok:
		return nil
	case list.isHot:
		return r.join(&parts)
	}
	return parts.target[:parts.size()] // since the parts are adjacent
}

// WordID returns the vocabulary id of word.
func (r *Reader) WordID(word string) (uint32, bool) {
	if id, ok := r.recentWords[word]; ok {
		return id, true
	}
	r.word = wordKey(r.word, word)
	record, ok, err := r.cursor.Get(r.word)
	if err != nil {
		r.fail(err)
	}
	u := Unpacker{Data: record}
	id := u.Ordered()
	if ok {
		r.rememberWord(word, id)
	}
	return id, ok
}

func (r *Reader) rememberWord(word string, id uint32) {
	const mostWords, longestWord = 2000, 64
	if r.recentWords == nil || len(r.recentWords) == mostWords {
		r.recentWords = map[string]uint32{}
	}
	if len(word) <= longestWord {
		r.recentWords[strings.Clone(word)] = id // a copy, so that its line can be collected
	}
}

// WordsWithPrefix returns the first words of the vocabulary that have one, in the order of their
// bytes, and at most limit of them.
func (r *Reader) WordsWithPrefix(prefix string, limit int) []string {
	r.word = wordKey(r.word, prefix)
	words, err := r.cursor.Keys(r.word, limit)
	if err != nil {
		r.fail(err)
	}
	for i, key := range words {
		words[i] = key[len(r.word)-len(prefix):]
	}
	return words
}

// Word returns the spelling of a vocabulary id.
func (r *Reader) Word(id uint32) string {
	u := Unpacker{Data: r.record(keyWords, id/pageLength)}
	for range id % pageLength {
		u.Bytes(uint64(u.Ordered()))
	}
	word := u.Bytes(uint64(u.Ordered()))
	if u.Short {
		r.fail(errRecord)
	}
	return string(word)
}

// Sequence returns the binary rule of a sequence symbol.
func (r *Reader) Sequence(symbol uint32) Sequence {
	n := symbol - uint32(len(r.model.Labels))
	page, at := r.record(keySequences, n/pageLength), int(n%pageLength)*8
	if at+8 <= len(page) {
		right := binary.BigEndian.Uint32(page[at+4:])
		if s := (Sequence{binary.BigEndian.Uint32(page[at:]), right >> 1, right&1 != 0}); max(s.Left, s.Right) < symbol {
			return s
		}
	}
	r.fail(errRecord)
	return Sequence{}
}
