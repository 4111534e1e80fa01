package index

import (
	"bytes"
	"encoding/binary"
	"errors"

	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/store"
)

// Model is an open model. It is safe for concurrent use.
type Model struct {
	Meta
	LMs   []*ngram.Model
	Store *store.Store

	cache *cache
}

// Open opens the model in dir. cacheSize bounds, in bytes, what is kept of it
// in memory besides the mapped language models.
func Open(dir string, cacheSize int64) (*Model, error) {
	// Pebble's share keeps its index blocks; ours keeps records, which are finer.
	s, err := store.Open(dir, cacheSize/4)
	if err != nil {
		return nil, err
	}
	m := &Model{Store: s, cache: newCache(cacheSize - cacheSize/4)}
	if err := m.load(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return m, nil
}

func (m *Model) load() error {
	c := m.Store.Cursor()
	defer c.Close()
	if err := store.GetValue(c, []byte{keyMeta}, &m.Meta); err != nil {
		return err
	}
	if err := m.check(); err != nil {
		return m.Damaged(err)
	}
	for i := range m.Spec.LMs {
		file, err := m.Store.Map(i)
		if err != nil {
			return err
		}
		lm, err := ngram.Open(file)
		if err != nil {
			return m.Damaged(err)
		}
		m.LMs = append(m.LMs, lm)
	}
	return nil
}

// Sizes is a model's bytes on disk, part by part.
type Sizes struct {
	Rules      int64 `json:"rules"` // the tries with their lists
	Vocabulary int64 `json:"vocabulary"`
	LMs        int64 `json:"language_models"`
	Other      int64 `json:"other"`
	Total      int64 `json:"total"`
}

// Sizes measures the model.
func (m *Model) Sizes() (s Sizes, err error) {
	for _, f := range m.Store.Manifest.Files {
		if s.Total += f.Size; f.Mapped() {
			s.LMs += f.Size
		}
	}
	usage := func(prefix byte) int64 {
		n, failed := m.Store.Usage(prefix)
		err = errors.Join(err, failed)
		return n
	}
	s.Rules = usage(keyTrie)
	s.Vocabulary = min(usage(keyWords)+usage(keyWordID), s.Total-s.LMs-s.Rules) // parts may share a block
	s.Other = s.Total - s.LMs - s.Rules - s.Vocabulary
	return s, err
}

// Damaged returns the error for a model in which cause was found.
func (m *Model) Damaged(cause error) error { return store.Damaged(m.Store.Dir(), cause) }

// Close releases the model. Its readers must be closed first.
func (m *Model) Close() error { return m.Store.Close() }

// Reader loads parts of a model for one goroutine. After a failure its methods
// yield empty results, and Err says why.
type Reader struct {
	// Hits and Misses count the records found in the cache and read from disk.
	Hits, Misses int

	model  *Model
	cursor *store.Cursor
	key    [5]byte
	word   []byte
	err    error
}

// NewReader returns a reader, which the caller must Close.
func (m *Model) NewReader() *Reader { return &Reader{model: m, cursor: m.Store.Cursor()} }

// Close releases the reader and resets it; it may be used again.
func (r *Reader) Close() {
	r.cursor.Close()
	r.Hits, r.Misses, r.err = 0, 0, nil
}

// Err returns the reader's first failure, or damage found in a language model.
func (r *Reader) Err() error {
	if r.err != nil {
		return r.err
	}
	return r.model.Store.Err()
}

func (r *Reader) fail(err error) {
	if r.err == nil {
		r.err = r.model.Damaged(err)
	}
}

func (r *Reader) record(prefix byte, n uint32) []byte {
	id := uint64(prefix)<<32 | uint64(n)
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
	if n.reset(ref.data); n.u.Short {
		r.fail(errRecord)
	}
}

// NextRule decodes the first rule of a table's list into rule and removes it
// from the list. It returns the rule's encoding, which stays valid, or nil at
// the end of the list.
func (r *Reader) NextRule(list *List, table int, rule *grammar.Rule) []byte {
	if len(list.inline) == 0 && list.pages > 0 {
		list.inline = r.record(keyTrie, list.first)
		list.first++
		list.pages--
	}
	if len(list.inline) == 0 {
		return nil
	}
	n, err := r.model.ReadRule(list.inline, table, rule)
	if err != nil {
		r.fail(err)
		return nil
	}
	encoded := list.inline[:n]
	list.inline = list.inline[n:]
	return encoded
}

// WordID returns the vocabulary id of word.
func (r *Reader) WordID(word string) (uint32, bool) {
	r.word = wordKey(r.word, word)
	record, ok, err := r.cursor.Get(r.word)
	if err != nil {
		r.fail(err)
	}
	u := Unpacker{Data: record}
	return u.Ordered(), ok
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
